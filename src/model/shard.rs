//! One machine's share of a run.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use crate::{Error, Result};

/// Share `I` of `M` of a run's units, written `I/M` with 0 ≤ I < M. The default is the whole run.
///
/// Units are dealt out in turn. Neighbours are of similar size, so the shares are evenly loaded.
///
/// ```
/// let shard: wsgdb::model::Shard = "1/3".parse()?;
/// assert!(shard.holds(4) && !shard.holds(5));
/// # Ok::<(), wsgdb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    const MAX_COUNT: u32 = 100_000;

    /// Share `index` of `count`. There may be up to 100,000 shares.
    pub fn new(index: u32, count: u32) -> Result<Self> {
        if index >= count || count > Self::MAX_COUNT {
            let most = Self::MAX_COUNT;
            return Err(Error::input(format!("a shard I/M needs 0 <= I < M <= {most}, not {index}/{count}")));
        }
        Ok(Self { index, count })
    }

    /// `I`.
    pub fn index(self) -> u32 {
        self.index
    }

    /// `M`.
    pub fn count(self) -> u32 {
        self.count
    }

    /// Whether the unit at this position in the run's list belongs to the share.
    pub fn holds(self, unit: usize) -> bool {
        unit % self.count as usize == self.index as usize
    }

    /// The share's units, in a run that has `all`.
    pub(crate) fn units(self, all: usize) -> impl Iterator<Item = usize> {
        (self.index as usize..all).step_by(self.count as usize)
    }

    /// The columns of the share's rows. The last of `all` names the share. It is there only for one share of
    /// several, so that its rows cannot pass for the whole answer.
    pub(crate) fn columns<T>(self, all: &[T]) -> &[T] {
        &all[..all.len() - usize::from(self.count == 1)]
    }

    /// Names the shares, of as many as this is one of, that hold these units: `shards 1/4, 3/4`.
    pub(crate) fn name_holders(self, units: impl IntoIterator<Item = usize>) -> String {
        const MOST_NAMED: usize = 50;
        let holders: BTreeSet<usize> = units.into_iter().map(|unit| unit % self.count as usize).collect();
        let named = holders.iter().take(MOST_NAMED).map(|index| format!("{index}/{}", self.count)).join(", ");
        match holders.len() {
            1 => format!("shard {named}"),
            ..=MOST_NAMED => format!("shards {named}"),
            all => format!("shards {named} and {} more", all - MOST_NAMED),
        }
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 0, count: 1 }
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = text.split_once('/').and_then(|(i, m)| i.trim().parse().ok().zip(m.trim().parse().ok()));
        let (index, count) =
            parts.ok_or_else(|| Error::input(format!("`{text}` is not a shard; write I/M, such as 0/4")))?;
        Self::new(index, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}
