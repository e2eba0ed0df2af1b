//! The bounds of a saved search.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::model::{Entry, Fraction};

/// What a search looked for: every class of n items that meets all three bounds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scope {
    /// The number of items.
    pub n: usize,
    /// The least gap.
    #[serde(with = "fraction")]
    pub min_gap: Fraction,
    /// The least z_D, or 1 for no bound.
    pub min_z_d: u32,
    /// Some integer instance of the class, not always its label, has at most this capacity.
    pub max_capacity: Option<u64>,
}

mod fraction {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::model::Fraction;

    pub fn serialize<S: Serializer>(fraction: &Fraction, out: S) -> Result<S::Ok, S::Error> {
        (fraction.numer().unsigned_abs(), fraction.denom().unsigned_abs()).serialize(out)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Fraction, D::Error> {
        let (above, below) = <(u64, u64)>::deserialize(input)?;
        match (i64::try_from(above), i64::try_from(below)) {
            (Ok(above), Ok(below @ 1..)) => Ok(Fraction::new(above, below)),
            _ => Err(D::Error::custom("not a fraction")),
        }
    }
}

impl Scope {
    pub(super) fn admits(&self, entry: &Entry) -> bool {
        entry.class.n() == self.n && entry.gap() >= self.min_gap && entry.z_d >= self.min_z_d
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "n = {}, gap >= {}", self.n, self.min_gap)?;
        if self.min_z_d > 1 {
            write!(out, ", z_D >= {}", self.min_z_d)?;
        }
        self.max_capacity.map_or(Ok(()), |capacity| write!(out, ", capacity <= {capacity}"))
    }
}
