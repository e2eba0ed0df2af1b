//! The back end for AVX-512: a register holds two rows, or the sums of 32 subsets.
//!
//! Safety of every block: an [`Avx512`] exists only if the processor has the features, so the instructions are there, and
//! each transmutation is between plain integers of one size.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::backend::Kind;
use super::lanes::{BORROWS, CacheLine, Floats, Lanes};
use super::matrix::{Combination, Divisor, Matrix, Row, SUBTRACTED, ZERO, det};
use super::operators::{operators, slice_of_words};
use super::simd::Simd;

#[derive(Clone, Copy)]
pub struct Avx512(pub(super) ());

macro_rules! words {
    (|$lane:ident| $word:expr) => {
        const {
            let mut words = [0i16; 32];
            let mut $lane = 0;
            while $lane < 32 {
                words[$lane] = ($word) as i16;
                $lane += 1;
            }
            transmute::<[i16; 32], __m512i>(words)
        }
    };
}

/// The subset sums are three tables: rows 0 to 3 in lanes 0 to 15, rows 4 to 6 less `SUBTRACTED` in
/// lanes 16 to 23, and rows 7 to 9 in the rest. This is the row that `bit` of a lane adds to it.
const fn addend(lane: usize, bit: usize) -> usize {
    match (lane, bit) {
        (16..24, 3) => SUBTRACTED,
        (24.., 3) => ZERO,
        _ if lane >> bit & 1 == 0 => ZERO,
        (..16, _) => bit,
        (16..24, _) => 4 + bit,
        _ => 7 + bit,
    }
}

#[inline(always)]
fn row(row: &Row) -> __m256i {
    unsafe { transmute(*row) }
}

#[inline(always)]
fn floats(a: Floats) -> __m512 {
    unsafe { transmute(a) }
}

#[inline(always)]
fn integers(a: Lanes<u32>) -> __m512i {
    unsafe { transmute(a) }
}

#[inline(always)]
fn from_floats(a: __m512) -> Floats {
    unsafe { transmute(a) }
}

macro_rules! lanewise {
    ($($name:ident: $intrinsic:ident),*) => {$(
        #[inline(always)]
        fn $name(self, a: Floats, b: Floats) -> Floats {
            from_floats(unsafe { $intrinsic(floats(a), floats(b)) })
        }
    )*};
}

/// Invariant: made only by a value of the back end.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Words(__m512i);

slice_of_words!(Words);
operators!(Words, |a, b|
    Add::add => unsafe { _mm512_add_epi16(a, b) },
    Sub::sub => unsafe { _mm512_sub_epi16(a, b) },
    Mul::mul => unsafe { _mm512_mullo_epi16(a, b) },
    BitAnd::bitand => unsafe { _mm512_and_si512(a, b) },
    BitOr::bitor => unsafe { _mm512_or_si512(a, b) },
    BitXor::bitxor => unsafe { _mm512_xor_si512(a, b) },
);

impl Simd for Avx512 {
    const KIND: Kind = Kind::Avx512;
    const WIDTH: usize = 32;

    type Words = Words;
    type Mask = u32;
    type SubsetSums = __m512i;
    type Subsets = [__m512i; 3];

    lanewise!(add: _mm512_add_ps, sub: _mm512_sub_ps, mul: _mm512_mul_ps, div: _mm512_div_ps);
    lanewise!(max: _mm512_max_ps);

    #[inline(always)]
    fn splat(self, value: f32) -> Floats {
        from_floats(unsafe { _mm512_set1_ps(value) })
    }

    #[inline(always)]
    fn less(self, a: Floats, b: Floats) -> u16 {
        unsafe { _mm512_cmp_ps_mask::<_CMP_LT_OQ>(floats(a), floats(b)) }
    }

    #[inline(always)]
    fn equal(self, a: Floats, b: Floats) -> u16 {
        unsafe { _mm512_cmp_ps_mask::<_CMP_EQ_OQ>(floats(a), floats(b)) }
    }

    #[inline(always)]
    fn select(self, mask: u16, a: Floats, b: Floats) -> Floats {
        from_floats(unsafe { _mm512_mask_blend_ps(mask, floats(b), floats(a)) })
    }

    #[inline(always)]
    fn least(self, a: Floats) -> f32 {
        unsafe { _mm512_reduce_min_ps(floats(a)) }
    }

    #[inline(always)]
    fn look_up<const SHIFT: u32>(self, table: Floats, words: Lanes<u32>) -> Floats {
        from_floats(unsafe {
            _mm512_permutexvar_ps(_mm512_srli_epi32::<SHIFT>(integers(words)), floats(table))
        })
    }

    #[inline(always)]
    fn having(self, words: Lanes<u32>, bits: u32) -> u16 {
        unsafe { _mm512_test_epi32_mask(integers(words), _mm512_set1_epi32(bits as i32)) }
    }

    #[inline(always)]
    fn compare(self, profiles: &Lanes<u64>, profile: u64) -> (u16, u16) {
        unsafe {
            let [low, high]: [__m512i; 2] = transmute(*profiles);
            let one = _mm512_set1_epi64(profile as i64);
            (dominated(low, one) | dominated(high, one) << 8, dominated(one, low) | dominated(one, high) << 8)
        }
    }

    #[inline(always)]
    fn words(self, word: i16) -> Words {
        Words(unsafe { _mm512_set1_epi16(word) })
    }

    #[inline(always)]
    fn larger(self, a: Words, b: Words) -> Words {
        Words(unsafe { _mm512_max_epi16(a.0, b.0) })
    }

    #[inline(always)]
    fn shifted(self, a: Words, bits: u8) -> Words {
        Words(unsafe { _mm512_sra_epi16(a.0, _mm_cvtsi32_si128(bits.into())) })
    }

    #[inline(always)]
    fn greater(self, a: Words, b: Words) -> Self::Mask {
        unsafe { _mm512_cmpgt_epi16_mask(a.0, b.0) }
    }

    #[inline(always)]
    fn same(self, a: Words, b: Words) -> Self::Mask {
        unsafe { _mm512_cmpeq_epi16_mask(a.0, b.0) }
    }

    #[inline(always)]
    fn blend(self, mask: Self::Mask, yes: Words, no: Words) -> Words {
        Words(unsafe { _mm512_mask_blend_epi16(mask, no.0, yes.0) })
    }

    #[inline(always)]
    fn chosen(self, mask: Self::Mask) -> u32 {
        mask
    }

    #[inline(always)]
    fn add_if(self, mask: Self::Mask, a: Words, b: Words) -> Words {
        Words(unsafe { _mm512_mask_add_epi16(a.0, mask, a.0, b.0) })
    }

    #[inline(always)]
    fn positive(self, line: &CacheLine) -> u32 {
        unsafe { _mm512_cmpgt_epi16_mask(transmute::<CacheLine, __m512i>(*line), _mm512_setzero_si512()) }
    }

    #[inline(always)]
    fn sums_above(
        self,
        sums: &Self::SubsetSums,
        subsets: &Self::Subsets,
        bound: i16,
        bounded: &CacheLine,
    ) -> u32 {
        unsafe {
            let two = Words(_mm512_permutexvar_epi16(subsets[0], *sums))
                + Words(_mm512_permutexvar_epi16(subsets[1], *sums));
            let bounds = self.words(bound) & Words(transmute::<CacheLine, __m512i>(*bounded));
            self.greater(two + Words(_mm512_permutexvar_epi16(subsets[2], *sums)), bounds)
        }
    }

    #[inline(always)]
    fn combine(self, matrix: &Matrix, combination: &Combination) -> Row {
        unsafe { super::avx2::combine(matrix, combination) }
    }

    #[inline(always)]
    fn any_positive(self, pivots: &Row) -> i16 {
        unsafe { _mm256_cmpgt_epi16_mask(row(pivots), _mm256_setzero_si256()) as i16 }
    }

    #[inline(always)]
    fn least_ratio(self, above: &Row, below: &Row) -> usize {
        unsafe {
            let above = _mm512_cvtepi32_ps(_mm512_cvtepi16_epi32(row(above)));
            let below = _mm512_cvtepi16_epi32(row(below));
            let positive = _mm512_cmpgt_epi32_mask(below, _mm512_setzero_si512());
            let ratios =
                _mm512_mask_div_ps(_mm512_set1_ps(f32::MAX), positive, above, _mm512_cvtepi32_ps(below));
            let columns = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            let keys = _mm512_and_si512(_mm512_castps_si512(ratios), _mm512_set1_epi32(!15));
            _mm512_reduce_min_epi32(_mm512_or_si512(keys, columns)) as usize % 16
        }
    }

    #[inline(always)]
    fn eliminate(self, matrix: &Matrix, pivots: &Row, column: usize, divisor: Divisor) -> Matrix {
        unsafe {
            let mut pairs: [__m512i; 7] = transmute(*matrix);
            let new = pivots.0[column % 16];
            let chosen = _mm512_set1_epi16(column as i16);
            let spread = _mm512_add_epi16(chosen, words!(|lane| lane / 16 * 16));
            let scale = _mm512_set1_epi16(new.wrapping_mul(divisor.inverse));
            // With the determinant taken off the pivot's own lane, the same formula leaves that lane as it is.
            let pivots = _mm512_broadcast_i64x4(row(pivots));
            let own = _mm512_cmpeq_epi16_mask(chosen, words!(|lane| lane % 16));
            let pivots = _mm512_mask_sub_epi16(pivots, own, pivots, _mm512_set1_epi16(det(matrix)));
            let pivots = _mm512_mullo_epi16(pivots, _mm512_set1_epi16(divisor.inverse));
            let shift = _mm_cvtsi32_si128(divisor.shift.into());
            for pair in &mut pairs[..6] {
                let moved = _mm512_mullo_epi16(pivots, _mm512_permutexvar_epi16(spread, *pair));
                *pair = _mm512_sra_epi16(_mm512_sub_epi16(_mm512_mullo_epi16(*pair, scale), moved), shift);
            }
            pairs[6] = _mm512_zextsi128_si512(_mm_cvtsi32_si128((-new as u16).into()));
            transmute(pairs)
        }
    }

    #[inline(always)]
    fn subset_sums(self, matrix: &Matrix) -> (__m512i, u32) {
        unsafe {
            let pairs: [__m512i; 7] = transmute(*matrix);
            let firsts = words!(|lane| lane % 4 * 16);
            let values = _mm512_ternarylogic_epi32::<0xfe>(
                _mm512_maskz_permutex2var_epi16(0x00f, pairs[0], firsts, pairs[1]),
                _mm512_maskz_permutex2var_epi16(0x0f0, pairs[2], firsts, pairs[3]),
                _mm512_maskz_permutex2var_epi16(0xf00, pairs[4], firsts, pairs[5]),
            );
            let values = opaque(values);
            let low = _mm512_castsi512_si256(values);
            let before = _mm512_castsi512_si256(words!(|lane| if lane == 0 { ZERO } else { lane - 1 }));
            let falling = _mm256_cmpgt_epi16_mask(_mm256_permutexvar_epi16(before, low), low);
            let two = _mm512_add_epi16(
                _mm512_permutexvar_epi16(words!(|lane| addend(lane, 0)), values),
                _mm512_permutexvar_epi16(words!(|lane| addend(lane, 1)), values),
            );
            let three =
                _mm512_add_epi16(two, _mm512_permutexvar_epi16(words!(|lane| addend(lane, 2)), values));
            let last = _mm512_permutexvar_epi16(words!(|lane| addend(lane, 3)), values);
            let sums = _mm512_mask_sub_epi16(_mm512_add_epi16(three, last), 0x00ff_0000, three, last);
            (sums, u32::from(falling) & ((1 << SUBTRACTED) - 1))
        }
    }

    #[inline(always)]
    fn subsets(self, masks: &CacheLine) -> [__m512i; 3] {
        unsafe {
            let masks: __m512i = transmute(*masks);
            [
                _mm512_and_si512(masks, _mm512_set1_epi16(15)),
                _mm512_add_epi16(
                    _mm512_and_si512(_mm512_srli_epi16::<4>(masks), _mm512_set1_epi16(7)),
                    _mm512_set1_epi16(16),
                ),
                _mm512_add_epi16(_mm512_srli_epi16::<7>(masks), _mm512_set1_epi16(24)),
            ]
        }
    }
}

/// Hides a value from the optimiser, which would otherwise merge the shuffles around it into dearer ones.
#[inline]
#[target_feature(enable = "avx512f")]
fn opaque(mut words: __m512i) -> __m512i {
    unsafe {
        std::arch::asm!("/* {0} */", inout(zmm_reg) words, options(pure, nomem, nostack, preserves_flags))
    };
    words
}

#[inline(always)]
unsafe fn dominated(a: __m512i, b: __m512i) -> u16 {
    const XOR_OF_THREE: i32 = 0x96;
    unsafe {
        let borrows = _mm512_ternarylogic_epi64::<XOR_OF_THREE>(_mm512_sub_epi64(b, a), a, b);
        _mm512_testn_epi64_mask(borrows, _mm512_set1_epi64(BORROWS as i64)).into()
    }
}
