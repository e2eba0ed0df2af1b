//! Safe access to AVX-512 registers, for a loop that has no form on the other back ends and names its intrinsics.
//!
//! Safety of each transmutation: both types are plain integers, of one size, and a register is aligned for both.

use std::arch::x86_64::*;
use std::mem::transmute;

/// 32 lanes of 32 bits.
pub type Pair = [__m512i; 2];

pub const fn from_words(words: [i16; 32]) -> __m512i {
    unsafe { transmute(words) }
}

#[inline(always)]
pub fn as_words(register: &__m512i) -> &[i16; 32] {
    unsafe { transmute(register) }
}

pub const fn from_lanes(lanes: [u32; 32]) -> Pair {
    unsafe { transmute(lanes) }
}

#[inline(always)]
pub fn as_lanes(pair: &Pair) -> &[u32; 32] {
    unsafe { transmute(pair) }
}

/// Appends the chosen lanes.
#[inline]
#[target_feature(enable = "avx512f,popcnt")]
pub fn append(list: &mut Vec<u32>, chosen: u16, lanes: __m512i) {
    list.reserve(16);
    // SAFETY: there is room for all 16, and the first so many are written.
    unsafe {
        _mm512_storeu_si512(
            list.as_mut_ptr().add(list.len()).cast(),
            _mm512_maskz_compress_epi32(chosen, lanes),
        );
        list.set_len(list.len() + chosen.count_ones() as usize);
    }
}

/// The chosen lanes, and then zeros.
#[inline]
#[target_feature(enable = "avx512f")]
pub fn compressed(chosen: u16, lanes: __m512i) -> [u32; 16] {
    unsafe { transmute(_mm512_maskz_compress_epi32(chosen, lanes)) }
}

/// `with_avx512!(simd, |a: A, b: B| -> R { … })` evaluates the block on the caller's `a` and `b`, in a function
/// that may call AVX-512 intrinsics, and other functions with those target features, as safe code.
macro_rules! with_avx512 {
    ($simd:expr, |$($name:ident: $type:ty),*| -> $output:ty $work:block) => {{
        $crate::vector::with_features!(avx512, fn avx512($($name: $type),*) -> $output $work);
        let _: $crate::vector::Avx512 = $simd;
        #[allow(unsafe_code)]
        // SAFETY: the caller holds an `Avx512`, which proves that the processor has the features.
        unsafe { avx512($($name),*) }
    }};
}

pub(crate) use with_avx512;
