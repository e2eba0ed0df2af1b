//! The linear program of the lengths: is there an instance with the decided patterns, and what else must hold in it?
//!
//! An instance can be scaled up, so the capacity is fixed at [`Goal::capacity`]. It keeps a lane of its own,
//! so that the entries stay small however large it is.

use std::array::from_fn;

use super::constraint::{CAPACITY, Constraint, SLACKS, UNFIT, combination};
use super::goal::Goal;
use super::pattern::{Pattern, profile};
use super::steps::Steps;
use super::tableau::{CONSTANT, FloatTableau, Least, PatternSums, RowSums};
use crate::model::Class;
use crate::vector::{Floats, LANES, Lanes, Simd, bits, dominated, kernel};

/// How a solve ended.
#[derive(PartialEq)]
pub(super) enum Solve {
    /// The vertex already met all constraints.
    Stayed,
    Moved,
    /// Proven.
    Infeasible,
    /// The method cycled, or its numbers grew too large. The next solve starts afresh.
    GaveUp,
}

/// What the constraints that meet at the vertex prove.
#[derive(Default)]
pub(super) struct Implied {
    pub fitting: Vec<Pattern>,
    pub unfitting: Vec<Pattern>,
    pub sums: RowSums,
}

/// Row `n` of the tableau is the objective.
#[derive(Clone)]
pub(super) struct Lengths {
    tableau: FloatTableau,
    basis: [Constraint; LANES],
    /// Filled up with the empty pattern.
    decisions: Vec<Lanes<u32>>,
    count: usize,
}

impl Lengths {
    pub fn new(n: usize) -> Self {
        let mut lengths = Self {
            tableau: FloatTableau::of_steps(n),
            basis: [Constraint::order(n, 0); LANES],
            decisions: Vec::new(),
            count: 0,
        };
        lengths.restart(n);
        lengths
    }

    /// The objective presses hardest on the short items. Open patterns are rich in those, so that its optimum
    /// is near the vertices at which they can be proven too long.
    #[cold]
    fn restart(&mut self, n: usize) {
        self.tableau = FloatTableau::of_steps(n);
        self.tableau.rows[..n].iter_mut().for_each(|row| row.0[CONSTANT] = 1.0);
        let cost = |item: usize| (1 + item * item) as f32;
        self.tableau.rows[n] = Lanes(from_fn(|lane| if lane < n { (0..=lane).map(cost).sum() } else { 0.0 }));
        self.basis = from_fn(|item| Constraint::order(n, item));
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        (self.tableau, self.basis, self.count) = (other.tableau, other.basis, other.count);
        self.decisions.clone_from(&other.decisions);
    }

    #[inline(always)]
    pub fn require(&mut self, pattern: Pattern, fits: bool) {
        if self.count.is_multiple_of(LANES) {
            self.decisions.push(Lanes::default());
        }
        self.decisions[self.count / LANES].0[self.count % LANES] =
            if fits { pattern } else { pattern | UNFIT };
        self.count += 1;
    }

    /// Decisions from which all others follow by dominance.
    pub fn decisions(&self) -> impl Iterator<Item = (Pattern, bool)> {
        let words = self.decisions.iter().flat_map(|words| words.0).take(self.count);
        words.map(|word| (word & !UNFIT, word & UNFIT == 0))
    }

    /// Drops the decisions that follow from others. `fitting` are those that are left of the patterns that fit.
    #[inline(always)]
    pub fn tidy(&mut self, fitting: &[Pattern]) {
        let mut bans = Vec::with_capacity(self.count);
        bans.extend(self.decisions().filter(|&(_, fits)| !fits).map(|(pattern, _)| pattern));
        let profiles: Vec<u64> = bans.iter().map(|&pattern| profile(pattern)).collect();
        self.decisions.clear();
        self.count = 0;
        for &pattern in fitting {
            self.require(pattern, true);
        }
        for (place, &pattern) in bans.iter().enumerate() {
            let mut follows = false;
            for &later in &profiles[place + 1..] {
                follows |= dominated(later, profiles[place]);
            }
            if !follows {
                self.require(pattern, false);
            }
        }
    }

    /// The dual simplex method, with at most `patience` pivots.
    #[inline(always)]
    pub fn solve<S: Simd>(
        &mut self,
        simd: S,
        goal: &Goal,
        patience: usize,
        implied: &mut Implied,
        steps: &mut Steps,
    ) -> Solve {
        kernel!(simd, {
            for pivots in 0..patience {
                let Some(rule) = self.most_violated(simd, goal) else {
                    return if pivots == 0 { Solve::Stayed } else { Solve::Moved };
                };
                let slack = self.slack(simd, goal.n, rule);
                let rising = simd.less(simd.splat(0.0), slack) & SLACKS;
                if rising == 0 {
                    if self.refutes(simd, goal, rule, &mut implied.sums) {
                        if steps.is_on {
                            self.explain_refutation(
                                rule,
                                self.exact_slack(simd, goal.n, rule, &implied.sums),
                                steps,
                            );
                        }
                        return Solve::Infeasible;
                    }
                    break;
                }
                let mut ratios = Least::new(simd, f32::INFINITY);
                ratios.see(simd, 0, simd.div(self.tableau.rows[goal.n], slack), rising);
                let (_, _, lane) = ratios.find(simd);
                if !self.tableau.pivot(simd, goal.n + 1, slack, lane) {
                    break;
                }
                self.basis[lane] = rule;
            }
            self.restart(goal.n);
            Solve::GaveUp
        })
    }

    #[inline(always)]
    fn most_violated<S: Simd>(&self, simd: S, goal: &Goal) -> Option<Constraint> {
        let (n, tableau) = (goal.n, &self.tableau);
        let (shares, margins) = (tableau.column(simd, n, CAPACITY), tableau.column(simd, n, CONSTANT));
        let (capacity, scale) = (simd.splat(goal.capacity), simd.splat(tableau.scale));
        let mut slacks = Least::new(simd, 0.0);
        let steps = simd.sub(margins.steps(simd), tableau.unit(simd, 1 << (n - 1)));
        slacks.see(simd, 0, simd.add(simd.mul(capacity, shares.steps(simd)), steps), u16::MAX);
        for (vector, &decisions) in self.decisions.iter().enumerate() {
            let waste = simd.mul(capacity, simd.sub(scale, shares.of(simd, decisions)));
            let waste = simd.sub(waste, margins.of(simd, decisions));
            let excess = simd.sub(simd.splat(-tableau.scale), waste);
            slacks.see(simd, vector + 1, simd.select(simd.having(decisions, UNFIT), excess, waste), u16::MAX);
        }
        let (least, vector, lane) = slacks.find(simd);
        if least < 0.0 {
            return Some(if vector == 0 {
                Constraint::order(n, lane)
            } else {
                Constraint::decision(self.decisions[vector - 1].0[lane])
            });
        }
        let ((plus, minus), all) = (goal.volume, (1 << n) - 1);
        let share = f32::from(plus) * tableau.scale - f32::from(minus) * shares.of_one(all);
        (share * goal.capacity < f32::from(minus) * margins.of_one(all)).then_some(Constraint {
            plus,
            minus,
            is_volume: true,
        })
    }

    #[inline(always)]
    fn slack<S: Simd>(&self, simd: S, n: usize, rule: Constraint) -> Floats {
        let tableau = &self.tableau;
        if rule.is_volume {
            let room = simd.mul(simd.splat(rule.plus.into()), tableau.unit(simd, 1 << CAPACITY));
            return simd.sub(room, simd.mul(simd.splat(rule.minus.into()), tableau.sum(simd, (1 << n) - 1)));
        }
        let mut slack = self.fixed_part(simd, rule);
        for item in bits((rule.plus | rule.minus) & SLACKS) {
            let sign = if rule.plus >> item & 1 == 1 { 1.0 } else { -1.0 };
            slack = simd.add(slack, simd.mul(simd.splat(sign), tableau.rows[item % LANES]));
        }
        slack
    }

    /// The terms of a slack in L and 1.
    #[inline(always)]
    fn fixed_part<S: Simd>(&self, simd: S, rule: Constraint) -> Floats {
        simd.sub(self.tableau.unit(simd, rule.plus & !SLACKS), self.tableau.unit(simd, rule.minus & !SLACKS))
    }

    /// The slack of the volume cut without rounding, given the total of the rows.
    #[inline(always)]
    fn exact_volume(&self, rule: Constraint, total: Floats) -> [f64; LANES] {
        let mut slack = [0.0; LANES];
        for (slack, total) in slack.iter_mut().zip(total.0) {
            *slack = -f64::from(rule.minus) * f64::from(total);
        }
        slack[CAPACITY] += f64::from(rule.plus) * f64::from(self.tableau.scale);
        slack
    }

    /// Whether the tableau is true: put into each constraint of the basis, it gives that constraint's slack.
    /// No operation here rounds.
    #[inline(always)]
    fn is_true<S: Simd>(&self, simd: S, n: usize, sums: &RowSums) -> bool {
        let mut equal = u16::MAX;
        for (lane, &rule) in self.basis[..n].iter().enumerate() {
            if rule.is_volume {
                let mut slack = self.exact_volume(rule, sums.of(simd, (1 << n) - 1));
                slack[lane] -= f64::from(self.tableau.scale);
                if slack != [0.0; LANES] {
                    return false;
                }
            } else {
                let items = simd.sub(
                    sums.of(simd, (rule.plus & SLACKS).into()),
                    sums.of(simd, (rule.minus & SLACKS).into()),
                );
                equal &= simd
                    .equal(simd.add(items, self.fixed_part(simd, rule)), self.tableau.unit(simd, 1 << lane));
            }
        }
        equal == u16::MAX && self.tableau.is_small(simd, n)
    }

    /// Whether `rule`, whose slack rises along no edge, is proven to contradict the basis.
    #[inline(always)]
    fn refutes<S: Simd>(&self, simd: S, goal: &Goal, rule: Constraint, sums: &mut RowSums) -> bool {
        self.tableau.fill(simd, goal.n, sums);
        let slack = self.exact_slack(simd, goal.n, rule, sums);
        slack[CAPACITY] * f64::from(goal.capacity) < -slack[CONSTANT] && self.is_true(simd, goal.n, sums)
    }

    #[inline(always)]
    fn exact_slack<S: Simd>(&self, simd: S, n: usize, rule: Constraint, sums: &RowSums) -> [f64; LANES] {
        if rule.is_volume {
            return self.exact_volume(rule, sums.of(simd, (1 << n) - 1));
        }
        self.slack(simd, n, rule).0.map(f64::from)
    }

    #[inline(never)]
    fn explain_refutation(&self, rule: Constraint, slack: [f64; LANES], steps: &mut Steps) {
        steps.no_instance(&combination(
            &self.basis,
            slack.map(|entry| entry as i32),
            (rule, self.tableau.scale as u32),
        ));
    }

    /// Writes the proof for a pattern that [`Lengths::imply`] has just found, given the row of its length.
    #[inline(never)]
    pub fn explain_implied(&self, pattern: Pattern, fits: bool, length: Floats, steps: &mut Steps) {
        let combination = combination(&self.basis, length.0.map(|entry| entry as i32), (self.basis[0], 0));
        steps.implied(pattern, fits, self.tableau.scale as u32, &combination);
    }

    /// Finds those of the `open` patterns that are on one side of the capacity in the whole cone at the vertex.
    #[inline(always)]
    pub fn imply<S: Simd>(&self, simd: S, goal: &Goal, open: &[Pattern], implied: &mut Implied) {
        let Implied { fitting, unfitting, sums } = implied;
        fitting.clear();
        unfitting.clear();
        self.tableau.fill(simd, goal.n, sums);
        let (zero, scale) = (simd.splat(0.0), f64::from(self.tableau.scale));
        for &pattern in open {
            let length = sums.of(simd, pattern);
            let (falling, rising) = (simd.less(length, zero) & SLACKS, simd.less(zero, length) & SLACKS);
            if falling.min(rising) == 0 {
                let excess = (f64::from(length.0[CAPACITY]) - scale) * f64::from(goal.capacity)
                    + f64::from(length.0[CONSTANT]);
                if falling == 0 && excess > 0.0 {
                    unfitting.push(pattern);
                } else if rising == 0 && excess < scale {
                    fitting.push(pattern);
                }
            }
        }
        if fitting.len() + unfitting.len() > 0 && !self.is_true(simd, goal.n, sums) {
            fitting.clear();
            unfitting.clear();
        }
    }

    #[cfg(test)]
    pub fn tableau(&mut self) -> &mut FloatTableau {
        &mut self.tableau
    }

    /// The lengths at the vertex, roughly, and the capacity in their unit.
    #[inline(always)]
    pub fn vertex<S: Simd>(&self, simd: S, n: usize) -> (PatternSums, f32) {
        (self.tableau.column(simd, n, CAPACITY), self.tableau.scale)
    }

    /// The vertex in whole numbers, if it is an instance that agrees with all decisions.
    pub fn instance(&self, goal: &Goal) -> Option<Class> {
        let whole = |share: f32, margin: f32| {
            i128::from(share as i32) * goal.capacity as i128 + i128::from(margin as i32)
        };
        let capacity = whole(self.tableau.scale, 0.0);
        let lengths: Vec<_> =
            self.tableau.rows[..goal.n].iter().map(|row| whole(row.0[CAPACITY], row.0[CONSTANT])).collect();
        let agrees = |(pattern, fits)| {
            (bits::<Pattern>(pattern).map(|item| lengths[item]).sum::<i128>() <= capacity) == fits
        };
        if !lengths.iter().rev().is_sorted() || !self.decisions().all(agrees) {
            return None;
        }
        let lengths = lengths.into_iter().map(|length| length.try_into().ok()).collect::<Option<_>>()?;
        Class::new(capacity.try_into().ok()?, lengths).ok()
    }
}
