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
    /// The game or its dual, whichever has the lower quota. The dual is won by a coalition whose complement
    /// loses the game, and each voter has the same swings in it.
    pub fn new(game: &Game) -> Self {
        let game = Self::primal(game);
        match game.dual_quota() {
            quota if quota < game.quota => Self { quota, dual: true, ..game }.shrunk(),
            _ => game,
        }
    }

    pub fn primal(game: &Game) -> Self {
        let positive = game.weights().iter().copied().take_while(|&weight| weight > 0);
        Self { quota: game.quota(), weights: positive.collect(), dual: false }.shrunk()
    }

    pub fn dual_quota(&self) -> u64 {
        self.weights.iter().sum::<u64>() + 1 - self.quota
    }

    fn shrunk(mut self) -> Self {
        let lighter = self.weights.iter().filter(|&&weight| weight < self.quota);
        let common = lighter.fold(0, |common, weight| weight.gcd(&common));
        let divisor = if common > 0 { common } else { self.quota };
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
    // Going down, a block is read whole before it is written. So it becomes vector code for any shift.
    const BLOCK: usize = 16;
    let mut end = row.len();
    while end >= shift + BLOCK {
        end -= BLOCK;
        let source: [u64; BLOCK] = row[end - shift..][..BLOCK].try_into().expect("it is one block long");
        let block: &mut [u64; BLOCK] = (&mut row[end..end + BLOCK]).try_into().expect("it is one block long");
        *block = std::array::from_fn(|at| combine(block[at], source[at]));
    }
    (shift..end).rev().for_each(|at| row[at] = combine(row[at], row[at - shift]));
}
