//! The tuned parts: tableaus, subset sums and the loops over them. The only home of `unsafe`.
//!
//! Each loop is written once, over [`simd::Simd`], and compiled for each instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod bits;
pub(crate) mod patch;
mod portable;
pub(crate) mod relaxation;
pub(crate) mod sides;
pub(crate) mod simd;
#[cfg(target_arch = "x86_64")]
mod swarm;
pub(crate) mod tableau;
pub(crate) mod wave;
pub(crate) mod wide;
pub mod workloads;

pub use backend::Backend;
pub(crate) use bits::bits;
