//! The units of a whole search, and running them on all threads.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Instant;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::goal::{Bar, Goal};
use super::units::{Split, Unit};
use super::walk::{Raise, Shared, Walk};
use super::{Outcome, Search, Tally};
use crate::model::{Fraction, Shard};
use crate::vector::dispatch;
use crate::{Backend, Error, Result, Stop};

/// The most items for which the largest gap is found in about a second, to start a larger search from.
const FLOOR_ITEMS: usize = 10;

/// How work is run. Past the deadline it ends as it does after a stop, with [`Error::Interrupted`].
#[derive(Clone, Copy)]
pub(crate) struct Control<'a> {
    pub backend: Backend,
    pub stop: &'a Stop,
    pub deadline: Option<Instant>,
}

/// Who is told of the work as it goes.
pub(crate) trait Observer: Sync {
    /// Some more nodes were visited.
    fn pulse(&self, _nodes: u64) {}

    /// A unit is finished. An error ends the search.
    fn finished(&self, _unit: usize, _outcome: &Outcome) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}

/// A search, cut into units. Those with the most bins come first: they are quick, and may raise the bar.
pub(crate) struct Plan {
    search: Search,
    /// No class of the answer has a smaller gap.
    floor: Fraction,
    units: Vec<Unit>,
}

impl Search {
    pub(super) fn shared<'a>(&self, bar: Bar, raise: Raise, control: Control<'a>) -> Shared<'a> {
        let Control { stop, deadline, .. } = control;
        let (bar, found, failed) = (Mutex::new(bar), AtomicUsize::new(0), AtomicBool::new(false));
        Shared { bar, raise, max_capacity: self.max_capacity, found, failed, stop, deadline, pulse: &|_| () }
    }

    /// One for each z_D, from the largest down.
    pub(super) fn goals(&self, bar: Bar) -> impl Iterator<Item = Goal> {
        (self.min_z_d as usize..=self.n).rev().map(move |z_d| Goal::new(self.n, z_d, bar, self.max_capacity))
    }

    /// The largest gap of a smaller size. Items as long as the capacity keep it, and each adds a bin.
    fn floor(&self, control: Control) -> Result<Fraction> {
        let n = FLOOR_ITEMS.min(self.n - 1);
        let smaller = Self { n, min_z_d: self.min_z_d.saturating_sub((self.n - n) as u32).max(1), ..*self };
        let zero = Bar::above(0.into());
        let shared = &self.shared(zero, Raise::AboveIt, control);
        for goal in smaller.goals(zero) {
            dispatch!(control.backend, simd => Walk { goal, root: None, shared }.run(simd))?;
        }
        Ok(shared.lift(zero).gap)
    }
}

impl Plan {
    pub fn new(search: Search, control: Control) -> Result<Self> {
        let floor = search.min_gap.map_or_else(|| search.floor(control), Ok)?;
        let bar = Bar::at_least(floor);
        let (shared, goals) = (search.shared(bar, Raise::Never, control), Vec::from_iter(search.goals(bar)));
        let split = |goal| dispatch!(control.backend, simd => Split(goal, &shared).run(simd));
        let trees: Vec<_> = goals.into_par_iter().map(split).collect::<Result<_>>()?;
        Ok(Self { search, floor, units: trees.into_iter().flatten().collect() })
    }

    /// At least 1, so that a search that ended as it was planned still leaves a line in its ledger.
    pub fn units(&self) -> usize {
        self.units.len().max(1)
    }

    /// How long a unit takes, very roughly and in no unit.
    pub fn weight(&self, unit: usize) -> u64 {
        self.units
            .get(unit)
            .map_or(1, |unit| 10u64.pow((unit.goal.n - unit.goal.z_d).saturating_sub(5) as u32))
    }

    /// A hash of the decisions of all units, in their order.
    pub fn fingerprint(&self) -> u32 {
        xxh3_64(&self.units.iter().flat_map(|unit| unit.name.to_le_bytes()).collect::<Vec<u8>>()) as u32
    }

    /// Searches the `units`, and adds to `tally` those that it finishes, even if it then fails.
    pub fn run(
        &self,
        units: &[usize],
        tally: &mut Tally,
        control: Control,
        observer: &impl Observer,
    ) -> Result<()> {
        // Very many classes have a gap of exactly 1. They are left out for as long as a larger one may turn up.
        let first = Bar { gap: self.floor, strict: self.floor == 1.into() && !tally.is_visited() };
        let bar = tally.threshold().map_or(first, Bar::at_least);
        let raise = if self.search.min_gap.is_some() { Raise::Never } else { Raise::ToIt };
        let shared =
            &Shared { pulse: &|nodes| observer.pulse(nodes), ..self.search.shared(bar, raise, control) };
        let (next, tally) = (AtomicUsize::new(0), Mutex::new(tally));
        let work = || {
            while let Some(&number) = units.get(next.fetch_add(1, Ordering::Relaxed)) {
                let outcome = match self.units.get(number) {
                    Some(Unit { goal, node, .. }) => {
                        dispatch!(control.backend, simd => Walk { goal: *goal, root: Some(node), shared }.run(simd))?
                    }
                    None => Outcome { bar: Bar::at_least(self.floor), found: Vec::new(), nodes: 0 },
                };
                observer.finished(number, &outcome)?;
                tally.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).add(number, outcome);
            }
            Ok(())
        };
        let ends = rayon::broadcast(|_| work().inspect_err(|_| shared.failed.store(true, Ordering::Relaxed)));
        let errors = ends.into_iter().filter_map(Result::err);
        errors.min_by_key(|error| matches!(error, Error::Interrupted)).map_or(Ok(()), Err)
    }

    /// Searches until nothing is pending.
    pub fn finish(&self, control: Control) -> Result<Tally> {
        let mut tally = Tally::new(self.search, self.units());
        while !tally.is_complete() {
            self.run(&tally.pending(Shard::default()), &mut tally, control, &())?;
        }
        Ok(tally)
    }
}
