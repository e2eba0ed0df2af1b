//! [`Simd`] in two 256-bit registers.
//!
//! Every `unsafe` block here rests on two facts: an [`Avx2`] exists only if the processor has the
//! features, and a [`Lanes`](super::Lanes) is plain data of the size of the registers that it is turned into.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::simd::{Floats, Simd, Words};

#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    /// # Safety
    /// The processor must have the features that [`Simd::enter`] enables below.
    pub unsafe fn new() -> Self {
        Self(())
    }
}

#[inline(always)]
fn load(a: Floats) -> [__m256; 2] {
    unsafe { transmute(a) }
}

#[inline(always)]
fn load_words(a: Words) -> [__m256i; 2] {
    unsafe { transmute(a) }
}

#[inline(always)]
fn store(a: [__m256; 2]) -> Floats {
    unsafe { transmute(a) }
}

/// Evaluates an expression for the lower and the upper half.
macro_rules! halves {
    ($half:ident => $value:expr) => {
        unsafe {
            let $half = 0;
            let low = $value;
            let $half = 1;
            [low, $value]
        }
    };
}

macro_rules! lanewise {
    ($($name:ident: $intrinsic:ident),*) => {$(
        #[inline(always)]
        fn $name(self, a: Floats, b: Floats) -> Floats {
            store(halves!(half => $intrinsic(load(a)[half], load(b)[half])))
        }
    )*};
}

impl Simd for Avx2 {
    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        unsafe { enabled(work) }
    }

    lanewise!(add: _mm256_add_ps, sub: _mm256_sub_ps, mul: _mm256_mul_ps, div: _mm256_div_ps);
    lanewise!(max: _mm256_max_ps);

    #[inline(always)]
    fn less(self, a: Floats, b: Floats) -> u16 {
        let [low, high] =
            halves!(half => _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LT_OQ>(load(a)[half], load(b)[half])));
        (low | high << 8) as u16
    }

    #[inline(always)]
    fn equal(self, a: Floats, b: Floats) -> u16 {
        let [low, high] =
            halves!(half => _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_EQ_OQ>(load(a)[half], load(b)[half])));
        (low | high << 8) as u16
    }

    #[inline(always)]
    fn select(self, mask: u16, a: Floats, b: Floats) -> Floats {
        store(halves!(half => {
            let to_sign = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
            let signs = _mm256_sllv_epi32(_mm256_set1_epi32(i32::from(mask) >> (8 * half)), to_sign);
            _mm256_blendv_ps(load(b)[half], load(a)[half], _mm256_castsi256_ps(signs))
        }))
    }

    #[inline(always)]
    fn least(self, a: Floats) -> f32 {
        let [low, high] = load(a);
        unsafe {
            let eight = _mm256_min_ps(low, high);
            let four = _mm_min_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps::<1>(eight));
            let two = _mm_min_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_min_ss(two, _mm_movehdup_ps(two)))
        }
    }

    #[inline(always)]
    fn look_up<const SHIFT: u32>(self, table: Floats, words: Words) -> Floats {
        let [low, high] = load(table);
        store(halves!(half => {
            let index = _mm256_srl_epi32(load_words(words)[half], _mm_cvtsi32_si128(SHIFT as i32));
            let upper = _mm256_castsi256_ps(_mm256_slli_epi32::<28>(index));
            _mm256_blendv_ps(_mm256_permutevar8x32_ps(low, index), _mm256_permutevar8x32_ps(high, index), upper)
        }))
    }

    #[inline(always)]
    fn having(self, words: Words, bits: u32) -> u16 {
        let [low, high] = halves!(half => {
            let shared = _mm256_and_si256(load_words(words)[half], _mm256_set1_epi32(bits as i32));
            _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(shared, _mm256_setzero_si256())))
        });
        !(low | high << 8) as u16
    }
}
