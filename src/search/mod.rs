//! The search for classes with a large gap, by branch and bound, for sizes too large to enumerate.
//!
//! ```
//! use wsgdb::search::Search;
//!
//! let found = Search::largest_gap(6)?.run(wsgdb::Backend::best(), &Default::default())?;
//! assert_eq!(found[0].class().to_string(), "8:1,2,2,3,4,5");
//! assert_eq!(found[0].gap().to_string(), "7/8");
//! # Ok::<(), wsgdb::Error>(())
//! ```
//!
//! A [`Runner`] adds shards, a ledger, a time limit and certificates, which [`check`] verifies.

mod branching;
mod constraint;
mod coverage;
mod descent;
mod files;
mod findings;
mod forest;
mod goal;
#[cfg(test)]
mod kernel_tests;
mod lengths;
mod lines;
mod node;
mod pattern;
mod patterns;
mod prices;
mod runner;
mod scope;
mod steps;
mod tableau;
#[cfg(test)]
mod tests;
mod units;
mod window;

pub use files::check;
pub use findings::Findings;
pub(crate) use lines::{CheckedSearch, PlainSearch};
pub use pattern::MAX_ITEMS;
pub use runner::Runner;
pub use scope::{Search, parse_gap};
