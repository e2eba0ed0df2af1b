//! Indices of games with up to 10 voters, with no allocation.
//!
//! Null voters fill a game up to 9 or 10. Its coalitions are then 32 or 64 rows of 16 lanes, which the
//! compiler turns into vector code. The total weight must be below 2¹⁵, as in any minimal representation.

use std::array::from_fn;
use std::sync::LazyLock;

use crate::power::values::SwingValues;

/// The most voters.
pub(crate) const VOTERS: usize = 10;
/// What [`shapley_shubik`] is to be divided by: the least common multiple of 1 to 9, and of 1 to 10.
pub(crate) const SHAPLEY_DENOMINATOR: u16 = 2520;

type Sixteen = [i16; 16];

/// For each of the 4 voters that vary along a row, all ones in the lanes that hold it.
const HOLDS: [Sixteen; 4] = {
    let (mut holds, mut cell) = ([[0; 16]; 4], 0);
    while cell < 64 {
        holds[cell / 16][cell % 16] = -(((cell % 16) >> (cell / 16)) as i16 & 1);
        cell += 1;
    }
    holds
};

static ADVANTAGES: LazyLock<([Sixteen; 32], [Sixteen; 64])> = LazyLock::new(|| (advantages(), advantages()));

fn advantages<const ROWS: usize>() -> [Sixteen; ROWS] {
    let values = SwingValues::new(voters(ROWS));
    from_fn(|row| from_fn(|lane| values.advantage((16 * row + lane).count_ones() as usize) as i16))
}

const fn voters(rows: usize) -> usize {
    4 + rows.ilog2() as usize
}

#[inline(always)]
fn add(a: Sixteen, b: Sixteen) -> Sixteen {
    from_fn(|lane| a[lane].wrapping_add(b[lane]))
}

#[inline(always)]
fn and(a: Sixteen, b: Sixteen) -> Sixteen {
    from_fn(|lane| a[lane] & b[lane])
}

#[inline(always)]
fn total(lanes: Sixteen) -> u16 {
    lanes.into_iter().fold(0, i16::wrapping_add) as u16
}

/// Sums `values` over the winning coalitions that hold each voter, and over all winning coalitions.
#[inline(always)]
fn tally<const ROWS: usize>(quota: u16, weights: &[u16], values: &[Sixteen; ROWS]) -> ([u16; VOTERS], u16) {
    let weights: [u16; VOTERS] = from_fn(|voter| weights.get(voter).copied().unwrap_or(0));
    let mut grid = [[0; 16]; ROWS];
    grid[0] = (0..4).fold([0; 16], |sums, voter| add(sums, and(HOLDS[voter], [weights[voter] as i16; 16])));
    for (bit, &weight) in weights[4..voters(ROWS)].iter().enumerate() {
        let known = 1 << bit;
        for row in 0..known {
            grid[known + row] = add(grid[row], [weight as i16; 16]);
        }
    }
    let losing = (quota as i16).wrapping_sub(1);
    for (sum, value) in grid.as_flattened_mut().iter_mut().zip(values.as_flattened()) {
        *sum = -i16::from(*sum > losing) & value;
    }
    let mut tallies = [0; VOTERS];
    for voter in (4..voters(ROWS)).rev() {
        let (known, mut with) = (1 << (voter - 4), [0; 16]);
        for row in 0..known {
            with = add(with, grid[known + row]);
            grid[row] = add(grid[row], grid[known + row]);
        }
        tallies[voter] = total(with);
    }
    for voter in 0..4 {
        tallies[voter] = total(and(grid[0], HOLDS[voter]));
    }
    (tallies, total(grid[0]))
}

/// The swings of each voter, and then zeros.
pub(crate) fn swings(quota: u16, weights: &[u16]) -> [u16; VOTERS] {
    let (filled, (with, winning)) = match weights.len() {
        ..VOTERS => (VOTERS - 1, tally(quota, weights, &[[1; 16]; 32])),
        _ => (VOTERS, tally(quota, weights, &[[1; 16]; 64])),
    };
    with.map(|with| (2 * with).saturating_sub(winning) >> (filled - weights.len()))
}

/// The Shapley–Shubik indices, times [`SHAPLEY_DENOMINATOR`], and then zeros.
pub(crate) fn shapley_shubik(quota: u16, weights: &[u16]) -> [u16; VOTERS] {
    // Each sum is below 7,500. The indices add up to 1, which tells the constant that they are off by.
    let shares = |sums: [u16; VOTERS], filled: u32| {
        let all: u32 = sums.iter().map(|&sum| u32::from(sum)).sum();
        let excess = all.wrapping_sub(SHAPLEY_DENOMINATOR.into()) / filled;
        sums.map(|sum| sum.saturating_sub(excess as u16))
    };
    match weights.len() {
        ..VOTERS => shares(tally(quota, weights, &ADVANTAGES.0).0, VOTERS as u32 - 1),
        _ => shares(tally(quota, weights, &ADVANTAGES.1).0, VOTERS as u32),
    }
}
