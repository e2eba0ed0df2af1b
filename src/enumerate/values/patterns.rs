//! The patterns that tell apart the classes of one member number in one subtree.

use std::cmp::Reverse;

use crate::enumerate::dominance::CoalitionSet;
use crate::enumerate::region::{MAX_FIXED, MAX_OPEN};
use crate::enumerate::subtree::Subtree;
use crate::model::{Label, Member};

/// A pattern is a mask of items. Its coalition also has the fixed voter, if that joins.
pub struct Patterns {
    /// By lane, the pattern whose coalition is that of the lane or its complement. Unused lanes have 0.
    pub open: [u16; MAX_OPEN],
    /// The lanes whose pattern fits if they are short. Those of the others fit if they are long.
    pub fit_if_short: u32,
    /// Patterns that fit throughout the subtree. Each other one that does is dominated by one of these.
    pub fixed: Vec<u16>,
    /// The lane of each pattern, as a mask. It is 0 unless the pattern is open.
    lanes: [u32; 1 << Label::MAX_ITEMS],
}

impl Default for Patterns {
    fn default() -> Self {
        Self {
            open: [0; MAX_OPEN],
            fit_if_short: 0,
            fixed: Vec::with_capacity(MAX_FIXED),
            lanes: [0; 1 << Label::MAX_ITEMS],
        }
    }
}

impl Patterns {
    /// Turns to another member or subtree.
    #[inline(always)]
    pub fn set(&mut self, subtree: &Subtree, member: Member) {
        let (dominance, voter) = (subtree.region.dominance, member.voter());
        let agrees = |coalition: u16| (coalition >> voter & 1 == 1) == member.joins();
        let pattern = |coalition: u16| coalition & ((1 << voter) - 1) | coalition >> (voter + 1) << voter;

        self.open.iter().for_each(|&pattern| self.lanes[usize::from(pattern)] = 0);
        (self.open, self.fit_if_short) = ([0; MAX_OPEN], 0);
        for (lane, &coalition) in subtree.lanes.iter().enumerate() {
            self.open[lane] =
                pattern(if agrees(coalition) { coalition } else { dominance.all() ^ coalition });
            self.lanes[usize::from(self.open[lane])] = 1 << lane;
            self.fit_if_short |= u32::from(agrees(coalition)) << lane;
        }

        self.fixed.clear();
        let lowered = |&short: &u16| if agrees(short) { Some(short) } else { moved(short, voter) };
        self.fixed.extend(subtree.region.short.iter().filter_map(lowered));
        // A coalition has a larger mask than those that it dominates.
        self.fixed.sort_unstable_by_key(|&short| Reverse(short));
        let mut dominated = CoalitionSet::default();
        self.fixed.retain_mut(|short| {
            let is_greatest = !dominated.contains(dominance.lighter(*short));
            dominated.insert_all(dominance.settled_by(*short));
            *short = pattern(*short);
            is_greatest
        });
    }

    #[inline(always)]
    pub fn lane(&self, pattern: u16) -> u32 {
        self.lanes[usize::from(pattern) % self.lanes.len()]
    }
}

/// The greatest coalition that `coalition` dominates and that differs from it in `voter`, if there is one.
#[inline(always)]
fn moved(coalition: u16, voter: usize) -> Option<u16> {
    let own = 1 << voter;
    if coalition & own == 0 {
        // The voter takes the place of the next heavier one that is in.
        let heavier = coalition >> voter << voter;
        (heavier != 0).then(|| coalition ^ own ^ (heavier & heavier.wrapping_neg()))
    } else {
        // The next lighter one that is out takes the voter's place.
        Some(coalition ^ own ^ (!coalition & (own - 1)).checked_ilog2().map_or(0, |lighter| 1 << lighter))
    }
}
