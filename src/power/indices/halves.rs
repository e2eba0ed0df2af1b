//! Indices by meeting in the middle. The time depends on the number of voters alone.
//!
//! A coalition is a part from each half of the voters. One sweep passes the parts of the first half by their
//! weight, and those of the second by the weight that they lack. A pair wins just if its second part came first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use num_bigint::BigUint;

use super::cost::CostMeter;
use super::exact::Indices;
use super::reduced::Reduced;
use crate::minimum::members;
use crate::power::values::SizeValues;
use crate::{Context, Result};

/// The most voters. Winners of advantages stay below 2⁹⁰.
const MAX_VOTERS: usize = 56;
/// The voters of a half whose coalitions are kept in a sorted list. More make the heap shallower, and the list
/// outgrow the cache.
const LISTED: usize = 17;
/// The parts that are passed between two looks at the stop flag.
const RUN: u64 = 1 << 16;

fn part_cost(by_size: bool) -> u64 {
    if by_size { 80 } else { 50 }
}

/// `None` if the voters are too many.
pub(super) fn cost(n: usize, by_size: bool) -> Option<u64> {
    (n <= MAX_VOTERS).then(|| part_cost(by_size) * ((1 << (n / 2)) + (1 << n.div_ceil(2))))
}

/// Some coalitions: their number, and the sum of their advantages.
#[derive(Clone, Copy, Default)]
struct Winners {
    count: u64,
    advantage: u128,
}

impl std::ops::AddAssign for Winners {
    fn add_assign(&mut self, other: Self) {
        self.count += other.count;
        self.advantage += other.advantage;
    }
}

/// A coalition of a few voters, with the winning coalitions that hold just these of them.
#[derive(Clone, Copy, Default)]
struct Subset {
    key: i64,
    mask: u32,
    winning: Winners,
}

/// The coalitions of these voters by rising key, where each member adds `sign` times its weight to `start`.
fn parts(weights: &[u64], start: i64, sign: i64) -> Vec<Subset> {
    let mut parts = vec![Subset { key: start, ..Subset::default() }];
    for (voter, &weight) in weights.iter().enumerate() {
        let joined = |part: &Subset| Subset {
            key: part.key + sign * weight as i64,
            mask: part.mask | 1 << voter,
            ..*part
        };
        parts =
            itertools::merge_join_by(parts.iter().copied(), parts.iter().map(joined), |a, b| a.key <= b.key)
                .map(|part| part.into_inner())
                .collect();
    }
    parts
}

/// The coalitions of half of the voters: each part of `starts` with each of `listed`.
struct Half {
    listed: Vec<Subset>,
    starts: Vec<Subset>,
    /// For each start, its place in `listed`.
    places: Vec<usize>,
}

impl Half {
    fn new(weights: &[u64], start: i64, sign: i64) -> Self {
        let (listed, rest) = weights.split_at(weights.len().min(LISTED));
        Self {
            listed: parts(listed, start, sign),
            starts: parts(rest, 0, sign),
            places: vec![0; 1 << rest.len()],
        }
    }

    /// For each voter, the winning coalitions that hold it.
    fn by_voter(&self) -> impl Iterator<Item = Winners> {
        [&self.listed, &self.starts].into_iter().flat_map(|parts| {
            let mut sums = vec![Winners::default(); parts.len().ilog2() as usize];
            parts.iter().for_each(|part| members(part.mask).for_each(|voter| sums[voter] += part.winning));
            sums
        })
    }
}

pub(super) fn indices(game: &Reduced, by_size: bool, context: &Context) -> Result<Indices> {
    let n = game.weights.len();
    let meter = CostMeter::new("power", cost(n, by_size).unwrap_or(0), context);
    let values = SizeValues::<u128>::new(n);
    let advantages: Vec<u128> = (0..=n).map(|size| values.advantage(size)).collect();
    let (first, second) = game.weights.split_at(n / 2);
    // Keys are doubled, and those of the first half are odd, so that a tie goes to the second.
    let mut halves = [Half::new(first, 1, 2), Half::new(second, 2 * game.quota as i64, -2)];
    let mut heap = BinaryHeap::new();
    for (side, half) in halves.iter().enumerate() {
        let keys = half.starts.iter().map(|start| start.key + half.listed[0].key);
        heap.extend(
            keys.enumerate()
                .map(|(start, key)| Reverse(Next { key, side: side as u32, start: start as u32 })),
        );
    }

    // For a part of each half and size, the parts of the other half with which it wins, if it comes now. Those
    // of the second half join as they are passed, and those of the first half drop out.
    let mut partners = [0, 1 << first.len()];
    let with_all = |size: usize| {
        let choices = |others: usize| num_integer::binomial(first.len(), others) as u128;
        (0..=first.len()).map(|others| choices(others) * advantages[size + others]).sum()
    };
    let mut advantage = [vec![0; first.len() + 1], (0..=second.len()).map(with_all).collect()];
    let mut passed = 0;
    while let Some(mut least) = heap.peek_mut() {
        if passed % RUN == 0 {
            meter.spend(passed.min(RUN) * part_cost(by_size))?;
        }
        passed += 1;
        let (side, start) = (least.0.side as usize, least.0.start as usize);
        let Half { listed, starts, places } = &mut halves[side];
        let (part, start, place) = (&mut listed[places[start]], &mut starts[start], &mut places[start]);
        let size = (part.mask.count_ones() + start.mask.count_ones()) as usize;
        let winning = Winners { count: partners[side], advantage: advantage[side][size] };
        part.winning += winning;
        start.winning += winning;
        partners[1 - side] = partners[1 - side] + 2 * side as u64 - 1;
        if by_size {
            let changes = advantage[1 - side].iter_mut().zip(&advantages[size..]);
            match side {
                0 => changes.for_each(|(sum, change)| *sum -= change),
                _ => changes.for_each(|(sum, change)| *sum += change),
            }
        }
        *place += 1;
        match listed.get(*place) {
            Some(part) => least.0.key = start.key + part.key,
            None => drop(PeekMut::pop(least)),
        }
    }

    let winning: u64 = halves[0].starts.iter().map(|start| start.winning.count).sum();
    let sums = halves.iter().flat_map(Half::by_voter);
    let (holding, advantages) = sums.map(|sums| (BigUint::from(sums.count), sums.advantage.into())).unzip();
    Ok(Indices::from_sums(winning.into(), holding, by_size.then(|| (advantages, values.denominator.into()))))
}

/// The next coalition of one start. Only its key is compared.
#[derive(Clone, Copy)]
struct Next {
    key: i64,
    side: u32,
    start: u32,
}

impl Ord for Next {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.key.cmp(&other.key)
    }
}

impl PartialOrd for Next {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Next {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Next {}
