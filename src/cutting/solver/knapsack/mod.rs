//! Pricing: the most valuable patterns, in exact integers.
//!
//! A depth-first search adds pieces from the longest down. A table from dynamic programming bounds what the
//! shorter pieces can still add. The table knows nothing of cuts and branching rows, which the search applies
//! as it goes, and for a large capacity it is built on a coarser grid. Both only make the bound larger.

mod search;
mod table;
#[cfg(test)]
mod tests;

use std::ops::{Add, Sub};

use num_bigint::BigInt;
use num_traits::Zero;

use super::shape::Shape;
use crate::cutting::budget::{Budget, Halt};
use crate::cutting::{Instance, Pattern};
use search::PatternSearch;
use table::BoundTable;

/// A table of up to this many cells is built in full from the start.
const FULL_CELLS: u128 = 1 << 22;
/// A larger one starts at this many cells, and grows when the search takes longer than building it.
const COARSE_CELLS: usize = 1 << 17;
/// The steps that are spent on each further column of a round.
const STEPS_PER_EXTRA: u64 = 1000;
/// How many columns of one round may share a length. Columns that differ move the master further.
const SHARED_USES: u8 = 3;

/// An exact price. With `i64`, the caller keeps the sum of the sizes of all prices in a pattern below 2⁵⁹.
pub(super) trait Price:
    Clone + Ord + Zero + for<'a> Add<&'a Self, Output = Self> + for<'a> Sub<&'a Self, Output = Self>
{
    /// The most cells of a table, which bounds its memory to some 64 MB.
    const MAX_CELLS: usize;
    /// A value that stays below all others when prices are added to it, if the type has one.
    fn impossible() -> Option<Self>;
    fn times(&self, count: u64) -> Self;
    /// `self * above / below` rounded down, for a value that is not negative. It may be capped at 2⁶⁰.
    fn scaled(&self, above: u64, below: u64) -> Self;
    /// Whether `self / own` is more than `other / others`.
    fn denser(&self, own: u64, other: &Self, others: u64) -> bool;
}

impl Price for i64 {
    const MAX_CELLS: usize = 1 << 23;

    fn impossible() -> Option<Self> {
        Some(-1 << 61)
    }

    fn times(&self, count: u64) -> Self {
        self * count as i64
    }

    fn scaled(&self, above: u64, below: u64) -> Self {
        (*self as u128 * u128::from(above) / u128::from(below)).min(1 << 60) as i64
    }

    fn denser(&self, own: u64, other: &Self, others: u64) -> bool {
        i128::from(*self) * i128::from(others) > i128::from(*other) * i128::from(own)
    }
}

impl Price for BigInt {
    const MAX_CELLS: usize = 1 << 20;

    fn impossible() -> Option<Self> {
        None
    }

    fn times(&self, count: u64) -> Self {
        self * count
    }

    fn scaled(&self, above: u64, below: u64) -> Self {
        self * above / below
    }

    fn denser(&self, own: u64, other: &Self, others: u64) -> bool {
        self * others > other * own
    }
}

/// The patterns among which the best is sought.
#[derive(Clone)]
pub(super) struct Space<'a> {
    pub instance: &'a Instance,
    /// The most pieces of each length. No more than that would fit.
    pub limits: Vec<u64>,
    pub max_waste: u64,
    /// Neither this pattern nor any part of it is allowed.
    pub barred: Option<Pattern>,
}

impl<'a> Space<'a> {
    /// All patterns that fit and, if `demands` are given, stay within them.
    pub fn new(instance: &'a Instance, demands: Option<&[u64]>) -> Self {
        let most = |(item, length): (usize, &u64)| {
            (instance.capacity() / length).min(demands.map_or(u64::MAX, |d| d[item]))
        };
        let limits = instance.lengths().iter().enumerate().map(most).collect();
        Self { instance, limits, max_waste: instance.capacity(), barred: None }
    }

    /// Leaves out the patterns that waste more, unless the table would be too coarse to steer by waste.
    pub fn limit_waste(&mut self, waste: u128) {
        if table::full_cells(self.instance, self.limits.len()) <= FULL_CELLS {
            self.max_waste = waste.min(self.instance.capacity().into()) as u64;
        }
    }

    pub fn contains(&self, pattern: &Pattern) -> bool {
        pattern.runs().iter().all(|&(item, count)| count <= self.limits[item])
            && self.instance.capacity() - pattern.length(self.instance) <= self.max_waste
            && self.barred.as_ref().is_none_or(|barred| !pattern.is_part_of(barred))
    }

    /// Whether a piece can be taken out of every pattern.
    fn is_hereditary(&self) -> bool {
        self.max_waste == self.instance.capacity() && self.barred.is_none()
    }
}

/// What a pattern is worth.
pub(super) struct PatternPrices<'a, V> {
    /// For each piece.
    pub items: Vec<V>,
    /// A charge, not negative, for every two pieces from a set of lengths.
    pub pairs: Vec<(&'a [usize], V)>,
    /// For having a shape. Without a value, that is forbidden.
    pub shapes: Vec<(&'a Shape, Option<V>)>,
}

/// Patterns that are worth more than a threshold, the best first, and a bound on the worth of all patterns.
pub(super) struct Priced<V> {
    pub patterns: Vec<Pattern>,
    pub bound: V,
}

/// Keeps the table's memory, and the size that it has needed, from one call to the next.
pub(super) struct Knapsack<V> {
    table: BoundTable<V>,
    cells: usize,
}

impl<V: Price> Knapsack<V> {
    pub fn new(instance: &Instance) -> Self {
        let full = table::full_cells(instance, instance.lengths().len());
        let cells = if full <= FULL_CELLS.min(V::MAX_CELLS as u128) { full as usize } else { COARSE_CELLS };
        Self { table: BoundTable::default(), cells }
    }

    /// Finds up to `wanted` patterns worth more than `threshold`, and none only if there is none.
    /// Gains of at most `margin` over the best so far are passed over, and are covered by the bound.
    pub fn price(
        &mut self,
        space: &Space,
        prices: &PatternPrices<V>,
        (threshold, margin): (&V, &V),
        wanted: usize,
        budget: &Budget,
    ) -> Result<Priced<V>, Halt> {
        let positive_only = space.is_hereditary() && prices.shapes.is_empty();
        let useful =
            |&item: &usize| space.limits[item] > 0 && (!positive_only || prices.items[item] > V::zero());
        let items: Vec<usize> = (0..space.limits.len()).filter(useful).collect();
        loop {
            let work = self.table.build(space, &prices.items, &items, self.cells, budget)?;
            let can_grow = !self.table.is_exact() && self.cells < V::MAX_CELLS;
            let mut search = PatternSearch::new(space, prices, &items, &self.table, margin, budget);
            let steps = (work / 4).max(20_000);
            let finished = search.best(threshold, steps, can_grow);
            budget.check()?;
            if !finished && can_grow {
                self.cells = (4 * self.cells).min(V::MAX_CELLS);
            }
            if finished || search.has_found() {
                let bound = search.bound(finished);
                return Ok(Priced { patterns: search.diversify(threshold, wanted), bound });
            }
        }
    }
}
