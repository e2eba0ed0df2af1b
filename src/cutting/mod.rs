//! One cutting stock instance: its optimum, both of its relaxations, and the round-up property.
//!
//! All but [`Instance`] and [`Pattern`] needs the feature `highs`. HiGHS only guides: every bound is proven in
//! integers.
#![cfg_attr(not(feature = "highs"), allow(dead_code, reason = "the solver's share of budgets and patterns"))]

mod budget;
mod instance;
mod listing;
mod pattern;
#[cfg(feature = "highs")]
mod solver;

pub(crate) use budget::Budget;
pub use instance::Instance;
pub(crate) use listing::PatternList;
pub use pattern::Pattern;
#[cfg(feature = "highs")]
pub use solver::*;
