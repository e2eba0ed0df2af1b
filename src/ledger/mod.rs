//! Ledgers: files with a line for each finished unit, by which long runs resume and shards are joined.

pub(crate) mod count;
pub(crate) mod journal;
