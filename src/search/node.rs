//! A node of the search: some decisions on patterns, and all that is cheap to conclude from them.

use super::goal::Goal;
use super::lengths::{Implied, Lengths, Solve};
use super::pattern::{Pattern, pack, profile};
use super::patterns::{Ban, Patterns};
use super::prices::Prices;
use crate::vector::{Simd, dominated, kernel};

/// The most pivots in one solve. A start from nothing takes some dozens, so more means a cycle.
const PATIENCE: usize = 200;

/// Items that fitting patterns leave over, and that must not go into the bins that are left.
#[derive(Clone, Copy)]
struct Rest {
    profile: u64,
    items: Pattern,
    /// At least 2, or 0 once another rest has made it needless.
    bins: u32,
}

/// What the steps of one tree share.
pub(super) struct Work<S> {
    pub simd: S,
    pub goal: Goal,
    pub patience: usize,
    /// For any step to use.
    pub list: Vec<Pattern>,
    implied: Implied,
}

impl<S> Work<S> {
    pub fn new(simd: S, goal: Goal) -> Self {
        Self { simd, goal, patience: PATIENCE, list: Vec::new(), implied: Implied::default() }
    }
}

/// A method that returns `false` has proven that no class of the goal is left, and has spoilt the node.
#[derive(Clone)]
pub(super) struct Node {
    pub patterns: Patterns,
    pub lengths: Lengths,
    pub prices: Prices,
    rests: Vec<Rest>,
}

impl Node {
    /// The node that holds all classes of the goal, unless there are plainly none.
    pub fn root<S: Simd>(work: &mut Work<S>) -> Option<Self> {
        let (simd, goal @ Goal { n, z_d, .. }) = (work.simd, work.goal);
        if goal.is_hopeless() {
            return None;
        }
        let all = (1 << n) - 1;
        let rests = Vec::from_iter((z_d > 2).then_some(Rest {
            profile: profile(all),
            items: all,
            bins: z_d as u32 - 1,
        }));
        let mut node = Self {
            patterns: Patterns::new(simd, n),
            lengths: Lengths::new(n),
            prices: Prices::new(n),
            rests,
        };
        let first = if goal.pairs_longest() { 1 | 1 << (n - 1) } else { 1 };
        (node.decide(work, first, true) && (z_d < 2 || node.decide(work, all, false))).then_some(node)
    }

    /// As `clone_from`, with no allocation.
    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.patterns.copy_from(&other.patterns);
        self.lengths.copy_from(&other.lengths);
        self.prices = other.prices;
        self.rests.clone_from(&other.rests);
    }

    /// Decides an open pattern, and draws the conclusions.
    #[inline(always)]
    pub fn decide<S: Simd>(&mut self, work: &mut Work<S>, pattern: Pattern, fits: bool) -> bool {
        kernel!(work.simd, {
            let (simd, n) = (work.simd, work.goal.n);
            let possible = if fits { self.allow(simd, n, pattern) } else { self.ban(simd, pattern) };
            if !possible
                || !self.settle_lengths(work)
                || !self.prices.solve(simd, &work.goal, work.patience, &self.patterns)
            {
                return false;
            }
            if self.patterns.shrink(simd, &mut work.list) {
                self.lengths.tidy(&work.list);
            }
            true
        })
    }

    /// Solves for the lengths and decides what they imply, until their vertex stays.
    #[inline(always)]
    fn settle_lengths<S: Simd>(&mut self, work: &mut Work<S>) -> bool {
        kernel!(work.simd, {
            let Work { simd, ref goal, patience, ref mut list, ref mut implied } = *work;
            loop {
                let solve = self.lengths.solve(simd, goal, patience, implied);
                if solve != Solve::Moved {
                    return solve != Solve::Infeasible;
                }
                list.clear();
                self.patterns.list_open(list);
                self.lengths.imply(simd, goal, list, implied);
                for &pattern in implied.fitting.iter().rev() {
                    if !self.allow(simd, goal.n, pattern) {
                        return false;
                    }
                }
                for &pattern in &implied.unfitting {
                    if !self.ban(simd, pattern) {
                        return false;
                    }
                }
                if implied.fitting.is_empty() {
                    return true;
                }
            }
        })
    }

    #[inline(always)]
    fn ban<S: Simd>(&mut self, simd: S, pattern: Pattern) -> bool {
        let profile = profile(pattern);
        let ban = self.patterns.ban(profile);
        if ban == Ban::New {
            self.lengths.require(pattern, false);
            self.prices.ban(simd, profile);
        }
        ban != Ban::Contradiction
    }

    /// Lets a pattern fit if it is open, and bans what would then complete a packing into too few bins.
    #[inline(always)]
    fn allow<S: Simd>(&mut self, simd: S, n: usize, pattern: Pattern) -> bool {
        kernel!(simd, {
            if !self.patterns.allow(profile(pattern)) {
                return true;
            }
            self.lengths.require(pattern, true);
            self.prices.allow(simd, profile(pattern));
            // Items that cost more than their bins can never be packed into them, and need no watching.
            let (prices, one) = self.prices.current(simd, n);
            let is_affordable = |items, bins| prices.of_one(items) <= bins as f32 * one;
            // New rests are visited too, since a pattern may fill several bins.
            let mut next = 0;
            while let Some(&rest) = self.rests.get(next) {
                next += 1;
                let (items, bins) = (pack(rest.items, pattern), rest.bins.saturating_sub(1));
                if bins == 0 || !is_affordable(items, bins) {
                    continue;
                }
                if bins > 1 && items != 0 {
                    self.watch(Rest { profile: profile(items), items, bins });
                } else if items == 0 || !self.ban(simd, items) {
                    return false;
                }
            }
            self.rests.retain(|rest| rest.bins > 0 && is_affordable(rest.items, rest.bins));
            true
        })
    }

    /// Adds a rest, unless one that is no harder to pack has as many bins.
    #[inline(always)]
    fn watch(&mut self, new: Rest) {
        let mut is_needless = false;
        for rest in &self.rests {
            is_needless |= (rest.bins == new.bins) & dominated(rest.profile, new.profile);
        }
        if !is_needless {
            for rest in &mut self.rests {
                rest.bins *= u32::from((rest.bins != new.bins) | !dominated(new.profile, rest.profile));
            }
            self.rests.push(new);
        }
    }
}
