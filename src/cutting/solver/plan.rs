//! Cutting plans, whole and in the making.

use std::collections::BTreeMap;

use crate::cutting::{Instance, Pattern};
use crate::{Error, Result};

/// Patterns, and how often each is cut, that together meet every demand exactly.
#[derive(Clone, Debug)]
pub struct Plan(Vec<(Pattern, u64)>);

impl Plan {
    /// Each pattern once, with the number of bins that are cut by it.
    pub fn cuts(&self) -> &[(Pattern, u64)] {
        &self.0
    }

    /// The number of bins.
    pub fn bins(&self) -> u64 {
        self.0.iter().map(|cut| cut.1).sum()
    }

    /// Checks the plan from its definition alone.
    pub(super) fn check(&self, instance: &Instance) -> Result<()> {
        let demands = instance.demands().iter().map(|&demand| u128::from(demand));
        if !pieces_cut(instance, &self.0).is_some_and(|pieces| demands.eq(pieces)) {
            return Err(Error::failure("the plan fails its check; please report this instance"));
        }
        Ok(())
    }
}

/// How many pieces of each length these bins give, unless a pattern is empty or does not fit.
pub(crate) fn pieces_cut(instance: &Instance, cuts: &[(Pattern, u64)]) -> Option<Vec<u128>> {
    let mut pieces = vec![0u128; instance.lengths().len()];
    for (pattern, times) in cuts {
        let mut used = 0;
        for &(item, count) in pattern.runs() {
            used += u128::from(count) * u128::from(instance.lengths()[item]);
            pieces[item] += u128::from(count) * u128::from(*times);
        }
        if used == 0 || used > instance.capacity().into() {
            return None;
        }
    }
    Some(pieces)
}

/// Some bins, and the residual instance that they leave.
#[derive(Clone)]
pub(super) struct Partial {
    cuts: Vec<(Pattern, u64)>,
    pub bins: u64,
    pub demands: Vec<u64>,
}

impl Partial {
    pub fn new(instance: &Instance) -> Self {
        Self { cuts: Vec::new(), bins: 0, demands: instance.demands().to_vec() }
    }

    /// Cuts a pattern up to `times` times, without the pieces that are no longer wanted.
    pub fn cut(&mut self, pattern: &Pattern, mut times: u64) {
        while times > 0 {
            let wanted = pattern.trimmed(&self.demands);
            let now = wanted.times_within(&self.demands).min(times);
            if now == 0 {
                return;
            }
            wanted.runs().iter().for_each(|&(item, count)| self.demands[item] -= count * now);
            self.cuts.push((wanted, now));
            self.bins += now;
            times -= now;
        }
    }

    /// Cuts each pattern of an LP solution as often as its value, rounded down.
    pub fn round_down(&mut self, solution: &[(Pattern, f64)]) {
        solution.iter().for_each(|(pattern, value)| self.cut(pattern, (value + WHOLE) as u64));
    }

    pub fn is_complete(&self) -> bool {
        self.demands.iter().all(|&demand| demand == 0)
    }

    pub fn into_plan(self) -> Plan {
        let mut merged = BTreeMap::new();
        self.cuts.into_iter().for_each(|(pattern, times)| *merged.entry(pattern).or_default() += times);
        Plan(merged.into_iter().collect())
    }
}

/// An LP value this close to a whole number is taken for it. That only guides the search.
pub(super) const WHOLE: f64 = 1e-6;
