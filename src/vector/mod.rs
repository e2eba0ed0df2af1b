//! The tuned parts: tableaus, subset sums and the loops over them. The only home of `unsafe`.
//!
//! Each loop is written once, over [`simd::Simd`], and compiled for each instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod bits;
mod dispatch;
mod lanes;
pub(crate) mod patch;
mod portable;
pub(crate) mod relaxation;
pub(crate) mod sides;
pub(crate) mod simd;
#[cfg(target_arch = "x86_64")]
mod swarm;
pub(crate) mod tableau;
pub(crate) mod wave;
pub mod workloads;

pub use backend::Backend;
pub(crate) use backend::Kind;
pub(crate) use bits::bits;
pub(crate) use dispatch::{Token, dispatch, kernel, with_features};
pub(crate) use lanes::{Floats, LANES, Lanes, dominated};
pub(crate) use simd::Simd;
