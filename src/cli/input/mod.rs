//! The flags that say how to read what a user brings.

pub(super) mod instances;
pub(super) mod source;
pub(super) mod table;
pub(super) mod voters;
