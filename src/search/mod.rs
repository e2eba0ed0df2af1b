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

mod branching;
mod goal;
#[cfg(test)]
mod kernel_tests;
mod lengths;
mod node;
mod pattern;
mod patterns;
mod plan;
mod prices;
mod tableau;
mod tally;
#[cfg(test)]
mod tests;
mod units;
mod walk;
mod window;

pub(crate) use goal::Bar;
pub(crate) use plan::{Control, Observer, Plan};
pub(crate) use tally::Tally;
pub(crate) use walk::Outcome;

use crate::model::{Entry, Fraction, Shard};
use crate::{Backend, Error, Result, Stop};

/// The most items of a search.
pub const MAX_ITEMS: usize = pattern::MAX_ITEMS;

/// Which classes to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Search {
    pub(crate) n: usize,
    /// `None` asks for the largest gap.
    pub(crate) min_gap: Option<Fraction>,
    pub(crate) min_z_d: u32,
    pub(crate) max_capacity: Option<u64>,
}

impl Search {
    /// The classes of `n` items that have the largest gap.
    pub fn largest_gap(n: usize) -> Result<Self> {
        if !(1..=MAX_ITEMS).contains(&n) {
            return Err(Error::input(format!("a search takes 1 to {MAX_ITEMS} items, not {n}")));
        }
        Ok(Self { n, min_gap: None, min_z_d: 1, max_capacity: None })
    }

    /// The classes of `n` items whose gap is at least `gap`.
    pub fn min_gap(n: usize, gap: Fraction) -> Result<Self> {
        Ok(Self { min_gap: Some(gap.reduced().max(0.into())), ..Self::largest_gap(n)? })
    }

    /// Looks only among the classes that need at least `z_d` bins.
    #[must_use]
    pub fn min_z_d(self, z_d: u32) -> Self {
        Self { min_z_d: z_d.max(1), ..self }
    }

    /// Looks only among the classes that have an integer instance with at most this capacity.
    /// That need not be the label.
    #[must_use]
    pub fn max_capacity(self, capacity: u64) -> Self {
        Self { max_capacity: Some(capacity), ..self }
    }

    /// The classes, sorted by label. It uses all threads of the current rayon pool.
    pub fn run(self, backend: Backend, stop: &Stop) -> Result<Vec<Entry>> {
        let control = Control { backend, stop, deadline: None };
        Ok(Plan::new(self, control)?.finish(control)?.found(Shard::default()))
    }
}
