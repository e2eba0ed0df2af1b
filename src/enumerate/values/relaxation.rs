//! z_C by a warm-started dual simplex, with the program of one class in each 16-bit lane.
//!
//! z_C is the largest total of prices under which no fitting pattern costs more than 1. Some optimal prices rise
//! with the lengths, so the program asks for that, and only the patterns of a [`Patterns`] can be the dearest.
//! The tableaus are fraction-free, and `docs/mathematics.md` bounds their entries.
//!
//! The pivoting rules only guide. A result stands only if its prices are feasible and no share is negative.

use std::array::from_fn;

use super::patterns::Patterns;
use crate::enumerate::region::MAX_OPEN;
use crate::vector::{Offset, Simd, bits, kernel};

/// No price and no slope, times the determinant, is larger than this in size.
const MAX_ENTRY: i16 = 1020;
/// A pivot computes each entry times 2 to this power, modulo 2¹⁶, and then shifts it.
const SHIFT: u8 = (i16::MAX / MAX_ENTRY).ilog2() as u8;

/// A constraint is a word. Its lowest bits are a pattern, and from here on it has the pattern's open lane.
const LANE: u8 = 10;
/// In place of a lane: the pattern fits throughout.
const FIXED: i16 = i16::MIN;
/// In place of a lane: the price of the one item of the pattern is no less than the one before it, or than 0.
const RISING: i16 = FIXED | 1 << LANE;

/// A mask of open lanes for each program, as its lower and its upper 16 bits.
pub type Halves<S> = [<S as Simd>::Words; 2];

#[inline(always)]
pub fn get<S: Simd>([low, high]: &Halves<S>, program: usize) -> u32 {
    u32::from(low[program] as u16) | u32::from(high[program] as u16) << 16
}

#[inline(always)]
pub fn set<S: Simd>([low, high]: &mut Halves<S>, program: usize, mask: u32) {
    (low[program], high[program]) = (mask as i16, (mask >> 16) as i16);
}

/// A pattern, ready to be priced.
#[derive(Clone, Copy)]
struct Priced<S: Simd> {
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
    open: [Priced<S>; MAX_OPEN],
    fixed: Vec<Priced<S>>,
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
            open: [Priced { halves: [Offset::new(0); 2], constraint: 0 }; MAX_OPEN],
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
            Priced {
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

            // The column of the pivot, or the sum of the columns whose bounds are raised.
            let (lane, unfit) =
                (lane_mask(simd, constraint), [fitting[0] ^ simd.words(-1), fitting[1] ^ simd.words(-1)]);
            let (mut column, mut share, mut less, mut changes) = ([zero; N], zero, [zero; N], zero);
            for j in 0..N {
                let own = simd.same(edge, simd.words(j as i16));
                let lanes = &mut self.lanes[j];
                let raised = !simd.same(lanes[0] & unfit[0] | lanes[1] & unfit[1], zero) & !pivoting;
                let changed = own | raised;
                for (entry, slopes) in column.iter_mut().zip(&self.slopes) {
                    *entry = simd.add_if(changed, *entry, slopes[j]);
                }
                share = simd.add_if(own, share, self.shares[j]);
                *lanes = [simd.blend(changed, lane[0], lanes[0]), simd.blend(changed, lane[1], lanes[1])];
                changes = simd.add_if(changed, changes, simd.words(1 << j));
                // With the determinant taken off the pivot's own column, the same formula leaves that as it is.
                less[j] = simd.add_if(own, slack[j], zero - self.det);
            }
            let value = simd.blend(pivoting, value, self.det);
            self.raised = (self.raised | changes) ^ simd.blend(pivoting, changes, zero);

            let wide = simd.chosen(too_wide);
            let saved = (wide != 0).then(|| self.wide_steps(wide, slope, (value, less), (column, share)));
            let (scale, value) = (slope * inverse, value * inverse);
            for less in &mut less {
                *less = *less * inverse;
            }
            for row in 0..N {
                self.prices[row] = simd.shifted(self.prices[row] * scale - column[row] * value, SHIFT);
                for (entry, &less) in self.slopes[row].iter_mut().zip(&less) {
                    *entry = simd.shifted(*entry * scale - column[row] * less, SHIFT);
                }
            }
            for (entry, &less) in self.shares.iter_mut().zip(&less) {
                *entry = simd.shifted(*entry * scale - share * less, SHIFT);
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

    /// The entries after a step, in 32 bits, for the programs whose determinant is too wide for words.
    #[cold]
    #[inline(never)]
    fn wide_steps(
        &self,
        programs: u32,
        slope: S::Words,
        (value, less): (S::Words, [S::Words; N]),
        (column, share): ([S::Words; N], S::Words),
    ) -> Vec<i16> {
        let mut entries = Vec::with_capacity(programs.count_ones() as usize * (N + 2) * N);
        for program in bits(programs) {
            let wide = |words: &S::Words| i32::from(words[program]);
            let mut push = |entry, column, less| {
                entries
                    .push(((wide(entry) * wide(&slope) - wide(column) * wide(less)) / wide(&self.det)) as i16)
            };
            for row in 0..N {
                push(&self.prices[row], &column[row], &value);
                push(&self.shares[row], &share, &less[row]);
                (0..N).for_each(|edge| push(&self.slopes[row][edge], &column[row], &less[edge]));
            }
        }
        entries
    }

    #[cold]
    #[inline(never)]
    fn overwrite(&mut self, programs: u32, entries: &[i16]) {
        for (program, entries) in bits(programs).zip(entries.chunks((N + 2) * N)) {
            for (row, entries) in entries.chunks(N + 2).enumerate() {
                (self.prices[row][program], self.shares[row][program]) = (entries[0], entries[1]);
                self.slopes[row]
                    .iter_mut()
                    .zip(&entries[2..])
                    .for_each(|(slope, &entry)| slope[program] = entry);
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

/// The number that gives 2^[`SHIFT`], modulo 2¹⁶, when it is multiplied by `det`, and the lanes that have none.
#[inline(always)]
fn inverse<S: Simd>(simd: S, det: S::Words) -> (S::Words, S::Mask) {
    let (one, mut odd, mut power) = (simd.words(1), det, simd.words(1 << SHIFT));
    for _ in 0..SHIFT {
        let even = simd.disjoint(odd, one);
        (odd, power) =
            (simd.blend(even, simd.shifted(odd, 1), odd), simd.blend(even, simd.shifted(power, 1), power));
    }
    // The first guess is right in 5 bits, and each of Newton's steps doubles that.
    let mut inverse = (odd + odd + odd) ^ simd.words(2);
    for _ in 0..2 {
        inverse = inverse * (simd.words(2) - odd * inverse);
    }
    (inverse * power, simd.disjoint(odd, one))
}
