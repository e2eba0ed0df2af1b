//! The choice of instruction set.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// A set of vector instructions that this processor has. All give the same answers.
///
/// ```
/// use wsgdb::Backend;
///
/// assert_eq!(Backend::available().first(), Some(&Backend::best()));
/// assert_eq!("portable".parse::<Backend>()?.to_string(), "portable");
/// # Ok::<(), wsgdb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backend(Kind);

/// Invariant: a [`Backend`] holds a kind only after its features were detected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Features `avx512f,avx512bw,avx512cd,avx512dq,avx512vl`, and those of `Avx2`.
    Avx512,
    /// Features `avx2,fma,bmi1,bmi2,lzcnt,popcnt`.
    Avx2,
    Portable,
}

impl Kind {
    const ALL: [Self; 3] = [Self::Avx512, Self::Avx2, Self::Portable];

    fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }

    #[cfg(target_arch = "x86_64")]
    fn detected(self) -> bool {
        macro_rules! has {
            ($($feature:tt),*) => { $(std::arch::is_x86_feature_detected!($feature))&&* };
        }
        match self {
            Self::Avx512 => {
                has!("avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl") && Self::Avx2.detected()
            }
            Self::Avx2 => has!("avx2", "fma", "bmi1", "bmi2", "lzcnt", "popcnt"),
            Self::Portable => true,
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn detected(self) -> bool {
        self == Self::Portable
    }
}

impl Backend {
    /// The back ends that run on this processor, fastest first.
    pub fn available() -> Vec<Self> {
        Kind::ALL.into_iter().filter(|kind| kind.detected()).map(Self).collect()
    }

    /// The fastest back end that runs on this processor.
    pub fn best() -> Self {
        Self(Kind::ALL.into_iter().find(|kind| kind.detected()).unwrap_or(Kind::Portable))
    }

    pub(super) fn kind(self) -> Kind {
        self.0
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match Kind::ALL.into_iter().find(|kind| kind.name() == text) {
            Some(kind) if kind.detected() => Ok(Self(kind)),
            Some(_) => Err(Error::input(format!("this processor has no {text}; use {}", Self::best()))),
            None if text == "auto" => Ok(Self::best()),
            None => {
                Err(Error::input(format!("`{text}` is not a back end; use auto, avx512, avx2 or portable")))
            }
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0.name())
    }
}
