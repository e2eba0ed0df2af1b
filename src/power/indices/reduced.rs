//! A weighted game in the smallest numbers that are quick to find, and the step by which tables over its
//! weights take in a voter.

use num_integer::Integer;

use crate::model::Game;

/// A game with the same power as a given one, less its voters of weight 0.
pub(super) struct Reduced {
    pub quota: u64,
    /// Falling, from the quota down to 1 at most.
    pub weights: Vec<u64>,
    /// Whether it stands for the dual game, whose quota is lower.
    pub dual: bool,
}

impl Reduced {
    pub fn new(game: &Game) -> Self {
        let positive = game.weights().iter().copied().take_while(|&weight| weight > 0);
        let game = Self { quota: game.quota(), weights: positive.collect(), dual: false }.shrunk();
        let dual = game.dual();
        if dual.quota < game.quota { dual } else { game }
    }

    /// The game that a coalition wins if its complement loses this one. Each voter has the same swings in it.
    pub fn dual(&self) -> Self {
        let quota = self.weights.iter().sum::<u64>() + 1 - self.quota;
        Self { quota, weights: self.weights.clone(), dual: !self.dual }.shrunk()
    }

    fn shrunk(mut self) -> Self {
        let lighter = self.weights.iter().filter(|&&weight| weight < self.quota);
        let divisor =
            Some(lighter.fold(0, |divisor, weight| weight.gcd(&divisor))).filter(|&common| common > 0);
        let divisor = divisor.unwrap_or(self.quota);
        let (old, quota) = (self.quota, self.quota.div_ceil(divisor));
        self.weights
            .iter_mut()
            .for_each(|weight| *weight = if *weight < old { *weight / divisor } else { quota });
        Self { quota, ..self }
    }

    /// Each weight once, falling.
    pub fn distinct(&self) -> impl Iterator<Item = u64> {
        self.weights.chunk_by(u64::eq).map(|same| same[0])
    }

    /// A value for each voter, from one for each of [`Reduced::distinct`].
    pub fn spread<T: Clone>(&self, values: impl IntoIterator<Item = T>) -> Vec<T> {
        self.weights.chunk_by(u64::eq).zip(values).flat_map(|(same, value)| vec![value; same.len()]).collect()
    }
}

/// Sets each `row[x]`, from `shift` on, to `combine(row[x], row[x - shift])` of the old values.
#[inline(always)]
pub(super) fn add_shifted(row: &mut [u64], shift: usize, combine: impl Fn(u64, u64) -> u64) {
    /// Blocks this long stay in the first cache, and become vector code even where they overlap their source.
    const BLOCK: usize = 1024;
    let (mut copy, mut end) = ([0; BLOCK], row.len());
    while end > shift {
        let start = end.saturating_sub(shift.max(BLOCK)).max(shift);
        let (below, block) = row[..end].split_at_mut(start);
        let source = if block.len() <= shift {
            &below[start - shift..]
        } else {
            copy[..shift].copy_from_slice(&below[start - shift..]);
            copy[shift..block.len()].copy_from_slice(&block[..block.len() - shift]);
            &copy[..]
        };
        block.iter_mut().zip(source).for_each(|(entry, &other)| *entry = combine(*entry, other));
        end = start;
    }
}
