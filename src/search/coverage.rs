//! What the finished units of a search prove. It needs no trees, so a ledger can be read without cutting them.

use super::goal::GapBar;
use super::lines::Searching;
use crate::ledger::Ledger;
use crate::model::{Entry, Fraction, Shard};

impl<const CHECKED: bool> Ledger<Searching<CHECKED>> {
    /// The least gap of the answer, as far as it is known.
    pub(super) fn threshold(&self) -> Option<Fraction> {
        let all = self.records(Shard::default()).flat_map(|(_, unit)| &unit.found);
        self.run.search.0.min_gap.or_else(|| all.map(Entry::gap).max())
    }

    /// Whether every unit has been searched under some bar.
    pub(super) fn is_visited(&self) -> bool {
        self.missing(Shard::default()).is_empty()
    }

    /// The units of a shard to search next: the missing ones, and after them those whose bar was too high.
    pub(super) fn pending(&self, shard: Shard) -> Vec<usize> {
        let (missing, threshold, is_visited) = (self.missing(shard), self.threshold(), self.is_visited());
        if !missing.is_empty() {
            return missing;
        }
        // If nothing at all beats the floor, its ties are the answer.
        let falls_short = |bar: GapBar| threshold.map_or(bar.strict && is_visited, |gap| !bar.admits(gap));
        self.records(shard).filter(|(_, unit)| falls_short(unit.bar)).map(|(number, _)| number).collect()
    }

    /// A shard's part of the answer so far, by label.
    pub(super) fn found(&self, shard: Shard) -> Vec<Entry> {
        let (threshold, all) = (self.threshold(), self.records(shard).flat_map(|(_, unit)| &unit.found));
        let mut found: Vec<Entry> = all.filter(|class| Some(class.gap()) >= threshold).cloned().collect();
        found.sort_unstable();
        found
    }

    /// What an unfinished search has found, in words.
    pub(super) fn so_far(&self) -> String {
        let found = self.found(Shard::default());
        found.iter().rev().max_by_key(|class| class.gap()).map_or("no class so far".to_owned(), |best| {
            format!("{} so far, the best {} with gap {}", found.len(), best.class, best.gap())
        })
    }
}
