//! The one place where a back end is picked, and the one way into code that uses its instructions.

use super::backend::{Backend, Kind};
use super::portable::Portable;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

/// The [`Simd`](super::Simd) value of a back end.
pub enum Token {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    Portable(Portable),
}

impl Backend {
    /// No other code makes an `Avx512` or an `Avx2`, so holding one proves that its features were detected.
    #[inline(always)]
    pub(crate) fn token(self) -> Token {
        match self.kind() {
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => Token::Avx512(Avx512(())),
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => Token::Avx2(Avx2(())),
            _ => Token::Portable(Portable),
        }
    }
}

/// `dispatch!(backend, simd => work)` evaluates `work` with the [`Simd`](super::Simd) value of a back end.
/// The instructions are enabled only inside a [`kernel!`].
macro_rules! dispatch {
    ($backend:expr, $simd:ident => $work:expr) => {
        match $backend.token() {
            #[cfg(target_arch = "x86_64")]
            $crate::vector::Token::Avx512($simd) => $work,
            #[cfg(target_arch = "x86_64")]
            $crate::vector::Token::Avx2($simd) => $work,
            $crate::vector::Token::Portable($simd) => $work,
        }
    };
}

/// Compiles a function with the features that [`Kind`] lists for a back end.
macro_rules! with_features {
    (avx512, $function:item) => {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(
            enable = "avx512f,avx512bw,avx512cd,avx512dq,avx512vl,avx2,fma,bmi1,bmi2,lzcnt,popcnt"
        )]
        $function
    };
    (avx2, $function:item) => {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
        $function
    };
}

/// `kernel!(simd, work)` evaluates `work`, as the body of a closure, in a function of its own that is compiled
/// for the instruction set of `simd`. A profile names that function after the one in which the macro stands.
///
/// All that `work` calls with `simd` must be `#[inline(always)]`, and must not be another closure, or it is
/// compiled without the instructions and runs many times slower.
macro_rules! kernel {
    ($simd:expr, $work:expr) => {{
        $crate::vector::with_features!(
            avx512,
            #[inline(never)]
            fn avx512<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
        );
        $crate::vector::with_features!(
            avx2,
            #[inline(never)]
            fn avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
        );

        #[inline(never)]
        fn portable<R>(work: impl FnOnce() -> R) -> R {
            work()
        }

        #[inline(always)]
        #[allow(unsafe_code)]
        fn enter<T: $crate::vector::Simd, R>(_: T, work: impl FnOnce() -> R) -> R {
            #[cfg(target_arch = "x86_64")]
            if const { matches!(T::KIND, $crate::vector::Kind::Avx512) } {
                // SAFETY: the caller holds a value of `T`, which proves that the processor has the features.
                return unsafe { avx512(work) };
            } else if const { matches!(T::KIND, $crate::vector::Kind::Avx2) } {
                // SAFETY: as above.
                return unsafe { avx2(work) };
            }
            portable(work)
        }

        enter(
            $simd,
            #[inline(always)]
            || $work,
        )
    }};
}

pub(crate) use {dispatch, kernel, with_features};
