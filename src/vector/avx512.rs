//! The back end for AVX-512: a register holds two rows, or the sums of 32 coalitions.
//!
//! Safety of every block: an [`Avx512`] exists only if the processor has the features, so the instructions are there, and
//! each transmutation is between plain integers of one size.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::backend::Kind;
use super::lanes::{BORROWS, Floats, Lanes};
use super::simd::{Conditions, Divisor, Line, Simd, WAYS};
use super::tableau::{LIMIT, Recipe, Row, TOP, Tableau, ZERO};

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

/// A vertex is three tables of subset sums: rows 0 to 3 in lanes 0 to 15, rows 4 to 6 less the limit in
/// lanes 16 to 23, and rows 7 to 9 in the rest. This is the row that `bit` of a lane adds to it.
const fn addend(lane: usize, bit: usize) -> usize {
    match (lane, bit) {
        (16..24, 3) => LIMIT,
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

impl Simd for Avx512 {
    type Words = __m512i;
    type Vertex = __m512i;
    type Probe = [__m512i; 3];

    const KIND: Kind = Kind::Avx512;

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
    fn load(self, lanes: &Line) -> __m512i {
        unsafe { transmute(*lanes) }
    }

    #[inline(always)]
    fn store(self, words: __m512i) -> Line {
        unsafe { transmute(words) }
    }

    #[inline(always)]
    fn words(self, word: i16) -> __m512i {
        unsafe { _mm512_set1_epi16(word) }
    }

    #[inline(always)]
    fn plus(self, a: __m512i, b: __m512i) -> __m512i {
        unsafe { _mm512_add_epi16(a, b) }
    }

    #[inline(always)]
    fn and(self, a: __m512i, b: __m512i) -> __m512i {
        unsafe { _mm512_and_si512(a, b) }
    }

    #[inline(always)]
    fn above(self, a: __m512i, b: __m512i) -> u32 {
        unsafe { _mm512_cmpgt_epi16_mask(a, b) }
    }

    #[inline(always)]
    fn pick(self, a: __m512i, b: __m512i, yes: __m512i, no: __m512i) -> __m512i {
        unsafe { _mm512_mask_blend_epi16(self.above(a, b), no, yes) }
    }

    #[inline(always)]
    fn dearest(self, mut keys: [__m512i; 2], patterns: [__m512i; 2]) -> u16 {
        unsafe {
            for (key, pattern) in keys.iter_mut().zip(patterns) {
                let clamped = _mm512_min_epi16(_mm512_max_epi16(*key, self.words(0)), self.words(31));
                *key = _mm512_or_si512(_mm512_slli_epi16::<10>(clamped), pattern);
            }
            let keys = _mm512_max_epi16(keys[0], keys[1]);
            super::avx2::largest(_mm256_max_epi16(
                _mm512_castsi512_si256(keys),
                _mm512_extracti64x4_epi64::<1>(keys),
            ))
        }
    }

    #[inline(always)]
    fn slack(self, tableau: &Tableau, recipe: &Recipe) -> Row {
        unsafe { super::avx2::slack(tableau, recipe) }
    }

    #[inline(always)]
    fn rising(self, slack: &Row) -> i16 {
        unsafe { _mm256_cmpgt_epi16_mask(row(slack), _mm256_setzero_si256()) as i16 }
    }

    #[inline(always)]
    fn entering(self, cost: &Row, slack: &Row) -> usize {
        unsafe {
            let cost = _mm512_cvtepi32_ps(_mm512_cvtepi16_epi32(row(cost)));
            let slack = _mm512_cvtepi16_epi32(row(slack));
            let helpful = _mm512_cmpgt_epi32_mask(slack, _mm512_setzero_si512());
            let ratios =
                _mm512_mask_div_ps(_mm512_set1_ps(f32::MAX), helpful, cost, _mm512_cvtepi32_ps(slack));
            let edges = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            let keys = _mm512_and_si512(_mm512_castps_si512(ratios), _mm512_set1_epi32(!15));
            _mm512_reduce_min_epi32(_mm512_or_si512(keys, edges)) as usize % 16
        }
    }

    #[inline(always)]
    fn pivot(self, tableau: &Tableau, slack: &Row, edge: usize, divisor: Divisor) -> Tableau {
        unsafe {
            let mut pairs: [__m512i; 7] = transmute(*tableau);
            let new = slack.0[edge % 16];
            let chosen = self.words(edge as i16);
            let column = self.plus(chosen, words!(|lane| lane / 16 * 16));
            let scale = self.words(new.wrapping_mul(divisor.inverse));
            // With the determinant taken off the pivot's own lane, the same formula leaves that lane as it is.
            let slack = _mm512_broadcast_i64x4(row(slack));
            let own = _mm512_cmpeq_epi16_mask(chosen, words!(|lane| lane % 16));
            let slack = _mm512_mask_sub_epi16(slack, own, slack, self.words(tableau.det()));
            let slack = _mm512_mullo_epi16(slack, self.words(divisor.inverse));
            let shift = _mm_cvtsi32_si128(divisor.shift.into());
            for pair in &mut pairs[..6] {
                let moved = _mm512_mullo_epi16(slack, _mm512_permutexvar_epi16(column, *pair));
                *pair = _mm512_sra_epi16(_mm512_sub_epi16(_mm512_mullo_epi16(*pair, scale), moved), shift);
            }
            pairs[6] = _mm512_zextsi128_si512(_mm_cvtsi32_si128((-new as u16).into()));
            transmute(pairs)
        }
    }

    #[inline(always)]
    fn vertex(self, tableau: &Tableau) -> (__m512i, u32) {
        unsafe {
            let pairs: &[__m512i; 7] = transmute(tableau);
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
            let two = self.plus(
                _mm512_permutexvar_epi16(words!(|lane| addend(lane, 0)), values),
                _mm512_permutexvar_epi16(words!(|lane| addend(lane, 1)), values),
            );
            let three = self.plus(two, _mm512_permutexvar_epi16(words!(|lane| addend(lane, 2)), values));
            let last = _mm512_permutexvar_epi16(words!(|lane| addend(lane, 3)), values);
            let sums = _mm512_mask_sub_epi16(self.plus(three, last), 0x00ff_0000, three, last);
            (sums, u32::from(falling) & ((2 << TOP) - 1))
        }
    }

    #[inline(always)]
    fn probe(self, coalitions: __m512i) -> [__m512i; 3] {
        unsafe {
            [
                self.and(coalitions, self.words(15)),
                self.plus(self.and(_mm512_srli_epi16::<4>(coalitions), self.words(7)), self.words(16)),
                self.plus(_mm512_srli_epi16::<7>(coalitions), self.words(24)),
            ]
        }
    }

    #[inline(always)]
    fn excess(self, vertex: &__m512i, probe: &[__m512i; 3]) -> __m512i {
        unsafe {
            let two = self.plus(
                _mm512_permutexvar_epi16(probe[0], *vertex),
                _mm512_permutexvar_epi16(probe[1], *vertex),
            );
            self.plus(two, _mm512_permutexvar_epi16(probe[2], *vertex))
        }
    }

    #[inline(always)]
    fn matching(self, conditions: &Conditions, long: u32) -> usize {
        unsafe {
            let [masks, values]: &[[__m512i; WAYS / 16]; 2] = transmute(conditions);
            let (long, mut found) = (_mm512_set1_epi32(long as i32), 0);
            for i in 0..WAYS / 16 {
                found |= u64::from(_mm512_cmpeq_epi32_mask(self.and(long, masks[i]), values[i])) << (16 * i);
            }
            found.trailing_zeros() as usize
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
