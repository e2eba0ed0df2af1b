//! A cutting stock instance in whole numbers.

use std::collections::BTreeMap;

use crate::model::Class;
use crate::{Error, Result};

/// Stock of one length, and the pieces to cut from it. Lengths are distinct and falling.
///
/// ```
/// let instance = wsgdb::cutting::Instance::new(30, [(6, 4), (15, 1), (10, 1), (10, 1)])?;
/// assert_eq!(instance.lengths(), [15, 10, 6]);
/// assert_eq!(instance.demands(), [1, 2, 4]);
/// # Ok::<(), wsgdb::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    capacity: u64,
    lengths: Vec<u64>,
    demands: Vec<u64>,
}

impl Instance {
    /// The largest capacity.
    pub const MAX_CAPACITY: u64 = 10u64.pow(18);
    /// The largest demand for one length.
    pub const MAX_DEMAND: u64 = 10u64.pow(9);
    /// The most distinct lengths.
    pub const MAX_LENGTHS: usize = 5000;

    /// Takes pairs of a length and a demand. Equal lengths are merged, and those without demand are dropped.
    pub fn new(capacity: u64, pieces: impl IntoIterator<Item = (u64, u64)>) -> Result<Self> {
        Self::located(capacity, pieces).map_err(|(_, cause)| Error::input(cause))
    }

    /// As [`Instance::new`], but an error has the position of the piece at fault, if there is one.
    pub(crate) fn located(
        capacity: u64,
        pieces: impl IntoIterator<Item = (u64, u64)>,
    ) -> Result<Self, (Option<usize>, String)> {
        if !(1..=Self::MAX_CAPACITY).contains(&capacity) {
            return Err((None, "the capacity must be from 1 to 10^18".to_owned()));
        }
        let mut merged = BTreeMap::new();
        for (at, (length, demand)) in pieces.into_iter().enumerate() {
            let refuse = |cause: String| Err((Some(at), cause));
            if !(1..=capacity).contains(&length) {
                return refuse(format!("the length {length} is not from 1 to the capacity {capacity}"));
            }
            if demand > 0 {
                let total: &mut u64 = merged.entry(length).or_default();
                *total = total.saturating_add(demand);
                if *total > Self::MAX_DEMAND {
                    return refuse("the demand for one length is past the limit of 10^9".to_owned());
                }
            }
            if merged.len() > Self::MAX_LENGTHS {
                return refuse(format!("the limit is {} distinct lengths", Self::MAX_LENGTHS));
            }
        }
        if merged.is_empty() {
            return Err((None, "there are no pieces to cut".to_owned()));
        }
        let (lengths, demands) = merged.into_iter().rev().unzip();
        Ok(Self { capacity, lengths, demands })
    }

    /// The length of the stock.
    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    /// The lengths of the pieces, longest first.
    pub fn lengths(&self) -> &[u64] {
        &self.lengths
    }

    /// How many pieces of each length are wanted.
    pub fn demands(&self) -> &[u64] {
        &self.demands
    }

    /// The length of all pieces together.
    pub fn total_length(&self) -> u128 {
        self.material(&self.demands)
    }

    /// The instance as a file in BPPLIB's cutting stock format.
    ///
    /// ```
    /// let instance = wsgdb::cutting::Instance::new(30, [(15, 1), (6, 4)])?;
    /// assert_eq!(instance.to_bpplib(), "2\n30\n15 1\n6 4\n");
    /// # Ok::<(), wsgdb::Error>(())
    /// ```
    pub fn to_bpplib(&self) -> String {
        let lines: String = self.pieces().map(|(length, demand)| format!("{length} {demand}\n")).collect();
        format!("{}\n{}\n{lines}", self.lengths.len(), self.capacity)
    }

    /// Each length with its demand.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = (u64, u64)> {
        self.lengths.iter().copied().zip(self.demands.iter().copied())
    }

    /// The length of the pieces that `demands` asks for.
    pub(super) fn material(&self, demands: &[u64]) -> u128 {
        self.lengths.iter().zip(demands).map(|(&l, &d)| u128::from(l) * u128::from(d)).sum()
    }
}

impl TryFrom<&Class> for Instance {
    type Error = Error;

    fn try_from(class: &Class) -> Result<Self> {
        Self::new(class.capacity(), class.lengths().iter().map(|&length| (length, 1)))
    }
}
