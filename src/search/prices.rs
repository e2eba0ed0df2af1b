//! The lower bound on z_C: prices of the items such that no pattern that may fit costs more than 1.
//!
//! A ban only takes constraints away. So the parent's prices stay valid, and the primal simplex method
//! raises their sum until it is too large for the goal, or optimal.

use super::goal::Goal;
use super::pattern::{Pattern, profile};
use super::patterns::Decisions;
use super::steps::Steps;
use super::tableau::{CONSTANT, FloatTableau, Least, PatternSums};
use super::window::PAGE;
use crate::vector::{LANES, Lanes, Simd, kernel};

/// Row `n` of the tableau is the sum of the prices. Its lanes are minus the amounts of the patterns.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    tableau: FloatTableau,
    /// Of the pattern of each lane, or 0 for a constraint that keeps the prices in order.
    profiles: Lanes<u64>,
    /// The lanes whose pattern is open.
    open: u16,
    /// The lanes whose pattern was banned, so that their slack may have either sign.
    banned: u16,
}

impl Prices {
    /// All prices are 0.
    #[cold]
    pub fn new(n: usize) -> Self {
        let mut tableau = FloatTableau::of_steps(n);
        (0..n).for_each(|lane| tableau.rows[n].0[lane] = (lane + 1) as f32);
        Self { tableau, profiles: Lanes::default(), open: 0, banned: 0 }
    }

    #[inline(always)]
    pub fn allow<S: Simd>(&mut self, simd: S, profile: u64) {
        self.open &= !simd.compare(&self.profiles, profile).0;
    }

    #[inline(always)]
    pub fn ban<S: Simd>(&mut self, simd: S, profile: u64) {
        let above = simd.compare(&self.profiles, profile).1;
        self.banned |= above;
        self.open &= !above;
    }

    #[cfg(test)]
    pub fn tableau(&mut self) -> &mut FloatTableau {
        &mut self.tableau
    }

    /// The prices, and the number 1 in their unit.
    #[inline(always)]
    pub fn current<S: Simd>(&self, simd: S, n: usize) -> (PatternSums, f32) {
        (self.tableau.column(simd, n, CONSTANT), self.tableau.scale)
    }

    /// How far the sum of the prices is below the goal's bound, roughly.
    #[inline(always)]
    pub fn room(&self, goal: &Goal) -> f32 {
        goal.bound - self.tableau.rows[goal.n].0[CONSTANT] / self.tableau.scale
    }

    /// The lanes of the open patterns that the optimum uses.
    #[inline(always)]
    pub fn used<S: Simd>(&self, simd: S, n: usize) -> u16 {
        simd.less(self.tableau.rows[n], simd.splat(0.0)) & self.open
    }

    /// The profile and the amount of the pattern of a lane.
    #[inline(always)]
    pub fn usage(&self, n: usize, lane: usize) -> (u64, f32) {
        (self.profiles.0[lane % LANES], -self.tableau.rows[n].0[lane % LANES] / self.tableau.scale)
    }

    /// Makes at most `patience` pivots. Returns `false` only if z_C is proven too large.
    #[inline(always)]
    pub fn solve<S: Simd>(
        &mut self,
        simd: S,
        goal: &Goal,
        patience: usize,
        patterns: &Decisions,
        steps: &mut Steps,
    ) -> bool {
        kernel!(simd, {
            let (n, zero) = (goal.n, simd.splat(0.0));
            for _ in 0..patience {
                let sum = self.tableau.rows[n];
                if goal.excludes(sum.0[CONSTANT] as i32, self.tableau.scale as i32) {
                    if self.refutes(simd, goal, patterns) {
                        if steps.is_on {
                            self.explain(n, steps);
                        }
                        return false;
                    }
                    break;
                }
                let mut losses = Least::new(simd, 0.0);
                let loss = simd.select(simd.less(sum, zero) & self.banned, sum, simd.sub(zero, sum));
                losses.see(simd, 0, loss, !(1 << CONSTANT));
                let (least, _, lane) = losses.find(simd);
                if least == 0.0 {
                    return true;
                }
                if !self.step(simd, n, lane, patterns) {
                    break;
                }
            }
            *self = Self::new(n);
            true
        })
    }

    #[inline(never)]
    fn explain(&self, n: usize, steps: &mut Steps) {
        let prices = self.tableau.rows[..n].iter().rev().map(|row| row.0[CONSTANT] as u32);
        steps.prices(self.tableau.scale as u32, prices);
    }

    /// Follows the edge of `lane`, in the direction in which the sum rises, to the first constraint.
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, n: usize, lane: usize, patterns: &Decisions) -> bool {
        let tableau = &mut self.tableau;
        let (prices, edge) = (tableau.column(simd, n, CONSTANT), tableau.column(simd, n, lane));
        let sign = simd.splat(1f32.copysign(tableau.rows[n].0[lane]));
        let (zero, one) = (simd.splat(0.0), simd.splat(tableau.scale));
        let mut steps = Least::new(simd, f32::INFINITY);
        let rate = simd.sub(zero, simd.mul(sign, edge.steps(simd)));
        steps.see(simd, 0, simd.div(prices.steps(simd), rate), simd.less(zero, rate));
        for (number, (page, status)) in patterns.pages().enumerate() {
            for (vector, &words) in page.vectors().iter().enumerate() {
                let rate = simd.mul(sign, edge.of(simd, words));
                let step = simd.div(simd.sub(one, prices.of(simd, words)), rate);
                let place = 1 + number * (PAGE / LANES) + vector;
                steps.see(simd, place, step, simd.less(zero, rate) & status.live.lanes(vector));
            }
        }
        let (_, place, slot) = steps.find(simd);
        let (slack, pattern, is_open) = match place.checked_sub(1) {
            None if slot + 1 < n => (simd.sub(tableau.rows[slot], tableau.rows[slot + 1]), 0, 0),
            None => (tableau.rows[slot], 0, 0),
            Some(place) => {
                let ((page, status), vector) =
                    (patterns.page(place / (PAGE / LANES)), place % (PAGE / LANES));
                let pattern: Pattern = page.vectors()[vector].0[slot];
                let slack = simd.sub(tableau.unit(simd, 1 << CONSTANT), tableau.sum(simd, pattern));
                (slack, pattern, status.open.lanes(vector) >> slot & 1)
            }
        };
        self.profiles.0[lane] = profile(pattern);
        self.banned &= !(1 << lane);
        self.open = self.open & !(1 << lane) | is_open << lane;
        tableau.pivot(simd, n + 1, slack, lane)
    }

    /// Whether the prices are in order, valid for all live patterns, and too high. No operation here rounds.
    #[inline(always)]
    fn refutes<S: Simd>(&self, simd: S, goal: &Goal, patterns: &Decisions) -> bool {
        let (prices, one) = self.current(simd, goal.n);
        let mut faults = simd.less(prices.steps(simd), simd.splat(0.0));
        for (page, status) in patterns.pages() {
            for (vector, &words) in page.vectors().iter().enumerate() {
                faults |= simd.less(simd.splat(one), prices.of(simd, words)) & status.live.lanes(vector);
            }
        }
        faults == 0
            && self.tableau.is_small(simd, goal.n)
            && goal.excludes(prices.of_one((1 << goal.n) - 1) as i32, one as i32)
    }
}
