//! The Banzhaf and Shapley–Shubik indices of games of any size.
//!
//! The exact methods give the same numbers, and the cheapest is taken: `halves` for large weights, `table` for
//! many voters, and `diagram` for large groups of equal voters or for several rules. Where all are too dear,
//! `decimals` has a proven error. `small` is for the games of a store, by the million.

mod choice;
mod decimals;
mod diagram;
mod effort;
mod exact;
mod halves;
mod quadrature;
mod reduced;
pub(crate) mod small;
mod table;
#[cfg(test)]
mod tests;
mod values;

pub(crate) use decimals::{Decimals, SwingChances};
pub use exact::Indices;
pub(crate) use values::SwingValues;
