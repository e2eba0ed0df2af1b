//! What a method is expected to cost, and how much of that is done.
//!
//! Costs are counts of operations, each scaled to about a nanosecond of one core. They do not depend on the
//! machine, so neither does the choice between fractions and decimals.

use crate::context::Progress;
use crate::{Context, Result};

/// The dearest method that is run.
pub(super) const MOST_COST: u64 = 45_000_000_000;
/// The most words in one table: 1 GiB.
pub(super) const MOST_WORDS: u64 = 1 << 27;
/// The most words in the tables that threads fill side by side: 1.5 GiB.
const MOST_SHARED_WORDS: u64 = 3 << 26;
/// Cheaper work shows no progress.
const LEAST_SHOWN: u64 = 300_000_000;

/// Work of a known cost, under way.
pub(super) struct CostMeter<'a> {
    pub context: &'a Context,
    progress: Option<Progress>,
}

impl<'a> CostMeter<'a> {
    pub fn new(title: &str, cost: u64, context: &'a Context) -> Self {
        Self { context, progress: (cost >= LEAST_SHOWN).then(|| context.progress(title, "steps", 0, cost)) }
    }

    /// Records work, and fails if a stop was asked for.
    pub fn spend(&self, cost: u64) -> Result<()> {
        self.progress.iter().for_each(|progress| progress.advance(cost, cost));
        self.context.stop.check()
    }
}

/// Runs `work` on each task, on as many threads as the memory allows if each takes a table of `words`.
pub(super) fn side_by_side<T: Sync, U: Send>(
    tasks: &[T],
    words: u64,
    work: impl Fn(&T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    use rayon::prelude::*;
    let mut results = Vec::with_capacity(tasks.len());
    for tasks in tasks.chunks((MOST_SHARED_WORDS / words.max(1)).max(1) as usize) {
        results.extend(tasks.par_iter().map(&work).collect::<Result<Vec<U>>>()?);
    }
    Ok(results)
}
