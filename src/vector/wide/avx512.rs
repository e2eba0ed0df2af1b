//! [`Simd`] in one 512-bit register.
//!
//! Every `unsafe` block here rests on two facts: an [`Avx512`] exists only if the processor has the
//! features, and a [`Lanes`] is plain data of the size of the registers that it is turned into.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::pattern::BORROWS;
use super::simd::{Floats, Lanes, Simd, Words};

#[derive(Clone, Copy)]
pub(super) struct Avx512(());

impl Avx512 {
    /// # Safety
    /// The processor must have the features that [`Simd::enter`] enables below.
    pub unsafe fn new() -> Self {
        Self(())
    }
}

#[inline(always)]
fn load(a: Floats) -> __m512 {
    unsafe { transmute(a) }
}

#[inline(always)]
fn load_words(a: Words) -> __m512i {
    unsafe { transmute(a) }
}

#[inline(always)]
fn store(a: __m512) -> Floats {
    unsafe { transmute(a) }
}

macro_rules! lanewise {
    ($($name:ident: $intrinsic:ident),*) => {$(
        #[inline(always)]
        fn $name(self, a: Floats, b: Floats) -> Floats {
            store(unsafe { $intrinsic(load(a), load(b)) })
        }
    )*};
}

impl Simd for Avx512 {
    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        unsafe { enabled(work) }
    }

    lanewise!(add: _mm512_add_ps, sub: _mm512_sub_ps, mul: _mm512_mul_ps, div: _mm512_div_ps);
    lanewise!(max: _mm512_max_ps);

    #[inline(always)]
    fn splat(self, value: f32) -> Floats {
        store(unsafe { _mm512_set1_ps(value) })
    }

    #[inline(always)]
    fn less(self, a: Floats, b: Floats) -> u16 {
        unsafe { _mm512_cmp_ps_mask::<_CMP_LT_OQ>(load(a), load(b)) }
    }

    #[inline(always)]
    fn equal(self, a: Floats, b: Floats) -> u16 {
        unsafe { _mm512_cmp_ps_mask::<_CMP_EQ_OQ>(load(a), load(b)) }
    }

    #[inline(always)]
    fn select(self, mask: u16, a: Floats, b: Floats) -> Floats {
        store(unsafe { _mm512_mask_blend_ps(mask, load(b), load(a)) })
    }

    #[inline(always)]
    fn least(self, a: Floats) -> f32 {
        unsafe { _mm512_reduce_min_ps(load(a)) }
    }

    #[inline(always)]
    fn look_up<const SHIFT: u32>(self, table: Floats, words: Words) -> Floats {
        store(unsafe { _mm512_permutexvar_ps(_mm512_srli_epi32::<SHIFT>(load_words(words)), load(table)) })
    }

    #[inline(always)]
    fn having(self, words: Words, bits: u32) -> u16 {
        unsafe { _mm512_test_epi32_mask(load_words(words), _mm512_set1_epi32(bits as i32)) }
    }

    #[inline(always)]
    fn compare(self, profiles: &Lanes<u64>, profile: u64) -> (u16, u16) {
        unsafe {
            let [low, high]: [__m512i; 2] = transmute(*profiles);
            let one = _mm512_set1_epi64(profile as i64);
            (dominated(low, one) | dominated(high, one) << 8, dominated(one, low) | dominated(one, high) << 8)
        }
    }
}

#[inline(always)]
unsafe fn dominated(a: __m512i, b: __m512i) -> u16 {
    const XOR_OF_THREE: i32 = 0x96;
    unsafe {
        let borrows = _mm512_ternarylogic_epi64::<XOR_OF_THREE>(_mm512_sub_epi64(b, a), a, b);
        _mm512_testn_epi64_mask(borrows, _mm512_set1_epi64(BORROWS as i64)).into()
    }
}
