//! Parity cuts. If a set of lengths has an odd total demand d, at most (d − 1) / 2 disjoint pairs of those pieces
//! can share a bin. An LP solution breaks that if its bins with an odd number of them add up to less than 1.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::plan::WHOLE;
use crate::cutting::{Budget, Pattern};

/// A cut is worth its cost in pricing if the odd bins add up to less than this.
const MAX_ODD_BINS: f64 = 0.9;
/// The most lengths in a cut. The pricing table ignores cuts, so larger ones make its bounds poor.
const MAX_SIZE: usize = 10;
/// The most cuts in one round, and the most of them that share a length.
const PER_ROUND: usize = 20;
const PER_LENGTH: u8 = 2;

/// A rising set of lengths, and the odd bins that it has.
type Broken = (Vec<usize>, f64);

/// Sets of lengths whose cut `solution` breaks, the best first.
pub(super) fn separate(solution: &[(Pattern, f64)], demands: &[u64], budget: &Budget) -> Vec<Vec<usize>> {
    let mut broken = triples(solution, demands, budget);
    broken.extend(by_elimination(solution, demands, budget));
    // A cut on few lengths charges few patterns, so pricing finds fewer ways around it.
    let rank = |(set, odd_bins): &Broken| (1e6 * (odd_bins - 1.0) / (set.len() as f64).sqrt()) as i64;
    broken.sort_by_cached_key(|entry| (rank(entry), entry.0.clone()));
    broken.dedup_by(|a, b| a.0 == b.0);
    let mut uses = vec![0; demands.len()];
    let spread = |set: &Vec<usize>| {
        let fresh = set.iter().all(|&item| uses[item] < PER_LENGTH);
        set.iter().for_each(|&item| uses[item] += u8::from(fresh));
        fresh
    };
    broken.into_iter().map(|entry| entry.0).filter(spread).take(PER_ROUND).collect()
}

/// Adds up lengths modulo 2 to make one pattern after another even, the most used first.
fn by_elimination(solution: &[(Pattern, f64)], demands: &[u64], budget: &Budget) -> Vec<Broken> {
    let mut bins: Vec<&(Pattern, f64)> = solution.iter().collect();
    bins.sort_by(|a, b| b.1.total_cmp(&a.1));
    // Each row is a set of lengths, and the set of patterns that are odd in it.
    let mut rows: Vec<(Vec<usize>, Vec<usize>)> =
        (0..demands.len()).map(|item| (vec![item], Vec::new())).collect();
    for (at, (pattern, _)) in bins.iter().enumerate() {
        pattern.runs().iter().filter(|run| run.1 % 2 == 1).for_each(|run| rows[run.0].1.push(at));
    }
    let mut broken = Vec::new();
    let mut consider = |(set, odd): &(Vec<usize>, Vec<usize>)| {
        let odd_bins: f64 = odd.iter().map(|&at| bins[at].1).sum();
        if is_broken(set, odd_bins, demands) {
            broken.push((set.clone(), odd_bins));
        }
    };
    rows.iter().for_each(&mut consider);
    for column in budget.take(0..bins.len()) {
        let holders = (0..rows.len()).filter(|&at| rows[at].1.first() == Some(&column));
        let Some(at) = holders.min_by_key(|&at| rows[at].0.len()) else { continue };
        let pivot = rows.swap_remove(at);
        for row in rows.iter_mut().filter(|row| row.1.first() == Some(&column)) {
            *row = (in_one_only(&row.0, &pivot.0), in_one_only(&row.1, &pivot.1));
            consider(row);
        }
        rows.retain(|row| row.0.len() <= MAX_SIZE);
    }
    broken
}

/// The symmetric difference of two rising lists.
fn in_one_only(a: &[usize], b: &[usize]) -> Vec<usize> {
    let merged = a.iter().merge_join_by(b, Ord::cmp);
    merged.filter(|entry| !entry.is_both()).map(|entry| *entry.into_left()).collect()
}

fn is_broken(set: &[usize], odd_bins: f64, demands: &[u64]) -> bool {
    odd_bins < MAX_ODD_BINS
        && set.len() <= MAX_SIZE
        && set.iter().map(|&item| demands[item]).sum::<u64>() % 2 == 1
}

/// The subset-row cuts: every three lengths of which one shares bins with both others.
fn triples(solution: &[(Pattern, f64)], demands: &[u64], budget: &Budget) -> Vec<Broken> {
    let mut fractional = vec![false; demands.len()];
    for (pattern, _) in solution.iter().filter(|entry| (entry.1 - entry.1.round()).abs() > WHOLE) {
        pattern.runs().iter().for_each(|run| fractional[run.0] = true);
    }
    // The bins that are odd in one length, in both of two, and in all of three.
    let mut one = vec![0.0; demands.len()];
    let mut two: Vec<FxHashMap<usize, f64>> = vec![FxHashMap::default(); demands.len()];
    let mut three: FxHashMap<[usize; 3], f64> = FxHashMap::default();
    for (pattern, value) in budget.take(solution) {
        let odd = pattern.runs().iter().filter(|run| run.1 % 2 == 1 && fractional[run.0]);
        // Long patterns would cost a cube. Leaving lengths out can only misjudge a cut, which stays valid.
        let odd: Vec<usize> = odd.map(|run| run.0).take(20).collect();
        for (at, &a) in odd.iter().enumerate() {
            one[a] += value;
            for (next, &b) in odd.iter().enumerate().skip(at + 1) {
                *two[a].entry(b).or_default() += value;
                *two[b].entry(a).or_default() += value;
                odd[next + 1..].iter().for_each(|&c| *three.entry([a, b, c]).or_default() += value);
            }
        }
    }
    let mut broken = Vec::new();
    for (a, neighbours) in budget.take(two.iter().enumerate()) {
        for (&b, &ab) in neighbours {
            for (&c, &ac) in neighbours.iter().filter(|entry| *entry.0 > b) {
                let mut set = [a, b, c];
                set.sort_unstable();
                let (bc, all) = (two[b].get(&c).unwrap_or(&0.0), three.get(&set).unwrap_or(&0.0));
                let odd_bins = one[a] + one[b] + one[c] - 2.0 * (ab + ac + bc) + 4.0 * all;
                if is_broken(&set, odd_bins, demands) {
                    broken.push((set.to_vec(), odd_bins));
                }
            }
        }
    }
    broken
}
