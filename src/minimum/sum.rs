//! Every representation in whole numbers with the least total weight.

use itertools::Itertools;

use super::coalitions::Coalitions;
use super::least::{listed, solve};
use super::program::{Contradiction, Unsolved, Wanted};
use crate::model::Game;
use crate::{Backend, Result, Stop};

/// The minimum-sum representations of a game: those in whole numbers with the least total weight.
///
/// ```
/// use wsgdb::power::MinimumSum;
///
/// let found = MinimumSum::of(&"[120; 70,60,60,40,40,40,30,20]".parse()?, &Default::default())?;
/// assert_eq!(found.minimal().to_string(), "[12;7,6,6,4,4,4,3,2]");
/// // The last two voters are alike, so they can swap their weights.
/// assert_eq!((found.sorted().len(), found.count()), (1, 2));
/// # Ok::<(), wsgdb::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MinimumSum {
    sorted: Vec<Game>,
    /// The sizes of the groups of alike voters, heaviest first.
    groups: Vec<usize>,
}

impl MinimumSum {
    /// Finds them for a game of up to 16 voters.
    pub fn of(game: &Game, stop: &Stop) -> Result<Self> {
        Self::of_weighted(&listed(game.quota(), game.weights(), "voters")?, Backend::best(), stop)
    }

    /// Finds them for a game that is known to be weighted, with its heaviest voter first.
    pub(crate) fn of_weighted(coalitions: &Coalitions, backend: Backend, stop: &Stop) -> Result<Self> {
        Self::of_table(coalitions, backend, stop)?.map_err(|proof| Unsolved::Contradiction(proof).into())
    }

    /// Finds them for a complete game, whose voters run from the strongest down.
    pub(crate) fn of_table(
        coalitions: &Coalitions,
        backend: Backend,
        stop: &Stop,
    ) -> Result<Result<Self, Contradiction>> {
        let found = match solve(coalitions, Wanted { floor: 0, all: true, stop: Some(stop) }, backend) {
            Err(Unsolved::Contradiction(proof)) => return Ok(Err(proof)),
            found => found?.into_iter(),
        };
        let games =
            found.map(|(capacity, weights)| Game::new(capacity + 1, weights[..coalitions.n()].to_vec()));
        let groups = coalitions.swings().chunk_by(u64::eq).map(<[_]>::len).collect();
        Ok(Ok(Self { sorted: games.try_collect()?, groups }))
    }

    /// The one with the least quota, and then the least weights from the lightest up.
    pub fn minimal(&self) -> &Game {
        &self.sorted[0]
    }

    /// Those whose weights fall. The minimal one is first.
    pub fn sorted(&self) -> &[Game] {
        &self.sorted
    }

    /// How many there are, when swapping the unequal weights of two alike voters gives another.
    pub fn count(&self) -> u64 {
        let factorial = |size: usize| (1..=size as u64).product::<u64>();
        let orders = |weights: &[u64]| {
            factorial(weights.len())
                / weights.chunk_by(u64::eq).map(|same| factorial(same.len())).product::<u64>()
        };
        let of_game = |game: &Game| self.spans().map(|span| orders(&game.weights()[span])).product::<u64>();
        self.sorted.iter().map(of_game).sum()
    }

    /// All that [`MinimumSum::count`] counts, each as a quota and weights. The minimal one is first.
    pub fn all(&self) -> impl Iterator<Item = (u64, Vec<u64>)> {
        self.sorted.iter().flat_map(move |game| {
            let orders = std::iter::successors(Some(game.weights().to_vec()), move |weights| {
                let mut next = weights.clone();
                self.spans().any(|span| previous_order(&mut next[span])).then_some(next)
            });
            orders.map(|weights| (game.quota(), weights))
        })
    }

    fn spans(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.groups.iter().scan(0, |end, size| {
            *end += size;
            Some(*end - size..*end)
        })
    }
}

/// Steps to the lexicographically previous order. From the rising one it wraps round, and returns `false`.
fn previous_order(weights: &mut [u64]) -> bool {
    let fall = weights.windows(2).rposition(|pair| pair[0] > pair[1]);
    if let Some(fall) = fall {
        let lower = weights.iter().rposition(|&weight| weight < weights[fall]).unwrap_or(fall);
        weights.swap(fall, lower);
    }
    weights[fall.map_or(0, |fall| fall + 1)..].reverse();
    fall.is_some()
}
