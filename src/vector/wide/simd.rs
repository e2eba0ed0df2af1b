//! Sixteen lanes of 32 bits, on each back end.
//!
//! No operation is fused or approximate, so all back ends give the same bits.

use std::array::from_fn;

use super::pattern::dominated;
use crate::vector::backend::Backend;
#[cfg(target_arch = "x86_64")]
use crate::vector::backend::Kind;

/// The number of lanes.
pub const LANES: usize = 16;

/// One vector in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes<T>(pub [T; LANES]);

/// Numbers.
pub type Floats = Lanes<f32>;
/// Patterns, or positions in a table.
pub type Words = Lanes<u32>;

/// An instruction set. Holding a value proves that the processor has it.
///
/// The provided methods are the plain forms, which the others must equal on all numbers but NaN.
pub trait Simd: Copy {
    /// Runs `work` as a function compiled for this instruction set. Mark it `#[inline(always)]`.
    fn enter<R>(self, work: impl FnOnce() -> R) -> R;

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
    fn look_up<const SHIFT: u32>(self, table: Floats, words: Words) -> Floats {
        Lanes(from_fn(|i| table.0[(words.0[i] >> SHIFT) as usize % LANES]))
    }

    /// The lanes that have any of `bits`.
    #[inline(always)]
    fn having(self, words: Words, bits: u32) -> u16 {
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

/// Plain Rust.
#[derive(Clone, Copy)]
struct Portable;

impl Simd for Portable {
    #[inline(never)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// Work that is written once for all back ends.
pub trait Job {
    type Output;

    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// Runs `job` on `backend`.
pub fn dispatch<J: Job>(backend: Backend, job: J) -> J::Output {
    match backend.kind() {
        // SAFETY: a `Backend` holds a kind only after its features were detected.
        #[cfg(target_arch = "x86_64")]
        Kind::Avx512 => job.run(unsafe { super::avx512::Avx512::new() }),
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Kind::Avx2 => job.run(unsafe { super::avx2::Avx2::new() }),
        _ => job.run(Portable),
    }
}
