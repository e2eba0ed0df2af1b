//! Whether two cutting stock instances have the same patterns, and which instances have those of a given one.

mod comparison;
mod full_class;
mod witness;

pub use comparison::{Comparison, Criterion, compare};
pub use full_class::FullClass;
