//! The games that the classes of a store stand for.
//!
//! The games on n voters are the classes of k ≤ n items, each with n − k passers added. The class in which
//! everything fits stands for n − k + 1 passers beside k − 1 null voters.

use std::sync::OnceLock;

use super::indices::small::{self, SHAPLEY_DENOMINATOR};
use super::{MinimumSum, properties};
use crate::enumerate::minimal_game;
use crate::model::{Game, Label, Value};
use crate::{Result, Stop};

const VOTERS: usize = 9;

/// A game of up to 9 voters in its minimal representation, with no allocation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StoredGame {
    n: usize,
    quota: u64,
    /// Falling, and 0 from position `n` on.
    weights: [u64; VOTERS],
    /// Whether each weight is known to be the least possible, and alike voters to have equal weights.
    regular: bool,
    /// The game as a class. A game with a passer is none.
    pub class: Option<(Label, Value)>,
}

impl StoredGame {
    pub const MAX_VOTERS: usize = VOTERS;

    /// The game on `n` voters for a class of at most `n` items. `regular` says that the label was read off a
    /// regular family. Weights that are least in every coordinate stay so when passers join.
    #[inline]
    pub fn new(n: usize, label: &Label, value: Value, regular: bool) -> Result<Self> {
        let lengths = label.lengths();
        let passers = n - lengths.len();
        let mut game = Self {
            n,
            quota: u64::from(label.capacity) + 1,
            weights: [0; VOTERS],
            regular,
            class: (passers == 0 && value.z_d > 1).then_some((*label, value)),
        };
        for (weight, &length) in game.weights[passers..n].iter_mut().zip(lengths.iter().rev()) {
            *weight = length.into();
        }
        // A null item of a label has length 1.
        if game.class.is_none() || label.lengths[0] == 1 {
            game.adjust(passers, value.z_d == 1)?;
        }
        Ok(game)
    }

    /// Adds passers, and takes the weight off null voters.
    fn adjust(&mut self, passers: usize, all_fit: bool) -> Result<()> {
        if all_fit {
            (self.quota, self.regular) = (1, true);
            self.weights = std::array::from_fn(|voter| u64::from(voter <= passers));
            return Ok(());
        }
        self.weights[..passers].fill(self.quota);
        if self.regular {
            // This undoes the scaling by which `Family::label` makes room for null items.
            let scale = 1 + self.weights.iter().filter(|&&weight| weight == 1).count() as u64;
            let scaled = |number: u64| number == 1 || number.is_multiple_of(scale);
            if scaled(self.quota) && self.weights.into_iter().all(scaled) {
                self.quota /= scale;
                self.weights = self.weights.map(|weight| weight / scale);
            }
        } else {
            self.assign(&minimal_game(&self.to_game()?)?);
        }
        Ok(())
    }

    fn assign(&mut self, game: &Game) {
        self.quota = game.quota();
        self.weights[..self.n].copy_from_slice(game.weights());
    }

    fn to_game(self) -> Result<Game> {
        Game::new(self.quota, self.weights().to_vec())
    }

    pub fn quota(&self) -> u64 {
        self.quota
    }

    pub fn weights(&self) -> &[u64] {
        &self.weights[..self.n]
    }

    pub fn total_weight(&self) -> u64 {
        self.weights.iter().sum()
    }

    /// Whether no two disjoint coalitions both win. With minimal weights, some coalition weighs exactly the quota.
    pub fn is_proper(&self) -> bool {
        2 * self.quota > self.total_weight()
    }

    /// Whether no coalition loses along with its complement. Some coalition weighs exactly 1 below the quota.
    pub fn is_strong(&self) -> bool {
        2 * self.quota <= self.total_weight() + 1
    }

    pub fn null_voters(&self) -> usize {
        self.weights().iter().filter(|&&weight| weight == 0).count()
    }

    pub fn types(&self) -> usize {
        if self.regular {
            properties::types(self.weights())
        } else {
            properties::types(&self.swings()[..self.n])
        }
    }

    /// The minimal representation of the dual game. Among several of least total, it may have other weights.
    pub fn dual(&self) -> Result<Self> {
        let mut dual = Self { quota: self.total_weight() + 1 - self.quota, class: None, ..*self };
        if !self.regular {
            dual.assign(&minimal_game(&dual.to_game()?)?);
        }
        Ok(dual)
    }

    pub fn minimum_sum_count(&self, stop: &Stop) -> Result<u64> {
        if self.regular { Ok(1) } else { Ok(MinimumSum::of(&self.to_game()?, stop)?.count()) }
    }

    /// Each voter's swings, and 0 from position `n` on.
    pub fn swings(&self) -> [u16; small::VOTERS] {
        small::swings(self.quota as u16, &self.weights.map(|weight| weight as u16)[..self.n])
    }

    /// Each voter's index, as a reduced numerator and denominator.
    pub fn banzhaf(&self) -> impl Iterator<Item = (u16, u16)> {
        let swings = self.swings();
        reduced(swings, swings.iter().sum()).take(self.n)
    }

    /// Each voter's index, as a reduced numerator and denominator.
    pub fn shapley_shubik(&self) -> impl Iterator<Item = (u16, u16)> {
        reduced(
            small::shapley_shubik(self.quota as u16, &self.weights.map(|weight| weight as u16)),
            SHAPLEY_DENOMINATOR,
        )
        .take(self.n)
    }
}

/// Reduces parts of a whole by table. Nine voters have at most 630 swings, so 2,520 is the largest whole.
fn reduced(parts: [u16; small::VOTERS], whole: u16) -> impl Iterator<Item = (u16, u16)> {
    const WHOLES: usize = SHAPLEY_DENOMINATOR as usize + 1;
    static TABLES: [OnceLock<Vec<(u16, u16)>>; WHOLES] = [const { OnceLock::new() }; WHOLES];
    let table = TABLES[usize::from(whole)].get_or_init(|| {
        let reduce = |part| (part, num_integer::gcd(part, whole).max(1));
        (0..=whole).map(reduce).map(|(part, divisor)| (part / divisor, whole / divisor)).collect()
    });
    parts.into_iter().map(|part| table[usize::from(part)])
}
