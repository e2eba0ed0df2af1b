//! Least representations of games and classes, by one small exact integer program.

mod basis;
mod coalitions;
mod least;
mod program;
mod sum;

pub(crate) use coalitions::{Coalitions, Extreme, MAX_LISTED, each, members};
pub use least::{label, minimal_game};
pub(crate) use least::{label_of, least_lengths};
pub(crate) use program::Contradiction;
pub use sum::MinimumSum;
