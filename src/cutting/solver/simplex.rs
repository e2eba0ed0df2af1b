//! The exact optimum of a covering LP over patterns: a revised simplex method in integers.
//!
//! It starts from the basis that floating point found, which is nearly always optimal and only needs to be
//! proven so. If that basis is singular or infeasible, it starts from one piece a bin.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::knapsack::{Knapsack, PatternPrices, Price, Space};
use super::lifting::{Fractions, SparseMatrix, System};
use crate::cutting::Pattern;
use crate::cutting::budget::{Budget, Halt};

/// After this many pivots without gain, Bland's rule takes over until there is one. So the method ends.
const PATIENCE: usize = 20;

/// An optimal solution, and optimal duals.
#[derive(Clone)]
pub(crate) struct Optimum {
    pub value: BigRational,
    /// The patterns that are cut, and how often. Reducing thousands of long fractions is slow, so that waits.
    pub patterns: Vec<Pattern>,
    pub(super) amounts: Fractions,
    pub(super) duals: Fractions,
}

/// Column `i` is the surplus of length `i`, and the patterns follow.
struct ColumnPool {
    items: usize,
    patterns: Vec<Pattern>,
}

impl ColumnPool {
    fn entries(&self, column: usize) -> Vec<(usize, i64)> {
        match column.checked_sub(self.items) {
            Some(at) => self.patterns[at].runs().iter().map(|&(item, count)| (item, count as i64)).collect(),
            None => vec![(column, -1)],
        }
    }

    fn cost(&self, column: usize) -> i64 {
        (column >= self.items).into()
    }

    fn transposed(&self, basis: &[usize]) -> SparseMatrix {
        basis.iter().map(|&column| self.entries(column)).collect()
    }

    fn matrix(&self, basis: &[usize]) -> SparseMatrix {
        let mut rows = vec![Vec::new(); self.items];
        for (at, &column) in basis.iter().enumerate() {
            self.entries(column).into_iter().for_each(|(item, entry)| rows[item].push((at, entry)));
        }
        rows
    }
}

/// Covers `demands` by the patterns of `space`, and by single pieces, with the fewest bins.
/// `basic` and `surplus` suggest a basis, and `pool` more columns.
pub(super) fn optimise(
    space: &Space,
    demands: &[u64],
    (basic, surplus): (Vec<Pattern>, Vec<usize>),
    pool: impl Iterator<Item = Pattern>,
    budget: &Budget,
) -> Result<Optimum, Halt> {
    let (instance, items) = (space.instance, demands.len());
    let mut basis: Vec<usize> = surplus.into_iter().chain((2 * items..).take(basic.len())).collect();
    let singles = (0..items).map(|item| Pattern::new([(item, 1)]));
    let patterns = singles.chain(basic).chain(pool.filter(|pattern| space.contains(pattern))).collect();
    let mut columns = ColumnPool { items, patterns };
    let right: Vec<i64> = demands.iter().map(|&demand| demand as i64).collect();
    let by_material = BigRational::new(instance.material(demands).into(), instance.capacity().into());
    let mut pricing = (Knapsack::new(instance), Knapsack::new(instance));
    let mut stalled = 0;
    let mut fresh = true;
    loop {
        let system = if basis.len() == items { System::new(columns.matrix(&basis), budget)? } else { None };
        let values = system.as_ref().map(|system| system.solve(&right, budget)).transpose()?;
        let Some((system, values)) =
            system.zip(values).filter(|(_, x)| !x.above.iter().any(Signed::is_negative))
        else {
            if !std::mem::take(&mut fresh) {
                return Err(Halt);
            }
            basis = (items..2 * items).collect();
            continue;
        };
        let cut = || basis.iter().zip(&values.above).filter(|(column, x)| **column >= items && !x.is_zero());
        let value = BigRational::new(cut().map(|entry| entry.1).sum(), values.below.clone());
        let (duals, entering) = if value == by_material {
            (Fractions::by_material(instance), None)
        } else {
            let costs: Vec<i64> = basis.iter().map(|&column| columns.cost(column)).collect();
            let duals =
                System::new(columns.transposed(&basis), budget)?.ok_or(Halt)?.solve(&costs, budget)?;
            let mut entering = choose_entering(&columns, &duals, stalled >= PATIENCE, budget)?;
            if entering.is_none() {
                let patterns = price(&mut pricing, space, &duals, budget)?;
                budget.count_columns(patterns.len());
                columns.patterns.extend(patterns);
                entering = choose_entering(&columns, &duals, stalled >= PATIENCE, budget)?;
            }
            (duals, entering)
        };
        let Some(entering) = entering else {
            let (patterns, above) =
                cut().map(|(&column, x)| (columns.patterns[column - items].clone(), x.clone())).unzip();
            return Ok(Optimum { value, patterns, amounts: Fractions { above, below: values.below }, duals });
        };
        let mut column = vec![0; items];
        columns.entries(entering).into_iter().for_each(|(item, entry)| column[item] = entry);
        let (x, step) = (&values.above, system.solve(&column, budget)?.above);
        let ratio = |&a: &usize, &b: &usize| {
            (&x[a] * &step[b]).cmp(&(&x[b] * &step[a])).then(basis[a].cmp(&basis[b]))
        };
        let leaving = (0..items).filter(|&at| step[at].is_positive()).min_by(ratio).ok_or(Halt)?;
        stalled = if x[leaving].is_zero() { stalled + 1 } else { 0 };
        basis[leaving] = entering;
    }
}

/// The known column that the duals overvalue most, or with `bland` the first that they overvalue.
fn choose_entering(
    columns: &ColumnPool,
    duals: &Fractions,
    bland: bool,
    budget: &Budget,
) -> Result<Option<usize>, Halt> {
    let gain = |column: usize| {
        let worth: BigInt = columns.entries(column).into_iter().map(|(item, a)| &duals.above[item] * a).sum();
        (worth - &duals.below * columns.cost(column), column)
    };
    let mut gains =
        budget.take(0..columns.items + columns.patterns.len()).map(gain).filter(|gain| gain.0.is_positive());
    let best = if bland { gains.next() } else { gains.max() };
    budget.check().map(|()| best.map(|gain| gain.1))
}

/// Patterns that are worth more than a bin at these duals, of which none is negative.
fn price(
    (small, large): &mut (Knapsack<i64>, Knapsack<BigInt>),
    space: &Space,
    duals: &Fractions,
    budget: &Budget,
) -> Result<Vec<Pattern>, Halt> {
    fn run<V: Price>(
        knapsack: &mut Knapsack<V>,
        space: &Space,
        items: Vec<V>,
        bin: &V,
        budget: &Budget,
    ) -> Result<Vec<Pattern>, Halt> {
        let prices = PatternPrices { items, pairs: Vec::new(), shapes: Vec::new() };
        Ok(knapsack.price(space, &prices, (bin, &V::zero()), 10, budget)?.patterns)
    }
    let size: BigInt = duals.above.iter().zip(&space.limits).map(|(dual, &limit)| dual * limit).sum();
    let words: Option<Vec<i64>> = duals.above.iter().map(BigInt::to_i64).collect();
    match words.zip(duals.below.to_i64()).filter(|_| (size + &duals.below).bits() < 59) {
        Some((items, bin)) => run(small, space, items, &bin, budget),
        None => run(large, space, duals.above.clone(), &duals.below, budget),
    }
}
