//! Trades: the proofs that a game is not weighted.
//!
//! In a complete game it is enough to find k winning and k losing coalitions such that, for every m, the losing
//! ones hold the m strongest voters at least as often. Shifts then make the counts equal, with the same k.

use itertools::Itertools;

use crate::minimum::{Coalitions, Contradiction, Extreme, MAX_LISTED, each, members};
use crate::{Error, Result, Stop};

/// The sums of coalitions that the search keeps of each side and length. Comparing the two sides then takes
/// milliseconds.
const KEPT: usize = 2500;
/// The longest trade that is searched for. Its counts fit a byte.
const LONGEST_SEARCHED: usize = 15;
/// The longest trade that is written out, far above any that we have seen.
const LONGEST: u64 = 1 << 22;

/// Equally many winning and losing coalitions, in which each voter occurs equally often.
#[derive(Clone, Debug)]
pub(crate) struct Trade {
    pub winning: Vec<u32>,
    pub losing: Vec<u32>,
}

impl Trade {
    /// Two winning coalitions that both lose when they swap two voters. There are none just if the game is
    /// complete. The voters must run from the most swings down.
    pub fn by_swap(coalitions: &Coalitions) -> Option<Self> {
        (1..coalitions.n()).find_map(|later| {
            let loses_by = |leaves, joins| {
                each(coalitions.turned(true, leaves, Some(joins))).min_by_key(|set| set.count_ones())
            };
            let winning = vec![loses_by(later, later - 1)?, loses_by(later - 1, later)?];
            Some(Self { losing: winning.iter().map(|set| set ^ 3 << (later - 1)).collect(), winning })
        })
    }

    /// A short trade of a complete game, given the contradiction in its linear program.
    pub fn short(coalitions: &Coalitions, proof: &Contradiction, stop: &Stop) -> Result<Self> {
        let Contradiction { terms, weights } = proof;
        let common = terms.iter().fold(0, |common, &(_, times)| num_integer::gcd(common, times));
        let side = |wins: bool| terms.iter().filter(move |(set, _)| coalitions.wins(*set) == wins);
        let mut length: u64 = side(true).map(|(_, times)| times / common).sum();
        let of_terms = [true, false].map(|wins| singles(side(wins).map(|&(set, _)| set), wins, weights));
        let all = [(Extreme::ShiftMinimalWinning, true), (Extreme::ShiftMaximalLosing, false)]
            .map(|(kind, wins)| singles(coalitions.extreme(kind), wins, weights));
        let mut best = of_two(coalitions, &all, stop)?;
        for sides in [of_terms, all] {
            length = best.as_ref().map_or(length, |trade| trade.winning.len() as u64);
            best = search(&sides, length, stop)?.or(best);
        }
        let listed =
            |wins| side(wins).flat_map(|&(set, times)| vec![set; (times / common) as usize]).collect();
        let best = best
            .or_else(|| (length <= LONGEST).then(|| Self { winning: listed(true), losing: listed(false) }));
        best.and_then(Self::balanced).filter(|trade| trade.holds_in(coalitions)).ok_or_else(|| {
            Error::failure(
                "the game is not weighted, but no trade was found; please report this input as a bug",
            )
        })
    }

    /// Shifts the losing coalitions down and the winning ones up, until each voter occurs equally often.
    fn balanced(mut self) -> Option<Self> {
        let (mut won, mut lost) = (occurrences(&self.winning), occurrences(&self.losing));
        let shift = |sets: &mut [u32], counts: &mut [u32; MAX_LISTED], from: usize, to: usize| {
            *sets.iter_mut().find(|set| **set >> from & 1 > **set >> to & 1)? ^= 1 << from | 1 << to;
            (counts[from], counts[to]) = (counts[from] - 1, counts[to] + 1);
            Some(())
        };
        while let Some(weak) = (0..MAX_LISTED).find(|&voter| lost[voter] < won[voter]) {
            let strong = (0..weak).rfind(|&voter| lost[voter] > won[voter])?;
            if lost[strong] > lost[weak] {
                shift(&mut self.losing, &mut lost, strong, weak)?;
            } else {
                shift(&mut self.winning, &mut won, weak, strong)?;
            }
        }
        for voter in 0..MAX_LISTED {
            let holders = self.losing.iter_mut().filter(|set| **set >> voter & 1 == 1);
            holders.take((lost[voter] - won[voter]) as usize).for_each(|set| *set ^= 1 << voter);
        }
        Some(self)
    }

    fn holds_in(&self, coalitions: &Coalitions) -> bool {
        self.winning.len() == self.losing.len()
            && occurrences(&self.winning) == occurrences(&self.losing)
            && self.winning.iter().all(|&set| coalitions.wins(set))
            && !self.losing.iter().any(|&set| coalitions.wins(set))
    }
}

fn occurrences(coalitions: &[u32]) -> [u32; MAX_LISTED] {
    let mut counts = [0; MAX_LISTED];
    coalitions.iter().flat_map(|&set| members(set)).for_each(|voter| counts[voter] += 1);
    counts
}

/// Some coalitions of one side, taken together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Multiset {
    /// Under weights that nearly fit the game, and negated on the losing side. The lower, the likelier it is in a trade.
    weight: i64,
    /// For each m, how often it holds one of the first m + 1 voters.
    held: [u8; MAX_LISTED],
    coalitions: [u16; LONGEST_SEARCHED],
}

/// Each coalition of one side by itself, the likeliest first.
fn singles(coalitions: impl Iterator<Item = u32>, wins: bool, weights: &[i64]) -> Vec<Multiset> {
    let single = |set: u32| Multiset {
        weight: members(set).map(|voter| if wins { weights[voter] } else { -weights[voter] }).sum(),
        held: std::array::from_fn(|last| (set << (31 - last)).count_ones() as u8),
        coalitions: [set as u16; LONGEST_SEARCHED],
    };
    coalitions.map(single).sorted().collect()
}

/// A trade of two, if there is one. One of its winning coalitions is no heavier than one of its losing ones, and
/// such pairs are few. With the other winning one, they leave a weakest choice for the other losing one.
fn of_two(
    coalitions: &Coalitions,
    [winning, losing]: &[Vec<Multiset>; 2],
    stop: &Stop,
) -> Result<Option<Trade>> {
    let set = |single: &Multiset| u32::from(single.coalitions[0]);
    for first in winning {
        stop.check()?;
        for partner in losing.iter().take_while(|partner| first.weight + partner.weight <= 0) {
            let spare = -(first.weight + partner.weight + losing[0].weight);
            for second in winning.iter().take_while(|second| second.weight <= spare) {
                let needed =
                    |last: usize| (first.held[last] + second.held[last]).saturating_sub(partner.held[last]);
                if let Some(other) =
                    weakest(std::array::from_fn(needed)).filter(|&other| !coalitions.wins(other))
                {
                    let (winning, losing) = (vec![set(first), set(second)], vec![set(partner), other]);
                    return Ok(Some(Trade { winning, losing }));
                }
            }
        }
    }
    Ok(None)
}

/// The weakest coalition that holds, for each m, at least `needed[m]` of the first m + 1 voters.
fn weakest(mut needed: [u8; MAX_LISTED]) -> Option<u32> {
    for last in (1..MAX_LISTED).rev() {
        needed[last - 1] = needed[last - 1].max(needed[last].saturating_sub(1));
    }
    let (mut coalition, mut held) = (0, 0);
    for (voter, needed) in needed.into_iter().enumerate() {
        coalition |= u32::from(needed > held) << voter;
        held = held.max(needed);
    }
    (needed[0] <= 1).then_some(coalition)
}

/// Looks among winning and losing coalitions for a trade shorter than `known`, trying the shorter ones first.
fn search(singles: &[Vec<Multiset>; 2], known: u64, stop: &Stop) -> Result<Option<Trade>> {
    let mut sums = singles.clone();
    for length in 2..known.min(LONGEST_SEARCHED as u64 + 1) as usize {
        stop.check()?;
        sums = [0, 1].map(|side| extended(&sums[side], &singles[side], length));
        for winning in &sums[0] {
            let covers = |losing: &&Multiset| {
                (0..MAX_LISTED).fold(true, |all, last| all & (losing.held[last] >= winning.held[last]))
            };
            let mut as_heavy = sums[1].iter().take_while(|losing| winning.weight + losing.weight <= 0);
            if let Some(losing) = as_heavy.find(covers) {
                let sets = |sum: &Multiset| sum.coalitions[..length].iter().map(|&set| set.into()).collect();
                return Ok(Some(Trade { winning: sets(winning), losing: sets(losing) }));
            }
        }
    }
    Ok(None)
}

/// The likeliest sums of one more coalition. Both lists start with their likeliest.
fn extended(sums: &[Multiset], singles: &[Multiset], length: usize) -> Vec<Multiset> {
    let mut longer = Vec::new();
    for (rank, sum) in sums.iter().enumerate() {
        for single in singles.iter().take(4 * KEPT / (rank + 1)) {
            let mut coalitions = sum.coalitions;
            coalitions[length - 1] = single.coalitions[0];
            let held = std::array::from_fn(|last| sum.held[last] + single.held[last]);
            longer.push(Multiset { weight: sum.weight + single.weight, held, coalitions });
        }
    }
    longer.sort_unstable();
    longer.dedup_by_key(|sum| sum.held);
    longer.truncate(KEPT);
    longer
}
