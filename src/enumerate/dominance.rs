//! What one short coalition implies, for any rising weights.
//!
//! A coalition is a mask of n + 1 voters, with bit 0 the lightest. It is short just when its complement
//! is long, so a set keeps one bit for each such pair, at the one without the heaviest voter.

use std::sync::OnceLock;

use super::MAX_ITEMS;
use crate::vector::bits;
use crate::{Error, Result};

/// A set of coalitions without the heaviest voter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CoalitionSet(pub [u64; 1 << MAX_ITEMS >> 6]);

impl CoalitionSet {
    pub fn contains(&self, coalition: u16) -> bool {
        self.0[usize::from(coalition / 64)] >> (coalition % 64) & 1 == 1
    }

    pub fn insert(&mut self, coalition: u16) {
        self.0[usize::from(coalition / 64)] |= 1 << (coalition % 64);
    }

    #[inline(always)]
    pub fn insert_all(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(word, other)| *word |= other);
    }

    pub fn remove_all(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(word, other)| *word &= !other);
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The size of the intersection.
    #[inline(always)]
    pub fn shared(&self, other: &Self) -> u32 {
        self.0.iter().zip(other.0).map(|(word, other)| (word & other).count_ones()).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = u16> {
        (0..).step_by(64).zip(self.0).flat_map(|(base, word)| bits(word).map(move |bit| base + bit as u16))
    }
}

/// The voters, of `all`, that can take the place of the next lighter one in `coalition`. Voter 0 can simply join.
pub fn raisable(coalition: u16, all: u16) -> u16 {
    (coalition << 1 | 1) & !coalition & all
}

/// `coalition`, with a [`raisable`] voter in the place of the next lighter one.
pub fn raised(coalition: u16, voter: usize) -> u16 {
    coalition ^ 3 << voter >> 1
}

#[derive(Debug)]
pub struct Dominance {
    pub n: usize,
    settled: Vec<CoalitionSet>,
}

impl Dominance {
    pub fn of(n: usize) -> Result<&'static Self> {
        static TABLES: [OnceLock<Dominance>; MAX_ITEMS] = [const { OnceLock::new() }; MAX_ITEMS];
        let table = TABLES.get(n.wrapping_sub(1));
        let table = table.ok_or_else(|| Error::input(format!("n must be from 1 to {MAX_ITEMS}, not {n}")))?;
        Ok(table.get_or_init(|| Self::new(n)))
    }

    fn new(n: usize) -> Self {
        let mut table = Self { n, settled: vec![CoalitionSet::default(); 2 << n] };
        // Raising a coalition makes its mask larger, so each set is whole before it is passed on.
        for coalition in 0..=table.all() {
            let mut below = table.settled[usize::from(coalition)];
            below.insert(table.lighter(coalition));
            table.settled[usize::from(coalition)] = below;
            for voter in bits(raisable(coalition, table.all())) {
                table.settled[usize::from(raised(coalition, voter))].insert_all(&below);
            }
        }
        table
    }

    /// The coalition of all voters.
    #[inline(always)]
    pub fn all(&self) -> u16 {
        (2 << self.n) - 1
    }

    /// Of a coalition and its complement, the one without the heaviest voter.
    #[inline(always)]
    pub fn lighter(&self, coalition: u16) -> u16 {
        coalition.min(self.all() ^ coalition)
    }

    /// The coalitions whose side is known once `short` is short.
    #[inline(always)]
    pub fn settled_by(&self, short: u16) -> &CoalitionSet {
        &self.settled[usize::from(short)]
    }

    /// Whether the complement of `coalition` dominates it, so that it is short in every family.
    pub fn always_short(&self, coalition: u16) -> bool {
        (0..=self.n).all(|voter| {
            (coalition >> voter).count_ones() <= ((self.all() ^ coalition) >> voter).count_ones()
        })
    }
}
