//! Every measure of power, for any game whose coalitions are listed.

use std::sync::LazyLock;

use super::values::SwingValues;
use crate::minimum::{Coalitions, Extreme, MAX_LISTED, each, members};
use crate::model::Fraction;

/// The least common multiple of 1 to 16, which up to 16 voters can share equally.
const DIVISIBLE: u64 = 720_720;

static SWING_VALUES: LazyLock<Vec<SwingValues>> =
    LazyLock::new(|| (1..=MAX_LISTED).map(SwingValues::new).collect());

/// For each size, the bits of a word whose positions have so many ones.
const OF_SIZE: [u64; 7] = {
    let (mut masks, mut bit) = ([0; 7], 0u32);
    while bit < 64 {
        masks[bit.count_ones() as usize] |= 1 << bit;
        bit += 1;
    }
    masks
};

/// A way to give each voter a number. A voter is critical in a winning coalition that loses without it, and
/// each such coalition is one of its swings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// Its share of all swings.
    Banzhaf,
    /// The share of the orders of all voters in which it tips the balance.
    ShapleyShubik,
    /// Its swings, over the coalitions of the others.
    Penrose,
    /// Its swings, over the winning coalitions.
    ColemanPrevent,
    /// Its swings, over the losing coalitions.
    ColemanInitiate,
    /// Its mean share, when the members of a minimal winning coalition share 1 equally.
    DeeganPackel,
    /// Its share of all memberships of minimal winning coalitions.
    Holler,
    /// Its mean share, when the critical voters of a coalition that has some share 1 equally.
    Johnston,
}

impl Measure {
    /// The number of each voter.
    pub fn of(self, coalitions: &Coalitions) -> impl Iterator<Item = Fraction> + use<> {
        let (n, parts) = (coalitions.n(), self.parts(coalitions));
        let whole = match self {
            Self::Penrose => 1 << (n - 1),
            Self::ColemanPrevent => coalitions.winning_count(),
            Self::ColemanInitiate => (1 << n) - coalitions.winning_count(),
            _ => parts.iter().sum(),
        };
        parts.into_iter().take(n).map(move |part| Fraction::new(part as i64, whole as i64))
    }

    /// Whole numbers in the proportion of the measure.
    fn parts(self, coalitions: &Coalitions) -> [u64; MAX_LISTED] {
        let (n, mut parts) = (coalitions.n(), [0; MAX_LISTED]);
        let swings = |voter: usize| coalitions.turned(true, voter, None);
        let share = |sharers: u32| u64::from(DIVISIBLE as u32 / sharers);
        match self {
            Self::Banzhaf | Self::Penrose | Self::ColemanPrevent | Self::ColemanInitiate => {
                parts[..n].copy_from_slice(&coalitions.swings());
            }
            Self::ShapleyShubik => {
                let values = &SWING_VALUES[n - 1].by_size;
                for (voter, part) in parts[..n].iter_mut().enumerate() {
                    for (first, run) in swings(voter) {
                        let sizes = (first.count_ones() as usize..).zip(OF_SIZE.map(|mask| run & mask));
                        for (size, run) in sizes.filter(|&(_, run)| run != 0) {
                            *part += values[size - 1] * u64::from(run.count_ones());
                        }
                    }
                }
            }
            Self::DeeganPackel | Self::Holler => {
                coalitions.extreme(Extreme::MinimalWinning).for_each(|coalition| {
                    let each = if self == Self::Holler { 1 } else { share(coalition.count_ones()) };
                    members(coalition).for_each(|voter| parts[voter] += each);
                });
            }
            Self::Johnston => {
                let mut critical = vec![0u8; 1 << n];
                (0..n).for_each(|voter| each(swings(voter)).for_each(|set| critical[set as usize] += 1));
                for (voter, part) in parts[..n].iter_mut().enumerate() {
                    *part = each(swings(voter)).map(|set| share(critical[set as usize].into())).sum();
                }
            }
        }
        parts
    }
}

/// The share of all coalitions that win.
pub(crate) fn coleman_collective(coalitions: &Coalitions) -> Fraction {
    Fraction::new(coalitions.winning_count() as i64, 1 << coalitions.n())
}

/// The fewest winning coalitions with no common voter. There are none if a voter has a veto.
///
/// By inclusion and exclusion, the lists of k winning coalitions with no common voter number Σ ±u(X)ᵏ, where
/// u(X) counts the winning coalitions that hold X. For the least such k, each coalition is alone in lacking
/// some voter. So there are at most n! · 2^(k(n − k)) < 2¹⁰⁹ lists, and 128 bits that wrap tell them from none.
pub(crate) fn nakamura(coalitions: &Coalitions) -> Option<u32> {
    let (n, everybody) = (coalitions.n(), coalitions.everybody());
    if (0..n).any(|voter| !coalitions.wins(everybody ^ 1 << voter)) {
        return None;
    }
    let mut holding: Vec<u32> = (0..=everybody).map(|set| coalitions.wins(set).into()).collect();
    for voter in 0..n {
        for pair in holding.chunks_exact_mut(2 << voter) {
            let (without, with) = pair.split_at_mut(1 << voter);
            without.iter_mut().zip(with).for_each(|(count, more)| *count += *more);
        }
    }
    let mut signs = vec![0i32; holding[0] as usize + 1];
    for (set, &count) in holding.iter().enumerate() {
        signs[count as usize] += 1 - 2 * (set.count_ones() as i32 % 2);
    }
    let terms = || (0i128..).zip(&signs).filter(|&(_, &sign)| sign != 0);
    (2..=n as u32).find(|&k| {
        let term = |(count, &sign): (i128, &i32)| count.wrapping_pow(k).wrapping_mul(sign.into());
        terms().map(term).fold(0, i128::wrapping_add) != 0
    })
}
