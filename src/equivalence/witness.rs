//! A pattern that fits only one of two instances. No patterns are listed: each direction is a knapsack problem.

use itertools::Itertools;

use crate::cutting::Instance;
use crate::{Error, Result, Stop};

/// The most partial patterns that one comparison may keep.
const MAX_STATES: usize = 5_000_000;

/// Pieces that correspond to each other: their length in either instance, and how many there are.
#[derive(Clone, Copy)]
pub(super) struct PiecePair {
    pub lengths: [u64; 2],
    pub demand: u64,
}

/// A pattern that fits only one of the instances, and from which no piece can be left out.
pub(super) struct Witness {
    /// The instance in which it fits.
    pub side: usize,
    /// How many pieces it has of each pair.
    pub counts: Vec<u64>,
}

/// Pairs the longest length with the longest, and so on. `None` if their numbers differ.
pub(super) fn pair_lengths(a: &Instance, b: &Instance) -> Option<Vec<PiecePair>> {
    let pair = |i: usize| PiecePair { lengths: [a.lengths()[i], b.lengths()[i]], demand: a.demands()[i] };
    (a.lengths().len() == b.lengths().len()).then(|| (0..a.lengths().len()).map(pair).collect())
}

/// Pairs the shortest item with the shortest, and so on. `None` if their numbers differ.
pub(super) fn pair_items(a: &Instance, b: &Instance) -> Option<Vec<PiecePair>> {
    let pieces = |of: &Instance| of.pieces().collect_vec();
    let (mut rest, mut pairs) = ([pieces(a), pieces(b)], Vec::new());
    while let (Some(&a), Some(&b)) = (rest[0].last(), rest[1].last()) {
        let demand = a.1.min(b.1);
        pairs.push(PiecePair { lengths: [a.0, b.0], demand });
        for (rest, (length, wanted)) in rest.iter_mut().zip([a, b]) {
            rest.pop();
            rest.extend((wanted > demand).then_some((length, wanted - demand)));
        }
    }
    rest.iter().all(Vec::is_empty).then_some(pairs)
}

/// A pattern that fits just one of the capacities. Unless `full`, it keeps within the demands.
pub(super) fn witness(
    capacities: [u64; 2],
    pairs: &[PiecePair],
    full: bool,
    stop: &Stop,
) -> Result<Option<Witness>> {
    for side in 0..2 {
        let item = |pair: &PiecePair| {
            let (weight, value) = (pair.lengths[side], pair.lengths[1 - side]);
            KnapsackItem {
                weight,
                value,
                most: (capacities[side] / weight).min(if full { u64::MAX } else { pair.demand }),
            }
        };
        let (items, other) = (pairs.iter().map(item).collect_vec(), capacities[1 - side]);
        if let Some(mut counts) = worth_more(&items, capacities[side], other, stop)? {
            let value = |(item, &count): (&KnapsackItem, &u64)| u128::from(item.value) * u128::from(count);
            let mut spare = items.iter().zip(&counts).map(value).sum::<u128>() - u128::from(other) - 1;
            for (item, count) in items.iter().zip(&mut counts) {
                let dropped = (spare / u128::from(item.value)).min((*count).into());
                *count -= dropped as u64;
                spare -= dropped * u128::from(item.value);
            }
            return Ok(Some(Witness { side, counts }));
        }
    }
    Ok(None)
}

struct KnapsackItem {
    weight: u64,
    value: u64,
    most: u64,
}

/// Its weight, its value, and its last step.
type PartialPattern = (u64, u64, usize);

/// Counts of the items that weigh at most `capacity` and are worth more than `target`, if there are any.
///
/// It keeps the partial patterns that no lighter one matches in value, and that could still pass the target.
fn worth_more(items: &[KnapsackItem], capacity: u64, target: u64, stop: &Stop) -> Result<Option<Vec<u64>>> {
    let times = |a: u64, b: u64| u128::from(a) * u128::from(b);
    let densest_first = |a: &(_, &KnapsackItem), b: &(_, &KnapsackItem)| {
        times(b.1.value, a.1.weight).cmp(&times(a.1.value, b.1.weight))
    };
    // Each step has the step before it, an item and a count. Step 0 is the start.
    let mut steps = vec![(0, 0, 0)];
    let mut states: Vec<PartialPattern> = vec![(0, 0, 0)];
    for (index, item) in items.iter().enumerate().sorted_by(densest_first) {
        states.retain(|&(weight, value, _)| {
            times(capacity - weight, item.value) >= times(target + 1 - value, item.weight)
        });
        for count in bundles(item.most) {
            stop.check()?;
            let (weight, value) = (count * item.weight, count.saturating_mul(item.value).min(target + 1));
            let grown = states.iter().map(|state| ((state.0 + weight, state.1 + value, state.2), true));
            let grown = grown.take_while(|(state, _)| state.0 <= capacity);
            let lighter =
                |a: &(PartialPattern, bool), b: &(PartialPattern, bool)| (a.0.0, b.0.1) <= (b.0.0, a.0.1);
            let mut kept: Vec<PartialPattern> = Vec::with_capacity(states.len());
            for (mut state, is_new) in states.iter().map(|&state| (state, false)).merge_by(grown, lighter) {
                if kept.last().is_none_or(|last| state.1 > last.1) {
                    if is_new {
                        steps.push((state.2, index, count));
                        state.2 = steps.len() - 1;
                    }
                    kept.push(state);
                }
            }
            states = kept;
            if let Some(&(_, _, mut step)) = states.iter().find(|state| state.1 > target) {
                let mut counts = vec![0; items.len()];
                while step != 0 {
                    counts[steps[step].1] += steps[step].2;
                    step = steps[step].0;
                }
                return Ok(Some(counts));
            }
            if steps.len() > MAX_STATES {
                return Err(Error::input(format!(
                    "the comparison passed its limit of {MAX_STATES} patterns"
                )));
            }
        }
    }
    Ok(None)
}

/// 1, 2, 4 and so on, and a rest. Their sums are the numbers up to `total`.
fn bundles(mut total: u64) -> impl Iterator<Item = u64> {
    (0..64).map_while(move |power| {
        let bundle = total.min(1 << power);
        total -= bundle;
        (bundle > 0).then_some(bundle)
    })
}
