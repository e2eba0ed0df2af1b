//! The back end for every other processor: loops of fixed length, which the compiler vectorises.

use std::array::from_fn;

use super::backend::Kind;
use super::lanes::CacheLine;
use super::matrix::{Combination, Divisor, MINUS_ONE, Matrix, Row, SUBTRACTED, SUMMED, det, falling};
use super::operators::{operators, slice_of_words};
use super::simd::Simd;

#[derive(Clone, Copy)]
pub struct Portable;

#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Words([i16; 16]);

slice_of_words!(Words);
operators!(Words, |a, b|
    Add::add => from_fn(|i| a[i].wrapping_add(b[i])),
    Sub::sub => from_fn(|i| a[i].wrapping_sub(b[i])),
    Mul::mul => from_fn(|i| a[i].wrapping_mul(b[i])),
    BitAnd::bitand => from_fn(|i| a[i] & b[i]),
    BitOr::bitor => from_fn(|i| a[i] | b[i]),
    BitXor::bitxor => from_fn(|i| a[i] ^ b[i]),
);

impl std::ops::Not for Words {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(from_fn(|i| !self.0[i]))
    }
}

/// Bit `i` says whether `a[i] > b[i]`.
#[inline(always)]
fn above(a: [i16; 32], b: [i16; 32]) -> u32 {
    let bits: [u16; 32] = from_fn(|i| if a[i] > b[i] { 1 << (i % 16) } else { 0 });
    let half = |bits: &[u16]| u32::from(bits.iter().fold(0, |mask, bit| mask | bit));
    half(&bits[..16]) | half(&bits[16..]) << 16
}

impl Simd for Portable {
    const KIND: Kind = Kind::Portable;
    const WIDTH: usize = 16;

    type Words = Words;
    type Mask = Words;
    type SubsetSums = [i16; SUBTRACTED + 1];
    /// For each row, all ones in the lanes whose subset holds it.
    type Subsets = [[i16; 32]; SUMMED];

    #[inline(always)]
    fn words(self, word: i16) -> Words {
        Words([word; 16])
    }

    #[inline(always)]
    fn larger(self, a: Words, b: Words) -> Words {
        Words(from_fn(|i| a.0[i].max(b.0[i])))
    }

    #[inline(always)]
    fn shifted(self, a: Words, bits: u8) -> Words {
        Words(from_fn(|i| a.0[i] >> bits))
    }

    #[inline(always)]
    fn greater(self, a: Words, b: Words) -> Self::Mask {
        Words(from_fn(|i| -i16::from(a.0[i] > b.0[i])))
    }

    #[inline(always)]
    fn same(self, a: Words, b: Words) -> Self::Mask {
        Words(from_fn(|i| -i16::from(a.0[i] == b.0[i])))
    }

    #[inline(always)]
    fn blend(self, mask: Self::Mask, yes: Words, no: Words) -> Words {
        no ^ ((yes ^ no) & mask)
    }

    #[inline(always)]
    fn chosen(self, mask: Self::Mask) -> u32 {
        // Opaque, or the compiler also takes the code that made the mask out of vectors.
        let quads = std::hint::black_box(&mask.0).as_chunks::<4>().0;
        let packed =
            |quad: &[i16; 4]| quad.iter().rev().fold(0, |word, &lane| word << 16 | u64::from(lane as u16));
        let bits = (0..4).fold(0, |bits, i| bits | packed(&quads[i]) & 0x0008_0004_0002_0001 << (4 * i));
        (bits.wrapping_mul(0x0001_0001_0001_0001) >> 48) as u32
    }

    #[inline(always)]
    fn add_if(self, mask: Self::Mask, a: Words, b: Words) -> Words {
        a + (mask & b)
    }

    #[inline(always)]
    fn positive(self, line: &CacheLine) -> u32 {
        above(line.0, [0; 32])
    }

    #[inline(always)]
    fn sums_above(
        self,
        sums: &Self::SubsetSums,
        subsets: &Self::Subsets,
        bound: i16,
        bounded: &CacheLine,
    ) -> u32 {
        let mut total = [-sums[SUBTRACTED]; 32];
        for (&value, holds) in sums.iter().zip(subsets) {
            total = from_fn(|i| total[i].wrapping_add(holds[i] & value));
        }
        above(total, from_fn(|i| bound & bounded.0[i]))
    }

    #[inline(always)]
    fn combine(self, matrix: &Matrix, combination: &Combination) -> Row {
        let mut sum = combination.rows[6].of(matrix).0.map(i16::wrapping_neg);
        for part in 0..6 {
            let row = &combination.rows[part].of(matrix).0;
            sum = from_fn(|i| sum[i].wrapping_add(row[i]));
        }
        Row(sum.map(|word| word.wrapping_mul(combination.sign)))
    }

    #[inline(always)]
    fn any_positive(self, pivots: &Row) -> i16 {
        pivots.0.into_iter().fold(0, i16::max)
    }

    #[inline(always)]
    fn least_ratio(self, above: &Row, below: &Row) -> usize {
        let keys: [i32; SUMMED + 2] = from_fn(|column| {
            let ratio = (f32::from(above.0[column]) / f32::from(below.0[column])).to_bits() as i32;
            (ratio & !15 | column as i32 | -i32::from(below.0[column] <= 0)) & i32::MAX
        });
        keys.into_iter().fold(i32::MAX, i32::min) as usize % 16
    }

    #[inline(always)]
    fn eliminate(self, matrix: &Matrix, pivots: &Row, column: usize, divisor: Divisor) -> Matrix {
        let (mut next, new) = (Matrix::default(), pivots.0[column % 16]);
        let scale = new.wrapping_mul(divisor.inverse);
        // With the determinant taken off the pivot's own lane, the same formula leaves that lane as it is.
        let own: [i16; 16] = from_fn(|i| det(matrix) & -i16::from(i as i16 == column as i16));
        let pivots: [i16; 16] = from_fn(|i| pivots.0[i].wrapping_sub(own[i]).wrapping_mul(divisor.inverse));
        for (next, Row(old)) in next.iter_mut().zip(&matrix[..MINUS_ONE]) {
            let slope = old[column % 16];
            next.0 = from_fn(|i| {
                old[i].wrapping_mul(scale).wrapping_sub(pivots[i].wrapping_mul(slope)) >> (divisor.shift % 16)
            });
        }
        next[MINUS_ONE].0[0] = -new;
        next
    }

    #[inline(always)]
    fn subset_sums(self, matrix: &Matrix) -> (Self::SubsetSums, u32) {
        (from_fn(|row| matrix[row].0[0]), falling(matrix))
    }

    #[inline(always)]
    fn subsets(self, CacheLine(masks): &CacheLine) -> Self::Subsets {
        from_fn(|row| from_fn(|i| -(masks[i] >> row & 1)))
    }
}
