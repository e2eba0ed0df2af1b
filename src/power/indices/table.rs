//! Indices by dynamic programming over the weights below the quota.
//!
//! One table counts the coalitions of each weight, and for Shapley–Shubik of each size too. Leaving a voter of
//! weight w out of it again is an alternating sum over x, x − w, x − 2w, …, so the table is built only once.
//! It is built modulo one word at a time, and the Chinese remainder theorem joins the results.

use std::ops::Range;

use itertools::Itertools;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::One;

use super::cost::{CostMeter, MOST_COST, MOST_WORDS, side_by_side};
use super::exact::{Indices, fractions};
use super::reduced::{Reduced, add_shifted};
use crate::power::values::SizeValues;
use crate::vector::{dispatch, kernel};
use crate::{Context, Result};

/// The voters that sweep the rows together, one row apart, so that a row is still in the cache for the next.
const TOGETHER: usize = 8;
/// The cost of starting on a row, and of one term of an alternating sum. An addition in a row costs 1.
const ROW_COST: u64 = 10;
const TERM_COST: u64 = 4;

/// The shape of the table for one game. Voters join from the lightest up, which keeps the rows short for long.
pub(super) struct WeightTable<'a> {
    game: &'a Reduced,
    by_size: bool,
    /// The weight of the k lightest voters.
    lightest: Vec<u64>,
    /// The weights that the losing coalitions of each size can have, or one range for all sizes together.
    bands: Vec<Range<u64>>,
    words: u64,
    /// Coprime, below 2⁶³, and with a product above every count.
    moduli: Vec<u64>,
    pub cost: u64,
}

impl<'a> WeightTable<'a> {
    /// `None` if it would be past the limits.
    pub fn new(game: &'a Reduced, by_size: bool) -> Option<Self> {
        let (n, quota) = (game.weights.len(), game.quota);
        let mut lightest = vec![0];
        game.weights.iter().rev().for_each(|weight| lightest.push(lightest[lightest.len() - 1] + weight));
        let band = |size: usize| lightest[size]..quota.min(lightest[n] - lightest[n - size] + 1);
        let bands = match by_size {
            true => (0..n).take_while(|&size| lightest[size] < quota).map(band).collect(),
            false => std::iter::once(0..quota).collect_vec(),
        };
        let words = bands.iter().fold(0u64, |words, band| words.saturating_add(band.end - band.start));
        if words > MOST_WORDS {
            return None;
        }
        let moduli = moduli(n, by_size);
        let mut table = Self { game, by_size, lightest, bands, words, moduli, cost: 0 };
        let mut each = game.distinct().map(|weight| table.leaving_cost(weight)).sum::<u64>();
        for voter in 0..n {
            each += table.joining_cost(voter);
            table.cost = Some(each * table.moduli.len() as u64).filter(|&cost| cost <= MOST_COST)?;
        }
        Some(table)
    }

    /// The weight of a voter, counted from the lightest.
    fn weight(&self, voter: usize) -> u64 {
        self.lightest[voter + 1] - self.lightest[voter]
    }

    /// How many entries of the row for `size`, filled by the voters before this one, still lose with it.
    fn span(&self, voter: usize, size: usize) -> usize {
        let heaviest = self.lightest[voter] - if self.by_size { self.lightest[voter - size] } else { 0 };
        (heaviest + 1).min(self.game.quota - self.weight(voter)).saturating_sub(self.bands[size].start)
            as usize
    }

    /// How many rows a voter adds to others.
    fn sources(&self, voter: usize) -> usize {
        if self.by_size { (voter + 1).min(self.bands.len() - 1) } else { 1 }
    }

    fn joining_cost(&self, voter: usize) -> u64 {
        (0..self.sources(voter)).map(|size| self.span(voter, size) as u64 + ROW_COST).sum()
    }

    fn leaving_cost(&self, weight: u64) -> u64 {
        let (rows, steps) = (self.bands.len() as u64, self.game.quota / weight + 1);
        TERM_COST * rows * if self.by_size { steps.min(rows / 2 + 1) } else { steps }
    }

    /// For each row and weight x, the coalitions that weigh at most x.
    fn fill(&self, modulus: u64, meter: &CostMeter) -> Result<Vec<Vec<u64>>> {
        let add = move |a: u64, b: u64| {
            let less = (a + b).wrapping_sub(modulus);
            less.wrapping_add(modulus & (less as i64 >> 63) as u64)
        };
        let mut rows = self.bands.iter().map(|band| vec![0; (band.end - band.start) as usize]).collect_vec();
        rows[0][0] = 1;
        let n = self.game.weights.len();
        for voters in (0..n).step_by(TOGETHER).map(|first| first..n.min(first + TOGETHER)) {
            for lead in (0..self.sources(voters.end - 1) + TOGETHER).rev() {
                meter.context.stop.check()?;
                for (behind, voter) in voters.clone().enumerate() {
                    let size = (lead + behind + 1).wrapping_sub(TOGETHER);
                    if size < self.sources(voter) {
                        dispatch!(meter.context.backend, simd => kernel!(simd, self.join(&mut rows, voter, size, add)));
                    }
                }
            }
            meter.spend(voters.map(|voter| self.joining_cost(voter)).sum())?;
        }
        for row in &mut rows {
            row.iter_mut().fold(0, |sum, entry| {
                *entry = add(sum, *entry);
                *entry
            });
        }
        Ok(rows)
    }

    /// Lets a voter join the coalitions in the row for `size`.
    #[inline(always)]
    fn join(&self, rows: &mut [Vec<u64>], voter: usize, size: usize, add: impl Fn(u64, u64) -> u64) {
        let (weight, span) = (self.weight(voter) as usize, self.span(voter, size));
        match &mut rows[size..] {
            _ if span == 0 => {}
            [source, target, ..] => {
                let targets = &mut target[weight - self.weight(size) as usize..][..span];
                targets.iter_mut().zip(source).for_each(|(entry, more)| *entry = add(*entry, *more));
            }
            [row] => add_shifted(&mut row[..weight + span], weight, add),
            [] => {}
        }
    }

    /// The losing coalitions in each row, and then for each distinct weight, its swings in each row.
    fn residues(&self, modulus: u64, meter: &CostMeter) -> Result<Vec<u64>> {
        let (rows, quota) = (self.fill(modulus, meter)?, self.game.quota);
        let below = |size: usize, limit: u64| {
            let entries = limit.saturating_sub(self.bands[size].start).min(rows[size].len() as u64) as usize;
            entries.checked_sub(1).map_or(0, |last| rows[size][last])
        };
        let mut residues = (0..rows.len()).map(|size| below(size, quota)).collect_vec();
        for weight in self.game.distinct() {
            for size in 0..rows.len() {
                let steps = quota.div_ceil(weight).min(if self.by_size { size as u64 + 1 } else { u64::MAX });
                let swings = (0..steps).rev().fold(0, |further, step| {
                    let (size, limit) = (size.saturating_sub(step as usize), quota - step * weight);
                    i128::from(below(size, limit))
                        - i128::from(below(size, limit.saturating_sub(weight)))
                        - further
                });
                residues.push(swings.rem_euclid(modulus.into()) as u64);
            }
            meter.spend(self.leaving_cost(weight))?;
        }
        Ok(residues)
    }

    pub fn indices(&self, context: &Context) -> Result<Indices> {
        let meter =
            CostMeter::new(if self.by_size { "Shapley-Shubik" } else { "swings" }, self.cost, context);
        let residues = side_by_side(&self.moduli, self.words, |&modulus| self.residues(modulus, &meter))?;
        let product: BigUint = self.moduli.iter().product();
        let unit = |&modulus: &u64| {
            let others = &product / modulus;
            (&others % modulus).modinv(&modulus.into()).expect("the moduli are coprime") * others
        };
        let units = self.moduli.iter().map(unit).collect_vec();
        let count = |at: usize| {
            residues.iter().zip(&units).map(|(all, unit)| unit * all[at]).sum::<BigUint>() % &product
        };

        let (n, rows) = (self.game.weights.len(), self.bands.len());
        let values = self.by_size.then(|| SizeValues::<BigUint>::new(n));
        let (mut swings, mut orders) = (Vec::new(), Vec::new());
        for group in 1..=self.game.distinct().count() {
            context.stop.check()?;
            let counts = (group * rows..(group + 1) * rows).map(count).collect_vec();
            swings.push(counts.iter().sum::<BigUint>());
            orders.extend(
                values.iter().map(|values| counts.iter().zip(&values.by_size).map(|(a, b)| a * b).sum()),
            );
        }
        Ok(Indices {
            winning: (BigUint::one() << n) - (0..rows).map(count).sum::<BigUint>(),
            swings: self.game.spread(swings),
            shapley_shubik: values.map(|values| fractions(&self.game.spread(orders), &values.denominator)),
        })
    }
}

/// Enough moduli to tell apart the numbers of coalitions of `n` voters, of one size or of all.
fn moduli(n: usize, by_size: bool) -> Vec<u64> {
    let middle = || (0..n / 2).fold(BigUint::one(), |choices, taken| choices * (n - taken) / (taken + 1));
    let most = if by_size { middle() } else { BigUint::one() << n };
    let (mut moduli, mut product, mut next) = (Vec::new(), BigUint::one(), u64::MAX / 2);
    while product <= most {
        if moduli.iter().all(|modulus| next.gcd(modulus) == 1) {
            moduli.push(next);
            product *= next;
        }
        next -= 1;
    }
    moduli
}
