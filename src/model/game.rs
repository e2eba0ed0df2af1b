//! Weighted simple games.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use super::number::{check_total, parse_whole, parse_wholes};
use crate::{Error, Result};

/// A weighted simple game up to renaming its voters, given by a quota and falling integer weights.
///
/// Two values are equal if their numbers are. To compare games, compare their minimal representations.
///
/// ```
/// let game: wsgdb::model::Game = "[12; 1, 2, 2, 4, 4, 4]".parse()?;
/// assert_eq!(game.to_string(), "[12;4,4,4,2,2,1]");
/// # Ok::<(), wsgdb::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Game {
    quota: u64,
    weights: Vec<u64>,
}

impl Game {
    /// Sorts the weights. The quota must be from 1 to their total, which may be at most 10¹⁸.
    pub fn new(quota: u64, mut weights: Vec<u64>) -> Result<Self> {
        weights.sort_unstable_by(|a, b| b.cmp(a));
        Self::check(quota, &weights).map(|()| Self { quota, weights })
    }

    /// Refuses what [`Game::new`] refuses.
    pub(crate) fn check(quota: u64, weights: &[u64]) -> Result<()> {
        check_total(weights, quota, "the quota and the total weight")?;
        let total: u64 = weights.iter().sum();
        if quota == 0 {
            return Err(Error::input("the quota is 0, so even the empty coalition would win"));
        }
        if quota > total {
            return Err(Error::input(format!(
                "no coalition reaches the quota {quota}: all weights add up to {total}"
            )));
        }
        Ok(())
    }

    /// The number of voters.
    pub fn n(&self) -> usize {
        self.weights.len()
    }

    /// The least weight of a winning coalition.
    pub fn quota(&self) -> u64 {
        self.quota
    }

    /// The weights, heaviest first.
    pub fn weights(&self) -> &[u64] {
        &self.weights
    }
}

impl FromStr for Game {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let inside = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let (quota, weights) = inside
            .and_then(|inside| inside.split_once([';', ':']))
            .ok_or_else(|| Error::input(format!("`{text}` is not a game; write it like [12;4,4,4,2,2,1]")))?;
        Self::new(parse_whole(quota, "quota")?, parse_wholes(weights, "weight")?)
    }
}

impl fmt::Display for Game {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "[{};{}]", self.quota, self.weights.iter().format(","))
    }
}
