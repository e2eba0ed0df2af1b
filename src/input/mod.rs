//! Readers of what users bring: tables, voters and cutting stock instances.

pub(crate) mod instances;
pub(crate) mod text;
pub(crate) mod voters;
