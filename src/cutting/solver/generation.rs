//! Column generation, and the certificates that turn its floating-point duals into exact bounds.
//!
//! Take any integer prices y for the rows, with signs that suit their limits b, and let no pattern be worth
//! more than M. Summing over the bins of any plan, whole or fractional, gives y·b ≤ M × bins. So y·b / M is
//! a lower bound whatever errors y has, as long as M is exact.

use super::knapsack::{Knapsack, PatternPrices, Space};
use super::lifting::Fractions;
use super::master::{Master, RowCount};
use super::shape::Shape;
use crate::cutting::budget::{Budget, Halt};
use crate::cutting::{Instance, Pattern};

/// How far the priced duals are drawn towards the best known ones, in successive tries of one round.
const SMOOTHING: [f64; 3] = [0.7, 0.35, 0.0];

/// A proven lower bound on the number of bins.
#[derive(Default)]
pub(super) struct BinBound {
    worth: i128,
    per_bin: i128,
    /// The prices of the lengths.
    prices: Vec<i64>,
    /// The shapes whose limits the proof uses, and whether it is the lower one.
    pub reasons: Vec<(Shape, bool)>,
}

impl BinBound {
    pub fn ceiling(&self) -> u64 {
        u64::try_from((self.worth.max(0) + self.per_bin - 1) / self.per_bin).unwrap_or(u64::MAX)
    }

    /// The prices of the lengths, in bins. They are the whole proof if the master has no other rows.
    pub fn prices(&self) -> Fractions {
        Fractions {
            above: self.prices.iter().map(|&price| price.into()).collect(),
            below: self.per_bin.into(),
        }
    }

    fn estimate(&self) -> f64 {
        self.worth as f64 / self.per_bin as f64
    }
}

/// A master with its pricing.
pub(super) struct Generator<'a> {
    pub master: Master<'a>,
    /// The best bound since the last [`Generator::reset`].
    pub bound: BinBound,
    /// Duals of the lengths and of the other rows that no pattern violates.
    centre: (Vec<f64>, Vec<(RowCount, f64)>),
    knapsack: Knapsack<i64>,
}

impl<'a> Generator<'a> {
    pub fn new(master: Master<'a>) -> Self {
        let knapsack = Knapsack::new(master.space.instance);
        let mut generator = Self { master, bound: BinBound::default(), centre: Default::default(), knapsack };
        generator.reset();
        generator
    }

    /// The LP in which `demands` are covered by the patterns of `space`, starting from `seeds`.
    pub fn covering(
        space: Space<'a>,
        demands: &[u64],
        seeds: impl IntoIterator<Item = Pattern>,
    ) -> Result<Self, Halt> {
        let mut master = Master::new(space, demands, false, 1.0)?;
        master.add_patterns(seeds)?;
        Ok(Self::new(master))
    }

    /// Falls back on the bound by material. Call it after a change that can lower the master's value.
    pub fn reset(&mut self) {
        let instance = self.instance();
        let worth = instance.material(&self.master.demands) as i128;
        let prices = instance.lengths().iter().map(|&length| length as i64).collect();
        self.bound = BinBound { worth, per_bin: instance.capacity().into(), prices, reasons: Vec::new() };
        let shares = instance.lengths().iter().map(|&length| length as f64 / instance.capacity() as f64);
        self.centre = (shares.collect(), Vec::new());
    }

    pub fn instance(&self) -> &'a Instance {
        self.master.space.instance
    }

    /// Whether it is proven that `bins` are too few. If not, the master has a solution, which as far as
    /// floating point can tell needs at most `bins` and leaves a good part of the slack that there is.
    pub fn exceeds(&mut self, bins: u64, budget: &Budget) -> Result<bool, Halt> {
        while self.bound.ceiling() <= bins {
            self.master.solve(budget)?;
            let enough = (bins as f64 + self.bound.estimate()) / 2.0 + 1e-7 + 1e-14 * bins as f64;
            let artificial = self.master.is_artificial();
            if self.master.objective <= enough && !artificial {
                return Ok(false);
            }
            let improved = self.improve(Some(bins), budget)?;
            if !improved && self.bound.ceiling() <= bins && !(artificial && self.master.raise_penalty()?) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Goes on until floating point sees no better column.
    pub fn converge(&mut self, budget: &Budget) -> Result<(), Halt> {
        loop {
            self.master.solve(budget)?;
            if self.master.objective <= self.bound.estimate() * (1.0 + 1e-13) && self.is_by_material() {
                return Ok(());
            }
            if !self.improve(None, budget)? {
                return Ok(());
            }
        }
    }

    fn is_by_material(&self) -> bool {
        self.bound.per_bin == self.instance().capacity().into()
    }

    /// Adds columns that improve the master, if there are any and the bound stays within `bins`.
    fn improve(&mut self, bins: Option<u64>, budget: &Budget) -> Result<bool, Halt> {
        for weight in SMOOTHING {
            let items = self.master.demands.len();
            let mut duals: Vec<f64> = self.master.duals.iter().map(|dual| (1.0 - weight) * dual).collect();
            duals.iter_mut().zip(&self.centre.0).for_each(|(dual, centre)| *dual += weight * centre);
            for (counted, centre) in &self.centre.1 {
                if let Some(at) = self.master.rows.iter().position(|row| row.counted == *counted) {
                    duals[items + at] += weight * centre;
                }
            }
            let patterns = self.price(duals, budget)?;
            if bins.is_some_and(|bins| self.bound.ceiling() > bins) {
                return Ok(false);
            }
            let added = self.master.add_patterns(patterns)?;
            budget.count_columns(added);
            if added > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Finds patterns that `duals` value above one bin, and keeps the bound that they prove if it is better.
    fn price(&mut self, mut duals: Vec<f64>, budget: &Budget) -> Result<Vec<Pattern>, Halt> {
        let Master { space, demands, rows, exactly, objective, .. } = &self.master;
        let (of_items, of_rows) = duals.split_at_mut(demands.len());
        let mut size = 1.0;
        for (dual, &limit) in of_items.iter_mut().zip(&space.limits) {
            *dual = if limit == 0 || (*dual < 0.0 && !exactly) { 0.0 } else { *dual };
            size += dual.abs() * limit as f64;
        }
        for (dual, row) in of_rows.iter_mut().zip(rows) {
            let limited = if *dual > 0.0 { row.limits.0 > 0 } else { row.limits.1.is_some() };
            *dual = if limited && dual.abs() > 1e-11 { *dual } else { 0.0 };
            size += dual.abs()
                * match &row.counted {
                    RowCount::Pairs(set) => set.iter().map(|&item| space.limits[item] as f64).sum(),
                    RowCount::Bins(_) => 1.0,
                };
        }
        // No pattern's prices add up to 2⁵⁹ in size. So with limits below 2⁴³, `worth` stays below 2¹²⁷.
        let unit = (1u64 << 58) as f64 / size;
        if unit.is_nan() || unit < 1024.0 {
            return Err(Halt);
        }
        let whole = |dual: f64| (dual * unit) as i64;
        let items: Vec<i64> = of_items.iter().map(|&dual| whole(dual)).collect();
        let mut worth: i128 = items.iter().zip(demands).map(|(&y, &b)| i128::from(y) * i128::from(b)).sum();
        let mut prices = PatternPrices { items, pairs: Vec::new(), shapes: Vec::new() };
        let mut reasons = Vec::new();
        for (price, row) in of_rows.iter().map(|&dual| whole(dual)).zip(rows).filter(|entry| entry.0 != 0) {
            let limit = if price > 0 { row.limits.0 } else { row.limits.1.unwrap_or(0) };
            worth += i128::from(price) * i128::from(limit);
            match &row.counted {
                RowCount::Pairs(set) => prices.pairs.push((set, -price)),
                RowCount::Bins(shape) => {
                    prices.shapes.push((shape, (limit > 0).then_some(price)));
                    reasons.push((shape, price > 0));
                }
            }
        }
        // The margin is lost from the bound once for each bin, so it shrinks as the bins grow.
        let margin = whole((1e-4 / objective).clamp(1e-14, 2e-9));
        let wanted = 10 + demands.len() / 3;
        let priced =
            self.knapsack.price(space, &prices, (&(whole(1.0) + margin), &margin), wanted, budget)?;
        let mut bound =
            BinBound { worth, per_bin: priced.bound.into(), prices: prices.items, reasons: Vec::new() };
        if bound.ceiling() > self.bound.ceiling() || bound.estimate() > self.bound.estimate() {
            bound.reasons = reasons.into_iter().map(|(shape, lower)| (shape.clone(), lower)).collect();
            let shrink = unit / priced.bound as f64;
            let in_use = rows.iter().zip(&*of_rows).filter(|entry| *entry.1 != 0.0);
            self.centre = (
                of_items.iter().map(|dual| dual * shrink).collect(),
                in_use.map(|(row, dual)| (row.counted.clone(), dual * shrink)).collect(),
            );
            self.bound = bound;
        }
        let fill =
            |pattern: Pattern| if *exactly { pattern } else { pattern.filled(space.instance, &space.limits) };
        Ok(priced.patterns.into_iter().map(|p| if rows.is_empty() { fill(p) } else { p }).collect())
    }
}
