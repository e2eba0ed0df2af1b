//! The pieces that are cut from one length of stock.

use itertools::Itertools;

use super::instance::Instance;

/// How many pieces of each length one bin holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pattern(Vec<PieceRun>);

/// An index into the lengths of an instance, and a count above 0.
pub(super) type PieceRun = (usize, u64);

impl Pattern {
    /// Takes runs with distinct indices, in any order. Those with count 0 are dropped.
    pub(crate) fn new(runs: impl IntoIterator<Item = PieceRun>) -> Self {
        let mut runs: Vec<PieceRun> = runs.into_iter().filter(|run| run.1 > 0).collect();
        runs.sort_unstable();
        Self(runs)
    }

    /// Pairs of an index into [`Instance::lengths`] and a count, the longest pieces first.
    pub fn runs(&self) -> &[(usize, u64)] {
        &self.0
    }

    /// The length of all its pieces. It must be a pattern of `instance`.
    pub fn length(&self, instance: &Instance) -> u64 {
        self.0.iter().map(|&(item, count)| instance.lengths()[item] * count).sum()
    }

    /// Counts the pieces of a list of indices.
    pub(crate) fn of_pieces(items: impl IntoIterator<Item = usize>) -> Self {
        let runs = items.into_iter().sorted().dedup_with_count();
        Self(runs.map(|(count, item)| (item, count as u64)).collect())
    }

    /// The number of pieces of each of the first `lengths` lengths.
    pub(crate) fn counts(&self, lengths: usize) -> Vec<u64> {
        (0..lengths).map(|item| self.count(item)).collect()
    }

    pub(super) fn count(&self, item: usize) -> u64 {
        self.position(item).map_or(0, |at| self.0[at].1)
    }

    fn position(&self, item: usize) -> Option<usize> {
        self.0.binary_search_by_key(&item, |run| run.0).ok()
    }

    /// How often it can be cut without exceeding `demands`. The empty pattern is never cut.
    pub(super) fn times_within(&self, demands: &[u64]) -> u64 {
        self.0.iter().map(|&(item, count)| demands[item] / count).min().unwrap_or(0)
    }

    /// The pattern without the pieces that exceed `demands`.
    pub(super) fn trimmed(&self, demands: &[u64]) -> Self {
        Self::new(self.0.iter().map(|&(item, count)| (item, count.min(demands[item]))))
    }

    pub(super) fn is_part_of(&self, other: &Self) -> bool {
        self.0.iter().all(|&(item, count)| count <= other.count(item))
    }

    /// Adds the longest pieces that fit, up to `limits` of each in all.
    pub(super) fn filled(&self, instance: &Instance, limits: &[u64]) -> Self {
        let mut room = instance.capacity() - self.length(instance);
        let mut runs = self.0.clone();
        let lengths = instance.lengths();
        for item in lengths.partition_point(|&length| length > room)..lengths.len() {
            if limits[item] > 0 && lengths[item] <= room {
                let more = (room / lengths[item]).min(limits[item].saturating_sub(self.count(item)));
                room -= more * lengths[item];
                match self.position(item) {
                    Some(at) => runs[at].1 += more,
                    None => runs.push((item, more)),
                }
            }
        }
        Self::new(runs)
    }
}
