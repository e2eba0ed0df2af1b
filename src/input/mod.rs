//! Readers of what users bring: tables, voters and cutting stock instances.

mod electorates;
pub(crate) mod instances;
mod options;
mod source;
pub(crate) mod text;
pub(crate) mod voters;

pub use electorates::{Electorate, Weights, read_electorates};
pub(crate) use instances::decimal;
pub use instances::{InstanceFormat, InstanceOptions, Job, Part, read_instances};
pub use options::TableOptions;
pub use source::Source;
