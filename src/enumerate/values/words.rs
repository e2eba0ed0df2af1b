//! Masks of 32 bits, and exact division, in lanes of 16.

use crate::vector::Simd;

/// No price and no slope of the program for z_C, times the determinant, is larger than this in size.
const MAX_ENTRY: i16 = 1020;
/// A pivot computes each entry times 2 to this power, modulo 2¹⁶, and then shifts it.
pub const SHIFT: u8 = (i16::MAX / MAX_ENTRY).ilog2() as u8;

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

/// The number that gives 2^[`SHIFT`], modulo 2¹⁶, when it is multiplied by `det`, and the lanes that have none.
#[inline(always)]
pub fn inverse<S: Simd>(simd: S, det: S::Words) -> (S::Words, S::Mask) {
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
