//! Indices as decimals with a proven error, for weighted games whose fractions cost too much.
//!
//! Let each voter say yes with chance p. A voter's chance of a swing is its Penrose index for p = 1/2, and its
//! Shapley–Shubik index when averaged over p (Owen, "Multilinear extensions of games"). One table of the chance
//! of each weight gives it for all voters, as in `table`. For p above 1/2, the dual game gives it at 1 − p.
//!
//! **The error.** Entries are sums of positive terms, so each voter adds a relative error of two roundings.
//! What is cut off the ends of the table, or lost as it turns into integers, is added up. Leaving a voter out
//! multiplies an entry by at most 1 / (1 − p) ≤ 2, and never magnifies an earlier rounding, as p ≤ 1 − p.

use itertools::Itertools;

use super::effort::{Effort, MOST_COST, MOST_WORDS, side_by_side};
use super::quadrature::Quadrature;
use super::reduced::{Reduced, add_shifted};
use crate::model::Game;
use crate::vector::{dispatch, kernel};
use crate::{Context, Result};

/// The relative error of one rounding.
const ROUNDING: f64 = f64::EPSILON / 2.0;
/// The chance that each voter may cut off each end of the table. The first keeps about 9 standard deviations.
/// The second is for a game in which winning or losing is rare, and keeps about 36.
const CUTS: [(f64, f64); 2] = [(1e-19, 9.0), (1e-280, 36.0)];

/// Numbers that each differ from the true one by less than 10^−`places`.
#[derive(Clone, Debug)]
pub(crate) struct Decimals {
    pub values: Vec<f64>,
    pub places: i32,
}

impl Decimals {
    /// Rounds to as many places, from 6 to 12, as the error allows.
    fn new(values: impl IntoIterator<Item = f64>, error: f64) -> Option<Self> {
        let places = (6..=12).rfind(|&places| error * 10f64.powi(places) < 0.49)?;
        let scale = 10u64.pow(places as u32) as f64;
        let rounded = |value: f64| if value > 0.0 { (value * scale).round() / scale } else { 0.0 };
        Some(Self { values: values.into_iter().map(rounded).collect(), places })
    }

    /// The Shapley–Shubik indices, heaviest first. `None` if even these cost too much.
    pub fn shapley_shubik(game: &Game, context: &Context) -> Result<Option<Self>> {
        let reduced = Reduced::new(game);
        let (n, sides) = (reduced.weights.len(), [reduced.dual(), reduced]);
        let Some((a, b)) = cost(&sides[0], CUTS[0].1).zip(cost(&sides[1], CUTS[0].1)) else {
            return Ok(None);
        };
        let cost = (a + b) * Quadrature::pairs(n) as u64;
        if cost > 2 * MOST_COST {
            return Ok(None);
        }
        let (effort, quadrature) = (Effort::new("Shapley-Shubik", cost, context), Quadrature::new(n));
        let tasks = quadrature.points.iter().cartesian_product(&sides).collect_vec();
        let found = side_by_side(&tasks, sides[0].quota.max(sides[1].quota), |&(&(p, _), side)| {
            let chances = SwingChances::at(side, p, CUTS[0], &effort)?;
            Ok((chances.swings, chances.error))
        })?;
        let mut shares = vec![0.0; game.n()];
        let mut error = quadrature.error + 2.0 * tasks.len() as f64 * ROUNDING;
        for ((&(_, weight), _), (swings, own_error)) in tasks.into_iter().zip(found) {
            shares.iter_mut().zip(swings).for_each(|(share, chance)| *share += weight * chance);
            error += weight * own_error;
        }
        Ok(Self::new(shares, error))
    }
}

/// What one table costs, if it keeps so many standard deviations on each side. `None` if it is too large.
fn cost(game: &Reduced, deviations: f64) -> Option<u64> {
    (game.quota <= MOST_WORDS).then(|| {
        let leaving = game.distinct().map(|weight| leaving_cost(game, weight));
        joining_costs(game, deviations).chain(leaving).sum()
    })
}

fn joining_costs(game: &Reduced, deviations: f64) -> impl Iterator<Item = u64> {
    game.weights.iter().rev().scan((0, 0.0), move |(total, squares), &weight| {
        (*total, *squares) = (*total + weight, *squares + weight as f64 * weight as f64);
        Some(game.quota.min(*total).min((deviations * f64::sqrt(*squares)) as u64) / 2)
    })
}

fn leaving_cost(game: &Reduced, weight: u64) -> u64 {
    2 * game.quota / weight
}

/// What happens when each voter says yes with the same chance.
#[derive(Clone, Debug)]
pub(crate) struct SwingChances {
    /// For each voter, heaviest first, the chance that the others lose without it and win with it.
    swings: Vec<f64>,
    /// The chance of losing, and of winning.
    outcomes: [f64; 2],
    /// A bound on the error of each, but for one rounding of an outcome.
    error: f64,
}

impl SwingChances {
    /// The chances for p = 1/2. `None` if they cost too much.
    pub fn of(game: &Game, context: &Context) -> Result<Option<Self>> {
        let (reduced, mut found) = (Reduced::new(game), None);
        for cut in CUTS {
            let Some(cost) = cost(&reduced, cut.1).filter(|&cost| cost <= MOST_COST) else { break };
            let mut chances = Self::at(&reduced, 0.5, cut, &Effort::new("swings", cost, context))?;
            let is_rare = chances.outcomes[0] < 1e-3;
            chances.swings.resize(game.n(), 0.0);
            chances.outcomes.rotate_left(usize::from(reduced.dual));
            found = Some(chances);
            if !is_rare {
                break;
            }
        }
        Ok(found)
    }

    /// `p` is at most 1/2, and 1 − p is exact.
    fn at(game: &Reduced, p: f64, (cut, deviations): (f64, f64), effort: &Effort) -> Result<Self> {
        // The entries are the bits of floats, so that they can turn into integers where they are.
        let (quota, stays) = (game.quota as usize, 1.0 - p);
        let (mut table, mut start, mut end, mut lost) = (vec![0; quota], 0, 1, 1e-300);
        table[0] = 1f64.to_bits();
        for (&weight, cost) in game.weights.iter().rev().zip(joining_costs(game, deviations)) {
            end = quota.min(end + weight as usize);
            let row = &mut table[start..end];
            dispatch!(effort.context.backend, simd => kernel!(simd, join(row, weight as usize, p)));
            start += cut_off(table[start..end].iter_mut(), cut, &mut lost);
            end -= cut_off(table[start..end].iter_mut().rev(), cut, &mut lost);
            effort.spend(cost)?;
        }

        // With a power of two as the scale, the entries add up to less than 2⁶², and each loses less than 1.
        let table = &mut table[start..end];
        let rough = table.iter().map(|&entry| f64::from_bits(entry)).sum::<f64>().max(1e-270);
        let scale = (1u64 << 60) as f64 / f64::from_bits(rough.to_bits() & !((1 << 52) - 1));
        let total = table.iter_mut().fold(0, |sum, entry| {
            *entry = sum + (f64::from_bits(*entry) * scale) as i64 as u64;
            *entry
        });
        let below = |limit: usize| {
            limit.saturating_sub(start).min(table.len()).checked_sub(1).map_or(0, |last| table[last])
        };
        let (odds, mut swings) = (p / stays, Vec::new());
        for weight in game.distinct().map(|weight| weight as usize) {
            let chance = (0..(quota - start).div_ceil(weight)).rev().fold(0.0, |further, step| {
                let limit = quota - step * weight;
                (below(limit) - below(limit.saturating_sub(weight))) as i64 as f64 - odds * further
            });
            swings.push(chance / stays / scale);
            effort.spend(leaving_cost(game, weight as u64))?;
        }
        let (losing, roundings) = (total as f64 / scale, (2 * game.weights.len() + 20) as f64);
        let error = 2.1 * (roundings * ROUNDING * losing + lost + table.len() as f64 / scale);
        Ok(Self { swings: game.spread(swings), outcomes: [losing, 1.0 - losing], error })
    }

    /// Each chance of a swing, over a number that is known to within `error` and one rounding.
    fn over(&self, whole: f64, error: f64) -> Option<Decimals> {
        let (error, values) =
            (error + 2.0 * ROUNDING * whole, self.swings.iter().map(|chance| chance / whole));
        let largest = values.clone().fold(0.0, f64::max);
        let bound = (self.error + largest * error) / (whole - error) + 2.0 * ROUNDING;
        Decimals::new(values, bound).filter(|_| whole > error)
    }

    pub fn banzhaf(&self) -> Option<Decimals> {
        let (n, total) = (self.swings.len() as f64, self.swings.iter().sum::<f64>());
        self.over(total, n * (self.error + ROUNDING * total))
    }

    pub fn penrose(&self) -> Option<Decimals> {
        self.over(1.0, 0.0)
    }

    /// Coleman's power to prevent action, if `winning`, or else to initiate it.
    pub fn coleman(&self, winning: bool) -> Option<Decimals> {
        self.over(2.0 * self.outcomes[usize::from(winning)], 2.0 * self.error)
    }

    pub fn coleman_collective(&self) -> Option<Decimals> {
        Decimals::new([self.outcomes[1]], self.error + ROUNDING)
    }
}

/// Takes in a voter who says yes with chance `p`.
#[inline(always)]
fn join(row: &mut [u64], weight: usize, p: f64) {
    let stays = 1.0 - p;
    add_shifted(row, weight, |no, yes| (stays * f64::from_bits(no) + p * f64::from_bits(yes)).to_bits());
    let unreached = weight.min(row.len());
    row[..unreached].iter_mut().for_each(|no| *no = (stays * f64::from_bits(*no)).to_bits());
}

/// Clears entries as long as they add up to at most `most`. Adds that to `lost`, and returns how many they are.
fn cut_off<'a>(entries: impl Iterator<Item = &'a mut u64>, most: f64, lost: &mut f64) -> usize {
    let (mut count, mut sum) = (0, 0.0);
    for entry in entries {
        if sum + f64::from_bits(*entry) > most {
            break;
        }
        (count, sum) = (count + 1, sum + f64::from_bits(std::mem::take(entry)));
    }
    *lost += sum;
    count
}
