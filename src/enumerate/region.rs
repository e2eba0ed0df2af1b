//! A node near the top of the walk: the families that agree on some coalitions.

use super::dominance::{Dominance, Set};
use crate::vector::bits;
use crate::vector::patch::{FIXED_LANES, LANES};
use crate::vector::simd::{Job, Simd};
use crate::vector::tableau::{LIMIT, Recipe, SUMMED, TOP, Tableau};

/// Invariant: there is a family in the region, and the tableau is optimal for it.
#[derive(Clone, Debug)]
pub struct Region {
    pub dominance: &'static Dominance,
    pub tableau: Tableau,
    /// The coalitions whose side does not follow from `short` by dominance.
    pub open: Set,
    /// Short coalitions, none of which dominates another.
    pub short: Vec<u16>,
}

impl Region {
    /// All families.
    pub fn root(dominance: &'static Dominance) -> Self {
        let tableau = Tableau::of_weights(dominance.n);
        let mut root = Self { dominance, tableau, open: Set::default(), short: Vec::new() };
        (0..1 << dominance.n).for_each(|coalition| root.open.insert(coalition));
        for coalition in (0..=dominance.all()).filter(|&coalition| dominance.always_short(coalition)) {
            root.record(coalition);
        }
        root.solved().expect("a dictator is a family")
    }

    /// The part of the region in which `coalition` is short, if there is one.
    pub fn with_short(mut self, coalition: u16) -> Option<Self> {
        if !self.is_open(coalition) {
            return self.is_short_at_vertex(coalition).then_some(self);
        }
        self.record(coalition);
        if self.is_short_at_vertex(coalition) { Some(self) } else { self.solved() }
    }

    /// The two parts of the region in which `coalition` is short and long.
    pub fn split(self, coalition: u16) -> [Option<Self>; 2] {
        let complement = self.dominance.all() ^ coalition;
        [self.clone().with_short(coalition), self.with_short(complement)]
    }

    pub fn is_open(&self, coalition: u16) -> bool {
        self.open.contains(self.dominance.lighter(coalition))
    }

    pub fn is_short_at_vertex(&self, coalition: u16) -> bool {
        let rows = bits(coalition).map(|voter| SUMMED - self.dominance.n + voter);
        rows.map(|row| self.tableau.value(row)).sum::<i16>() <= self.tableau.value(LIMIT)
    }

    /// Whether the lanes of a patch can hold it.
    pub fn is_small(&self) -> bool {
        self.open.len() <= LANES && self.short.len() <= FIXED_LANES
    }

    /// The first open coalition with the largest product of what its two sides settle.
    #[inline(always)]
    pub fn most_even(&self) -> Option<u16> {
        let mut best = (0, None);
        for coalition in self.open.iter() {
            let short = self.open.shared(self.dominance.settled_by(coalition));
            let long = self.open.shared(self.dominance.settled_by(self.dominance.all() ^ coalition));
            if short * long > best.0 {
                best = (short * long, Some(coalition));
            }
        }
        best.1
    }

    fn record(&mut self, coalition: u16) {
        let (dominance, settled) = (self.dominance, self.dominance.settled_by(coalition));
        self.open.remove_all(settled);
        self.short.retain(|&short| !settled.contains(dominance.lighter(short)));
        self.short.push(coalition);
    }

    fn solved(mut self) -> Option<Self> {
        let shift = SUMMED - self.dominance.n;
        let short =
            self.short.iter().rev().map(|short| Recipe::short(short << shift, self.dominance.all() << shift));
        let constraints: Vec<Recipe> = short.chain((shift..=TOP).map(Recipe::rising)).collect();
        self.tableau.repair(LIMIT, &constraints, |_, _| ()).then_some(self)
    }
}

/// [`Region::most_even`], with the processor's bit counting.
pub struct MostEven<'a>(pub &'a Region);

impl Job for MostEven<'_> {
    type Output = Option<u16>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Option<u16> {
        self.0.most_even()
    }
}
