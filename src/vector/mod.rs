//! Vector primitives for each instruction set, and the one place that picks among them.
//!
//! A loop is written once, over [`Simd`], in the module whose subject it is. All `unsafe` of vector code is here.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod bits;
mod dispatch;
mod lanes;
pub(crate) mod matrix;
mod offset;
mod operators;
mod portable;
#[cfg(target_arch = "x86_64")]
pub(crate) mod registers;
mod simd;

#[cfg(target_arch = "x86_64")]
pub(crate) use avx512::Avx512;
pub use backend::Backend;
pub(crate) use backend::Kind;
pub(crate) use bits::{bits, take_lowest};
pub(crate) use dispatch::{Token, dispatch, kernel, with_features};
pub(crate) use lanes::{CacheLine, Floats, LANES, Lanes, dominated};
pub(crate) use offset::Offset;
pub(crate) use portable::Portable;
pub(crate) use simd::Simd;
