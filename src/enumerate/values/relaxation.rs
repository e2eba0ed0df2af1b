//! z_C by a warm-started dual simplex, with the program of one class in each 16-bit lane.
//!
//! z_C is the largest total of prices under which no fitting pattern costs more than 1. Some optimal prices rise
//! with the lengths, so the program asks for that, and only the patterns of a [`Patterns`] can be the dearest.
//! The tableaus are fraction-free, and `docs/mathematics.md` bounds their entries.
//!
//! The pivoting rules only guide. A result stands only if its prices are feasible and no share is negative.

use std::array::from_fn;

use super::patterns::Patterns;
use super::words::{Halves, SHIFT, inverse};
use crate::enumerate::region::MAX_OPEN;
use crate::vector::{Offset, Simd, bits, kernel};

/// A constraint is a word. Its lowest bits are a pattern, and from here on it has the pattern's open lane.
const LANE: u8 = 10;
/// In place of a lane: the pattern fits throughout.
const FIXED: i16 = i16::MIN;
/// In place of a lane: the price of the one item of the pattern is no less than the one before it, or than 0.
const RISING: i16 = FIXED | 1 << LANE;

/// A pattern, ready to be priced.
#[derive(Clone, Copy)]
struct PricedPattern<S: Simd> {
    /// Its first five items and its others, as entries of [`Relaxations::sums`].
    halves: [Offset<S::Words, 64>; 2],
    /// Its constraint.
    constraint: i16,
}

/// What [`Relaxations::look`] finds.
pub struct Violations<S: Simd> {
    /// A constraint that the prices break, or 0.
    pub constraint: S::Words,
    /// The open lanes whose pattern costs more than 1, whether it fits or not.
    pub too_dear: Halves<S>,
    /// The total of the prices, times the determinant.
    pub total: S::Words,
}

/// `S::WIDTH` programs on `N` items. With fewer items, the rows of the first are zero.
pub struct Relaxations<S: Simd, const N: usize> {
    pub det: S::Words,
    /// By item, times the determinant.
    prices: [S::Words; N],
    /// By item and edge: how the price changes along the edge, times the determinant.
    slopes: [[S::Words; N]; N],
    /// By edge: how the total falls along it, which is the share of its pattern in the cover.
    shares: [S::Words; N],
    /// By edge: the open lane of the pattern that it leaves, if there is one.
    lanes: [Halves<S>; N],
    /// The edges whose pattern has ceased to fit, as bits. Its bound is then 2, which as a rule drives it out.
    raised: S::Words,
    /// The prices of the subsets of the first five items. Then those of the others, less 1.
    sums: [S::Words; 64],
    open: [PricedPattern<S>; MAX_OPEN],
    fixed: Vec<PricedPattern<S>>,
    /// The number of rows that have no item.
    absent: usize,
}

impl<S: Simd, const N: usize> Relaxations<S, N> {
    #[inline(always)]
    pub fn new(simd: S, n: usize) -> Self {
        let zero = simd.words(0);
        Self {
            det: zero,
            prices: [zero; N],
            slopes: [[zero; N]; N],
            shares: [zero; N],
            raised: zero,
            lanes: [[zero; 2]; N],
            sums: [zero; 64],
            open: [PricedPattern { halves: [Offset::new(0); 2], constraint: 0 }; MAX_OPEN],
            fixed: Vec::new(),
            absent: N - n,
        }
    }

    /// Gives the chosen programs the first basis: all prices are 1, and edge `j` lowers those up to row `j`.
    #[inline(always)]
    pub fn restart(&mut self, simd: S, chosen: S::Mask) {
        self.det = simd.blend(chosen, simd.words(1), self.det);
        self.raised = simd.blend(chosen, simd.words(0), self.raised);
        for row in 0..N {
            let present = i16::from(row >= self.absent);
            self.prices[row] = simd.blend(chosen, simd.words(present), self.prices[row]);
            for (edge, slope) in self.slopes[row].iter_mut().enumerate() {
                *slope = simd.blend(chosen, simd.words(-present * i16::from(row <= edge)), *slope);
            }
            let share = (row + 1).saturating_sub(self.absent) as i16;
            self.shares[row] = simd.blend(chosen, simd.words(share), self.shares[row]);
            // The one pattern of this basis is the longest item alone, which fits in every class.
            for half in &mut self.lanes[row] {
                *half = simd.blend(chosen, simd.words(0), *half);
            }
        }
    }

    /// Turns to other patterns, and restarts every program.
    #[inline(always)]
    pub fn set_patterns(&mut self, simd: S, patterns: &Patterns) {
        self.restart(simd, simd.same(self.det, self.det));
        let priced = |pattern: u16, lane: i16| {
            let rows = usize::from(pattern) << self.absent;
            PricedPattern {
                halves: [Offset::new(rows % 32), Offset::new(32 + rows / 32 % 32)],
                constraint: rows as i16 | lane,
            }
        };
        self.open = from_fn(|lane| priced(patterns.open[lane], (lane as i16) << LANE));
        self.fixed.clear();
        self.fixed.extend(patterns.fixed.iter().map(|&pattern| priced(pattern, FIXED)));
    }

    /// Finds the dearest of the patterns that fit, given the open lanes whose patterns do.
    #[inline(always)]
    pub fn look(&mut self, simd: S, fitting: &Halves<S>) -> Violations<S> {
        kernel!(simd, {
            let zero = simd.words(0);
            for (half, base) in [zero, zero - self.det].into_iter().enumerate() {
                let mut prices = [zero; 5];
                for (price, row) in prices.iter_mut().zip(5 * half..N) {
                    *price = self.prices[row];
                }
                let [a, b, c, d, e] = prices;
                let four = [base, base + a, base + b, base + a + b];
                let eight = [zero, c, d, c + d, e, c + e, d + e, c + d + e];
                for (i, &more) in eight[..1 << (N - 5 * half).min(5) >> 2].iter().enumerate() {
                    for (j, &base) in four.iter().enumerate() {
                        self.sums[32 * half + 4 * i + j] = base + more;
                    }
                }
            }

            // Patterns come before the order of the prices, which saves pivots.
            let (mut constraint, mut worst, mut too_dear) = (zero, zero, [zero; 2]);
            for row in (0..N).rev() {
                let falls =
                    simd.greater(if row == 0 { zero } else { self.prices[row - 1] }, self.prices[row]);
                constraint = simd.blend(falls, simd.words(RISING | 1 << row), constraint);
            }
            for pattern in &self.fixed {
                let excess = *pattern.halves[0].of(&self.sums) + *pattern.halves[1].of(&self.sums);
                constraint =
                    simd.blend(simd.greater(excess, worst), simd.words(pattern.constraint), constraint);
                worst = simd.larger(worst, excess);
            }
            for half in 0..2 {
                for (bit, pattern) in self.open[16 * half..][..16].iter().enumerate() {
                    let excess = *pattern.halves[0].of(&self.sums) + *pattern.halves[1].of(&self.sums);
                    let bit = simd.words(1 << bit);
                    too_dear[half] = simd.add_if(simd.greater(excess, zero), too_dear[half], bit);
                    let excess = simd.blend(simd.disjoint(fitting[half], bit), zero, excess);
                    constraint =
                        simd.blend(simd.greater(excess, worst), simd.words(pattern.constraint), constraint);
                    worst = simd.larger(worst, excess);
                }
            }
            Violations {
                constraint,
                too_dear,
                total: self.sums[31] + self.sums[31 + (1 << (N - 5))] + self.det,
            }
        })
    }

    /// The open lanes whose patterns have a share in the cover. Then the programs whose cover has a pattern
    /// that has ceased to fit, and those with a negative share, which a ratio test that wrapped can leave.
    #[inline(always)]
    pub fn cover(&self, simd: S) -> (Halves<S>, S::Mask, S::Mask) {
        let zero = simd.words(0);
        let (mut lanes, mut edges, mut signs) = ([zero; 2], zero, zero);
        for edge in 0..N {
            let used = simd.greater(self.shares[edge], zero);
            for (lanes, &own) in lanes.iter_mut().zip(&self.lanes[edge]) {
                // No two edges have the same lane.
                *lanes = simd.add_if(used, *lanes, own);
            }
            edges = simd.add_if(used, edges, simd.words(1 << edge));
            signs = signs | self.shares[edge];
        }
        (lanes, !simd.disjoint(edges, self.raised), simd.greater(zero, signs))
    }

    /// Makes `constraint` bind in the programs that have one. In the others, raises the bounds of the patterns
    /// that are not `fitting`.
    #[inline(always)]
    pub fn step(&mut self, simd: S, constraint: S::Words, fitting: &Halves<S>) {
        kernel!(simd, {
            let zero = simd.words(0);
            let (value, slack) = self.slack(simd, constraint);
            let (edge, slope) = self.ratio_test(simd, &slack);
            let pivoting = simd.greater(slope, zero);
            let edge = simd.blend(pivoting, edge, simd.words(-1));
            let slope = simd.blend(pivoting, slope, self.det);
            let (inverse, too_wide) = inverse(simd, self.det);

            let (lane, all) = (lane_mask(simd, constraint), simd.words(-1));
            let unfit = [fitting[0] ^ all, fitting[1] ^ all];
            let (mut changed, mut changes, mut less) = ([pivoting; N], zero, slack);
            for j in 0..N {
                let (own, lanes) = (simd.same(edge, simd.words(j as i16)), &mut self.lanes[j]);
                changed[j] = own | !simd.same(lanes[0] & unfit[0] | lanes[1] & unfit[1], zero) & !pivoting;
                *lanes =
                    [simd.blend(changed[j], lane[0], lanes[0]), simd.blend(changed[j], lane[1], lanes[1])];
                changes = simd.add_if(changed[j], changes, simd.words(1 << j));
                // With the determinant taken off the pivot's own column, the same formula leaves that as it is.
                less[j] = simd.add_if(own, less[j], zero - self.det);
            }
            self.raised = (self.raised | changes) ^ simd.blend(pivoting, changes, zero);

            // To raise a bound by 1 is to go back along its edge, which is the same formula with other numbers.
            let value = simd.blend(pivoting, value, self.det);
            let wide = simd.chosen(too_wide);
            let saved = (wide != 0).then(|| self.wide_steps(wide, changes, slope, value, less));
            let (scale, value) = (slope * inverse, value * inverse);
            for less in &mut less {
                *less = *less * inverse;
            }
            for row in 0..N + 1 {
                let (slopes, mut column) = (self.slopes.get_mut(row).unwrap_or(&mut self.shares), zero);
                for j in 0..N {
                    column = simd.add_if(changed[j], column, slopes[j]);
                }
                for j in 0..N {
                    slopes[j] = simd.shifted(slopes[j] * scale - column * less[j], SHIFT);
                }
                if let Some(price) = self.prices.get_mut(row) {
                    *price = simd.shifted(*price * scale - column * value, SHIFT);
                }
            }
            self.det = slope;
            if let Some(saved) = saved {
                self.overwrite(wide, &saved);
            }
        })
    }

    /// The slack of a constraint at the vertex, and along each edge. All are 0 where there is no constraint.
    #[inline(always)]
    fn slack(&self, simd: S, constraint: S::Words) -> (S::Words, [S::Words; N]) {
        let zero = simd.words(0);
        let rising = simd.same(constraint & simd.words(RISING), simd.words(RISING));
        let plus = simd.blend(rising, constraint, zero);
        let minus = simd.blend(rising, simd.shifted(constraint & simd.words((1 << LANE) - 1), 1), constraint);
        let (mut value, mut slack) = (simd.blend(rising, zero, self.det), [zero; N]);
        for row in 0..N {
            let factor = (simd.shifted(plus, row as u8) & simd.words(1))
                - (simd.shifted(minus, row as u8) & simd.words(1));
            value = value + self.prices[row] * factor;
            for (slack, &slope) in slack.iter_mut().zip(&self.slopes[row]) {
                *slack = *slack + slope * factor;
            }
        }
        (value, slack)
    }

    /// Of the edges along which the slack rises, one that costs least for what it gains, and the slope there.
    /// Edges meet in a tournament, which keeps the chain of dependent instructions short.
    #[inline(always)]
    fn ratio_test(&self, simd: S, slack: &[S::Words; N]) -> (S::Words, S::Words) {
        let (mut edges, mut shares, mut slopes) = ([simd.words(0); N], self.shares, *slack);
        for (j, edge) in edges.iter_mut().enumerate() {
            *edge = simd.words(j as i16);
        }
        for round in 0..4 {
            for pair in 0..N.div_ceil(2) {
                let (a, b) = (pair << (round + 1), (2 * pair + 1) << round);
                if b < N {
                    let better = simd.greater(slopes[b], simd.words(0))
                        & !simd.greater(shares[b] * slopes[a], shares[a] * slopes[b]);
                    edges[a] = simd.blend(better, edges[b], edges[a]);
                    shares[a] = simd.blend(better, shares[b], shares[a]);
                    slopes[a] = simd.blend(better, slopes[b], slopes[a]);
                }
            }
        }
        (edges[0], slopes[0])
    }

    /// The rows after a step, by products of 32 bits, for the programs whose determinant words cannot divide by.
    #[cold]
    #[inline(never)]
    fn wide_steps(
        &self,
        programs: u32,
        changes: S::Words,
        slope: S::Words,
        value: S::Words,
        less: [S::Words; N],
    ) -> Vec<(i16, [i16; N])> {
        let mut rows = Vec::with_capacity(programs.count_ones() as usize * (N + 1));
        for program in bits(programs) {
            let wide = |words: &S::Words| i32::from(words[program]);
            for (row, slopes) in self.slopes.iter().chain([&self.shares]).enumerate() {
                let column: i32 = bits(changes[program] as u16).map(|j| wide(&slopes[j])).sum();
                let next = |entry, less| {
                    ((wide(entry) * wide(&slope) - column * wide(less)) / wide(&self.det)) as i16
                };
                rows.push((
                    self.prices.get(row).map_or(0, |price| next(price, &value)),
                    from_fn(|j| next(&slopes[j], &less[j])),
                ));
            }
        }
        rows
    }

    #[cold]
    #[inline(never)]
    fn overwrite(&mut self, programs: u32, rows: &[(i16, [i16; N])]) {
        for (program, rows) in bits(programs).zip(rows.chunks(N + 1)) {
            self.prices.iter_mut().zip(rows).for_each(|(price, row)| price[program] = row.0);
            for (slopes, row) in self.slopes.iter_mut().chain([&mut self.shares]).zip(rows) {
                slopes.iter_mut().zip(row.1).for_each(|(slope, entry)| slope[program] = entry);
            }
        }
    }
}

/// The open lane of each constraint, as a mask.
#[inline(always)]
fn lane_mask<S: Simd>(simd: S, constraint: S::Words) -> Halves<S> {
    let (zero, mut bit) = (simd.words(0), simd.words(1));
    for place in 0..4 {
        let keeps = simd.disjoint(constraint, simd.words(1 << (LANE + place)));
        bit = simd.blend(keeps, bit, bit * simd.words(1 << (1 << place)));
    }
    let bit = simd.blend(simd.greater(constraint, zero), bit, zero);
    let low = simd.blend(simd.disjoint(constraint, simd.words(16 << LANE)), bit, zero);
    [low, bit - low]
}
