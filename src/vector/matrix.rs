//! Small matrices of 16-bit words, with a row in a vector.

use super::offset::Offset;

/// The rows below this are those of [`Simd::subset_sums`](super::Simd::subset_sums).
pub const SUMMED: usize = 10;
/// The row that is taken off each subset sum.
pub const SUBTRACTED: usize = 11;
/// The row that starts with minus the determinant, and is otherwise zero. The rows before it are eliminated.
pub const MINUS_ONE: usize = 12;
/// The row of zeros, which pads a [`Combination`].
pub const ZERO: usize = 13;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(32))]
pub struct Row(pub [i16; 16]);

pub type Matrix = [Row; ZERO + 1];

/// ±(six rows − one row).
#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
pub struct Combination {
    /// The last is subtracted.
    pub rows: [Offset<Row, { ZERO + 1 }>; 7],
    pub sign: i16,
}

impl Combination {
    /// `plus` is a mask of at most six rows.
    pub fn new(sign: i16, mut plus: u16, minus: usize) -> Self {
        assert!(plus.count_ones() <= 6 && plus < 1 << ZERO);
        let mut rows = [Offset::new(minus); 7];
        for row in &mut rows[..6] {
            *row = Offset::new((plus.trailing_zeros() as usize).min(ZERO));
            plus &= plus.wrapping_sub(1);
        }
        Self { rows, sign }
    }
}

/// Exact division modulo 2¹⁶: multiply by the inverse of the odd part, then shift out the rest.
#[derive(Clone, Copy, Debug)]
pub struct Divisor {
    pub inverse: i16,
    pub shift: u16,
}

impl Divisor {
    pub const fn new(det: i16) -> Self {
        // The odd residues modulo 2¹⁶ form a group of exponent 2¹⁴.
        let inverse = (det >> det.trailing_zeros()).wrapping_pow((1 << 14) - 1);
        Self { inverse, shift: det.trailing_zeros() as u16 }
    }
}

#[inline(always)]
pub(super) fn det(matrix: &Matrix) -> i16 {
    -matrix[MINUS_ONE].0[0]
}

/// The mask of [`Simd::subset_sums`](super::Simd::subset_sums).
#[inline(always)]
pub(super) fn falling(matrix: &Matrix) -> u32 {
    let falls = |row: usize| u32::from(matrix[row].0[0] < if row == 0 { 0 } else { matrix[row - 1].0[0] });
    (0..SUBTRACTED).rev().fold(0, |mask, row| 2 * mask + falls(row))
}
