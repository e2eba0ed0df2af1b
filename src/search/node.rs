//! A node of the search: some decisions on patterns, and all that is cheap to conclude from them.

use super::goal::Goal;
use super::lengths::{Implied, Lengths, Solve};
use super::pattern::{Pattern, pack, profile};
use super::patterns::{Ban, Decisions};
use super::prices::Prices;
use super::steps::Steps;
use crate::certificate::tag;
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
    /// For each item that is packed, the value that `bins` had just after: its bit k is in the 16 bits from 16k.
    packed: u64,
}

impl Rest {
    /// What is left when `items` are all that one more bin leaves over.
    #[inline(always)]
    fn after(self, items: Pattern) -> Self {
        let bins = self.bins - 1;
        let spread = (u64::from(bins) * 0x0000_2000_4000_8001) & 0x0001_0001_0001_0001;
        Self {
            profile: profile(items),
            items,
            bins,
            packed: self.packed | (spread * u64::from(self.items ^ items)),
        }
    }

    /// Writes the step that bans the items, for a goal of `z_d` bins.
    #[inline(never)]
    fn explain(self, z_d: usize, steps: &mut Steps) {
        let plane = |bin: u32, bit: u32| {
            (self.packed >> (16 * bit)) as u16 ^ if bin >> bit & 1 == 1 { 0 } else { !0 }
        };
        steps.packing(
            (self.bins..z_d as u32 - 1).map(|bin| (0..4).fold(!0, |all, bit| all & plane(bin, bit)).into()),
        );
    }
}

/// What the steps of one tree share.
pub(super) struct Work<S> {
    pub simd: S,
    pub goal: Goal,
    pub patience: usize,
    /// For any step to use.
    pub list: Vec<Pattern>,
    pub steps: Steps,
    implied: Implied,
}

impl<S> Work<S> {
    pub fn new(simd: S, goal: Goal, certifies: bool) -> Self {
        let steps = Steps::new(goal.n, certifies);
        Self { simd, goal, patience: PATIENCE, list: Vec::new(), steps, implied: Implied::default() }
    }
}

/// A method that returns `false` has proven that no class of the goal is left, and has spoilt the node.
#[derive(Clone)]
pub(super) struct Node {
    pub patterns: Decisions,
    pub lengths: Lengths,
    pub prices: Prices,
    rests: Vec<Rest>,
}

impl Node {
    /// The node that holds all classes of the goal, unless there are plainly none.
    pub fn root<S: Simd>(work: &mut Work<S>) -> Option<Self> {
        let (simd, goal @ Goal { n, z_d, .. }) = (work.simd, work.goal);
        if goal.is_hopeless() {
            work.steps.plain(tag::FEW_BINS);
            return None;
        }
        let all = (1 << n) - 1;
        let whole = Rest { profile: profile(all), items: all, bins: z_d as u32 - 1, packed: 0 };
        let rests = Vec::from_iter((z_d > 2).then_some(whole));
        let mut node = Self {
            patterns: Decisions::new(simd, n),
            lengths: Lengths::new(n),
            prices: Prices::new(n),
            rests,
        };
        let mut first = 1;
        if goal.pairs_longest() {
            work.steps.plain(tag::PAIR);
            first |= 1 << (n - 1);
        }
        if !node.decide(work, first, true) {
            return None;
        }
        if z_d >= 2 && work.steps.is_on {
            whole.explain(z_d, &mut work.steps);
        }
        (z_d < 2 || node.decide(work, all, false)).then_some(node)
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
            let simd = work.simd;
            let possible = if fits {
                !self.patterns.allow(profile(pattern))
                    || self.pack(simd, &work.goal, pattern, &mut work.steps)
            } else {
                self.ban(simd, pattern) != Ban::Contradiction
            };
            if !possible
                || !self.settle_lengths(work)
                || !self.prices.solve(simd, &work.goal, work.patience, &self.patterns, &mut work.steps)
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
            let Work { simd, ref goal, patience, ref mut list, ref mut steps, ref mut implied } = *work;
            loop {
                let solve = self.lengths.solve(simd, goal, patience, implied, steps);
                if solve != Solve::Moved {
                    return solve != Solve::Infeasible;
                }
                list.clear();
                self.patterns.list_open(list);
                self.lengths.imply(simd, goal, list, implied);
                for &pattern in implied.fitting.iter().rev() {
                    if !self.patterns.allow(profile(pattern)) {
                        continue;
                    }
                    if steps.is_on {
                        self.lengths.explain_implied(pattern, true, implied.sums.of(simd, pattern), steps);
                    }
                    if !self.pack(simd, goal, pattern, steps) {
                        return false;
                    }
                }
                for &pattern in &implied.unfitting {
                    let ban = self.ban(simd, pattern);
                    if steps.is_on && ban != Ban::Known {
                        self.lengths.explain_implied(pattern, false, implied.sums.of(simd, pattern), steps);
                    }
                    if ban == Ban::Contradiction {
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
    fn ban<S: Simd>(&mut self, simd: S, pattern: Pattern) -> Ban {
        let profile = profile(pattern);
        let ban = self.patterns.ban(profile);
        if ban == Ban::New {
            self.lengths.require(pattern, false);
            self.prices.ban(simd, profile);
        }
        ban
    }

    /// Takes in a pattern that has just been allowed, and bans what would then complete a packing into too few bins.
    #[inline(always)]
    fn pack<S: Simd>(&mut self, simd: S, goal: &Goal, pattern: Pattern, steps: &mut Steps) -> bool {
        kernel!(simd, {
            self.lengths.require(pattern, true);
            self.prices.allow(simd, profile(pattern));
            // Items that cost more than their bins can never be packed into them, and need no watching.
            let (prices, one) = self.prices.current(simd, goal.n);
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
                    self.watch(rest.after(items));
                    continue;
                }
                let ban = if items == 0 { Ban::Contradiction } else { self.ban(simd, items) };
                if steps.is_on && ban != Ban::Known {
                    rest.after(items).explain(goal.z_d, steps);
                }
                if ban == Ban::Contradiction {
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
