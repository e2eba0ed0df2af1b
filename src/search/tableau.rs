//! A fraction-free simplex tableau with one vector a row.
//!
//! Entries are whole numbers held in `f32`. They stay exact while the products in a pivot are below
//! about 2²¹ times the scale, and nothing here checks that. A tableau therefore only *proposes*: its
//! users check each certificate that they read from it, by sums that [`FloatTableau::is_small`] makes exact.

use std::array::from_fn;

use super::pattern::{MAX_ITEMS, Pattern};
use crate::vector::{Floats, LANES, Lanes, Simd, bits};

/// The lane of a row's constant term.
pub const CONSTANT: usize = LANES - 1;

/// With entries below this, every sum of up to 32 of them is exact.
const LIMIT: f32 = 524_288.0;

/// Adding and subtracting this rounds a number below 2²² to a whole one, and leaves a larger one large.
const ROUNDER: f32 = 12_582_912.0;

/// Row `i` says: `scale` × variable `i` = the constant + Σ lane `j` × the slack of constraint `j`.
/// The first rows belong to the items.
#[derive(Clone, Copy)]
pub struct FloatTableau {
    pub rows: [Floats; LANES],
    pub scale: f32,
}

impl FloatTableau {
    /// Each of `n` items as the sum of the steps between it and the shorter ones, which are the slacks.
    pub fn of_steps(n: usize) -> Self {
        let row = |item| Lanes(from_fn(|lane| f32::from(item <= lane && lane < n)));
        Self { rows: from_fn(row), scale: 1.0 }
    }

    /// Whether the scale is positive, and it and the rows of `n` items are small enough to be summed exactly.
    #[inline(always)]
    pub fn is_small<S: Simd>(&self, simd: S, n: usize) -> bool {
        let mut small = u16::MAX;
        for &row in &self.rows[..n] {
            small &= simd.less(simd.mul(row, row), simd.splat(LIMIT * LIMIT));
        }
        small == u16::MAX && (1.0..LIMIT).contains(&self.scale)
    }

    /// The sums of the rows of `n` items, as a function on patterns.
    #[inline(always)]
    pub fn fill<S: Simd>(&self, simd: S, n: usize, sums: &mut RowSums) {
        for item in 0..MAX_ITEMS {
            if item < 12 || n > 12 {
                let (table, bit) = (&mut sums.0[item / 4], 1 << (item % 4));
                for lower in 0..bit {
                    table[bit + lower] = simd.add(table[lower], self.rows[item]);
                }
            }
        }
    }

    /// The sum of the rows of a pattern's items.
    #[inline(always)]
    pub fn sum<S: Simd>(&self, simd: S, pattern: Pattern) -> Floats {
        let mut sum = simd.splat(0.0);
        for item in bits(pattern) {
            sum = simd.add(sum, self.rows[item % LANES]);
        }
        sum
    }

    /// The row with the scale in the lanes of `mask`, and nothing else.
    #[inline(always)]
    pub fn unit<S: Simd>(&self, simd: S, mask: u16) -> Floats {
        simd.select(mask, simd.splat(self.scale), simd.splat(0.0))
    }

    /// Replaces the constraint of `lane` by the one whose slack has the row `slack`, in the first `rows` rows.
    /// Returns `false` if the result is plainly useless.
    #[inline(always)]
    #[must_use]
    pub fn pivot<S: Simd>(&mut self, simd: S, rows: usize, slack: Floats, lane: usize) -> bool {
        let lane = lane % LANES;
        let pivot = slack.0[lane];
        let inverse = (1.0 / self.scale).copysign(pivot);
        let slack = simd.select(1 << lane, simd.splat(pivot - self.scale), slack);
        let (keep, take) = (simd.splat(pivot * inverse), simd.mul(slack, simd.splat(inverse)));
        let rounder = simd.splat(ROUNDER);
        for row in &mut self.rows[..rows] {
            let next = simd.sub(simd.mul(*row, keep), simd.mul(simd.splat(row.0[lane]), take));
            *row = simd.sub(simd.add(next, rounder), rounder);
        }
        self.scale = pivot.abs();
        (1.0..LIMIT).contains(&self.scale)
    }

    /// One lane of the rows of `n` items, as a function on patterns.
    #[inline(always)]
    pub fn column<S: Simd>(&self, simd: S, n: usize, lane: usize) -> PatternSums {
        let mut tables = [simd.splat(0.0); 4];
        for item in 0..MAX_ITEMS {
            if item < 12 || n > 12 {
                let value = simd.splat(self.rows[item].0[lane % LANES]);
                let table = &mut tables[item / 4];
                *table =
                    simd.select([0xAAAA, 0xCCCC, 0xF0F0, 0xFF00][item % 4], simd.add(*table, value), *table);
            }
        }
        PatternSums { tables, n }
    }
}

/// The sum of a tableau's rows over any pattern, by a table for each four items.
#[derive(Default)]
pub struct RowSums([[Floats; 16]; 4]);

impl RowSums {
    #[inline(always)]
    pub fn of<S: Simd>(&self, simd: S, pattern: Pattern) -> Floats {
        let (tables, pattern) = (&self.0, pattern as usize);
        let low = simd.add(tables[0][pattern & 15], tables[1][pattern >> 4 & 15]);
        simd.add(low, simd.add(tables[2][pattern >> 8 & 15], tables[3][pattern >> 12 & 15]))
    }
}

/// The sum of given numbers over any pattern, by a table for each four items.
#[derive(Clone, Copy)]
pub struct PatternSums {
    tables: [Floats; 4],
    n: usize,
}

impl PatternSums {
    /// The sums of 16 patterns.
    #[inline(always)]
    pub fn of<S: Simd>(&self, simd: S, patterns: Lanes<u32>) -> Floats {
        let [a, b, c, d] = self.tables;
        let low = simd.add(simd.look_up::<0>(a, patterns), simd.look_up::<4>(b, patterns));
        let sums = simd.add(low, simd.look_up::<8>(c, patterns));
        if self.n > 12 { simd.add(sums, simd.look_up::<12>(d, patterns)) } else { sums }
    }

    /// The sum of one pattern.
    #[inline(always)]
    pub fn of_one(&self, pattern: Pattern) -> f32 {
        let part = |table: usize| self.tables[table].0[pattern as usize >> (4 * table) & 15];
        part(0) + part(1) + part(2) + part(3)
    }

    /// In lane `i`, the number of item `i` less that of the next item, if there is one.
    #[inline(always)]
    pub fn steps<S: Simd>(&self, simd: S) -> Floats {
        const ITEMS: Lanes<u32> =
            Lanes([1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 0, 0]);
        const NEXT: Lanes<u32> = Lanes([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 15]);
        let values = simd.select((1 << self.n) - 1, self.of(simd, ITEMS), simd.splat(0.0));
        simd.sub(values, simd.look_up::<0>(values, NEXT))
    }
}

/// The least of many numbers, and where it is.
#[derive(Clone, Copy)]
pub struct Least {
    values: Floats,
    vectors: Floats,
}

impl Least {
    /// Only numbers below `limit` count.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, limit: f32) -> Self {
        Self { values: simd.splat(limit), vectors: simd.splat(0.0) }
    }

    /// Takes in the lanes of `mask` of the vector with this number.
    #[inline(always)]
    pub fn see<S: Simd>(&mut self, simd: S, vector: usize, values: Floats, mask: u16) {
        let better = simd.less(values, self.values) & mask;
        self.values = simd.select(better, values, self.values);
        self.vectors = simd.select(better, simd.splat(vector as i32 as f32), self.vectors);
    }

    /// The least number, its vector and its lane.
    #[inline(always)]
    pub fn find<S: Simd>(&self, simd: S) -> (f32, usize, usize) {
        let least = simd.least(self.values);
        let lane = (!simd.less(simd.splat(least), self.values)).trailing_zeros() as usize % LANES;
        (least, self.vectors.0[lane] as u16 as usize, lane)
    }
}
