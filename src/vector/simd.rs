//! What a back end provides.

use std::array::from_fn;
use std::ops::{Add, BitAnd, BitOr, BitXor, DerefMut, Mul, Not, Sub};

use super::backend::Kind;
use super::lanes::{CacheLine, Floats, LANES, Lanes, dominated};
use super::matrix::{Combination, Divisor, Matrix, Row};

/// An instruction set. Holding a value of the type, or of its [`Simd::Words`], proves that the processor has it.
///
/// Arithmetic on 16-bit words wraps. No operation on floats is fused or approximate. So all back ends give the
/// same bits, but for NaN. The provided methods are plain forms, which a back end may replace.
pub trait Simd: Copy + 'static {
    /// Invariant: only the back end that `Backend::token` makes for a kind has that kind.
    const KIND: Kind;
    /// The number of lanes of [`Simd::Words`]: 16 or 32.
    const WIDTH: usize;

    /// A vector of 16-bit words. As a slice it gives its lanes.
    type Words: Copy
        + Add<Output = Self::Words>
        + Sub<Output = Self::Words>
        + Mul<Output = Self::Words>
        + BitAnd<Output = Self::Words>
        + BitOr<Output = Self::Words>
        + BitXor<Output = Self::Words>
        + DerefMut<Target = [i16]>;
    /// A choice of the lanes of a vector of words.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask> + Not<Output = Self::Mask>;
    /// Tables from which the sum of any subset of a column can be looked up.
    type SubsetSums: Copy;
    /// 32 subsets, ready to be looked up.
    type Subsets: Copy;

    // Words, lane by lane.

    /// `word` in every lane.
    fn words(self, word: i16) -> Self::Words;
    fn larger(self, a: Self::Words, b: Self::Words) -> Self::Words;
    /// Shifts to the right, and keeps the sign.
    fn shifted(self, a: Self::Words, bits: u8) -> Self::Words;
    fn greater(self, a: Self::Words, b: Self::Words) -> Self::Mask;
    fn same(self, a: Self::Words, b: Self::Words) -> Self::Mask;
    /// `yes` in the lanes of `mask`, and `no` in the others.
    fn blend(self, mask: Self::Mask, yes: Self::Words, no: Self::Words) -> Self::Words;
    /// Bit `i` says whether lane `i` is chosen.
    fn chosen(self, mask: Self::Mask) -> u32;

    /// `a + b` in the lanes of `mask`, and `a` in the others.
    fn add_if(self, mask: Self::Mask, a: Self::Words, b: Self::Words) -> Self::Words;

    /// The lanes in which `a` and `b` have no bit in common.
    #[inline(always)]
    fn disjoint(self, a: Self::Words, b: Self::Words) -> Self::Mask {
        self.same(a & b, self.words(0))
    }

    // Rows of 16 words, and matrices of them.

    /// Bit `i` says whether word `i` is positive.
    fn positive(self, line: &CacheLine) -> u32;
    /// A positive number if some entry is positive, and otherwise 0.
    fn any_positive(self, row: &Row) -> i16;
    fn combine(self, matrix: &Matrix, combination: &Combination) -> Row;
    /// Of the first 12 columns in which `below` is positive, the first with the least `above / below`.
    ///
    /// The ratios are compared as `f32` with the column in the last four bits. That is exact if no ratio is
    /// negative, and any two that are unequal differ by more than 2⁻¹⁹ of their size.
    fn least_ratio(self, above: &Row, below: &Row) -> usize;
    /// A step of fraction-free elimination, modulo 2¹⁶. With `p = row[column]`, entry `a[j]` of each row `a`
    /// becomes `(a[j] * p - row[j] * a[column]) / det`, except that `column` stays. The new determinant is `p`.
    /// It is exact if each result still fits a word when it is shifted left by the divisor's shift.
    fn eliminate(self, matrix: &Matrix, row: &Row, column: usize, divisor: Divisor) -> Matrix;
    /// The sums of the first column over the subsets of the rows below `SUMMED`, each less its entry in row
    /// `SUBTRACTED`. Also a mask of the rows below `SUBTRACTED` whose entry is below the one before, or below 0.
    fn subset_sums(self, matrix: &Matrix) -> (Self::SubsetSums, u32);
    /// Each word is a mask of rows.
    fn subsets(self, masks: &CacheLine) -> Self::Subsets;
    /// Bit `i` says whether the sum of subset `i` is above `bound & bounded[i]`.
    fn sums_above(
        self,
        sums: &Self::SubsetSums,
        subsets: &Self::Subsets,
        bound: i16,
        bounded: &CacheLine,
    ) -> u32;

    // Sixteen lanes of 32 bits.

    #[inline(always)]
    fn splat(self, value: f32) -> Floats {
        Lanes([value; LANES])
    }

    #[inline(always)]
    fn add(self, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| a.0[i] + b.0[i]))
    }

    #[inline(always)]
    fn sub(self, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| a.0[i] - b.0[i]))
    }

    #[inline(always)]
    fn mul(self, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| a.0[i] * b.0[i]))
    }

    #[inline(always)]
    fn div(self, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| a.0[i] / b.0[i]))
    }

    #[inline(always)]
    fn max(self, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| if a.0[i] > b.0[i] { a.0[i] } else { b.0[i] }))
    }

    /// The lanes in which `a < b`.
    #[inline(always)]
    fn less(self, a: Floats, b: Floats) -> u16 {
        (0..LANES).fold(0, |mask, i| mask | u16::from(a.0[i] < b.0[i]) << i)
    }

    /// The lanes in which `a == b`. As everywhere, NaN fails the comparison.
    #[inline(always)]
    fn equal(self, a: Floats, b: Floats) -> u16 {
        (0..LANES).fold(0, |mask, i| mask | u16::from(a.0[i] == b.0[i]) << i)
    }

    /// `a` in the lanes of `mask`, and `b` in the others.
    #[inline(always)]
    fn select(self, mask: u16, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| if mask >> i & 1 == 1 { a.0[i] } else { b.0[i] }))
    }

    /// The least lane.
    #[inline(always)]
    fn least(self, a: Floats) -> f32 {
        a.0.into_iter().fold(f32::INFINITY, |least, x| if x < least { x } else { least })
    }

    /// The entry of `table` that each word names in its four bits from `SHIFT` up.
    #[inline(always)]
    fn look_up<const SHIFT: u32>(self, table: Floats, words: Lanes<u32>) -> Floats {
        Lanes(from_fn(|i| table.0[(words.0[i] >> SHIFT) as usize % LANES]))
    }

    /// The lanes that have any of `bits`.
    #[inline(always)]
    fn having(self, words: Lanes<u32>, bits: u32) -> u16 {
        (0..LANES).fold(0, |mask, i| mask | u16::from(words.0[i] & bits != 0) << i)
    }

    /// The lanes whose profile is dominated by `profile`, and those whose profile dominates it.
    #[inline(always)]
    fn compare(self, profiles: &Lanes<u64>, profile: u64) -> (u16, u16) {
        (0..LANES).fold((0, 0), |(below, above), i| {
            let lane = profiles.0[i];
            (
                below | u16::from(dominated(lane, profile)) << i,
                above | u16::from(dominated(profile, lane)) << i,
            )
        })
    }
}
