//! The kinds of bins whose number the search branches on. Both are told by a bin's longest pieces.

use std::collections::BTreeMap;

use super::plan::WHOLE;
use crate::cutting::pattern::PieceRun;
use crate::cutting::{Instance, Pattern};

/// A cluster ends where the next length is further off than this many median steps.
const CLUSTER_GAP: u64 = 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Bins whose longest pieces are exactly these. If each such number is whole, so is the LP solution.
    Stem(Pattern),
    /// Bins with at least `pieces` pieces of the first `lengths` lengths. Where lengths lie in clusters, this
    /// settles in one step what stems would settle once for each member of a cluster.
    Long { lengths: usize, pieces: u64 },
}

impl Shape {
    pub fn fits(&self, pattern: &Pattern) -> bool {
        self.verdict(pattern.runs()).unwrap_or(false)
    }

    /// Whether a pattern that starts with `runs` has the shape, unless shorter pieces can still decide that.
    pub fn verdict(&self, runs: &[PieceRun]) -> Option<bool> {
        match self {
            Self::Stem(stem) => {
                let (last, before) = stem.runs().split_last()?;
                match runs.get(before.len()) {
                    Some(run) => Some(run.0 == last.0 && run.1 >= last.1 && runs.starts_with(before)),
                    None => (!before.starts_with(runs)).then_some(false),
                }
            }
            Self::Long { lengths, pieces } => {
                let long: u64 = runs.iter().take_while(|run| run.0 < *lengths).map(|run| run.1).sum();
                if long >= *pieces {
                    Some(true)
                } else {
                    runs.last().is_some_and(|run| run.0 + 1 >= *lengths).then_some(false)
                }
            }
        }
    }
}

/// The shape to branch on, and how many bins of `solution` have it, unless all those numbers are whole.
pub(super) fn choose(instance: &Instance, solution: &[(Pattern, f64)]) -> Option<(Shape, f64)> {
    let lengths = instance.lengths();
    let share = |length: u64| length as f64 / instance.capacity() as f64;
    // Clusters come first. Long pieces come before short ones, which tend to fit in whatever is decided.
    let score = |(shape, bins): &(Shape, f64)| {
        let doubt = (bins - bins.round()).abs();
        match shape {
            Shape::Long { lengths: end, .. } => 1.0 + share(lengths[end - 1]) * doubt,
            Shape::Stem(stem) => {
                let last = stem.runs().last().map_or(0, |run| lengths[run.0]);
                share(stem.length(instance)) * share(last) * doubt
            }
        }
    };
    let open = |(_, bins): &(Shape, f64)| (bins - bins.round()).abs() > WHOLE;
    stems(solution)
        .into_iter()
        .chain(clusters(instance, solution))
        .filter(open)
        .max_by(|a, b| score(a).total_cmp(&score(b)))
}

/// Each stem that a pattern of `solution` starts with, and how many bins do.
fn stems(solution: &[(Pattern, f64)]) -> Vec<(Shape, f64)> {
    let mut counts: BTreeMap<(&[PieceRun], usize), BTreeMap<u64, f64>> = BTreeMap::new();
    for (pattern, value) in solution {
        for (at, &(item, count)) in pattern.runs().iter().enumerate() {
            *counts.entry((&pattern.runs()[..at], item)).or_default().entry(count).or_default() += value;
        }
    }
    let mut stems = Vec::new();
    for ((before, item), by_count) in counts {
        let mut bins = 0.0;
        for (count, value) in by_count.into_iter().rev() {
            bins += value;
            stems.push((Shape::Stem(Pattern::new(before.iter().copied().chain([(item, count)]))), bins));
        }
    }
    stems
}

/// For each cluster of lengths, how many bins have at least 1, 2, … pieces of it and of longer ones.
fn clusters(instance: &Instance, solution: &[(Pattern, f64)]) -> Vec<(Shape, f64)> {
    let lengths = instance.lengths();
    let mut gaps: Vec<u64> = lengths.windows(2).map(|pair| pair[0] - pair[1]).collect();
    gaps.sort_unstable();
    let wide = gaps.get(gaps.len() / 2).map_or(0, |median| median * CLUSTER_GAP);
    let mut ends: Vec<usize> =
        (1..lengths.len()).filter(|&end| lengths[end - 1] - lengths[end] > wide).collect();
    let between: u64 = ends.iter().map(|&end| lengths[end - 1] - lengths[end]).sum();
    // One stray length makes no clusters. Most of the range has to lie between them.
    if 4 * between <= 3 * (lengths[0] - lengths[lengths.len() - 1]) {
        return Vec::new();
    }
    ends.push(lengths.len());
    let mut shapes = Vec::new();
    for end in ends {
        let mut by_pieces: BTreeMap<u64, f64> = BTreeMap::new();
        for (pattern, value) in solution {
            let long = pattern.runs().iter().filter(|run| run.0 < end).map(|run| run.1).sum();
            *by_pieces.entry(long).or_default() += value;
        }
        let mut bins = 0.0;
        for (&pieces, value) in by_pieces.range(1..).rev() {
            bins += value;
            shapes.push((Shape::Long { lengths: end, pieces }, bins));
        }
    }
    shapes
}
