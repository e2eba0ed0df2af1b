//! Sets of patterns, as bits over the few that still matter.
//!
//! Of the 2ⁿ patterns, only some dozens are open deep in a search. A window lists them, so that a set is
//! one short word. It is rebuilt as they get fewer.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, Not};

use super::pattern::{MAX_ITEMS, Pattern};
use crate::vector::{LANES, Lanes, Simd, bits};

/// The vectors of patterns in one page.
const VECTORS: usize = 16;
/// The patterns in one page.
pub const PAGE: usize = VECTORS * LANES;

/// A set of the patterns of one page.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(align(32))]
pub struct Slots([u64; 4]);

impl Slots {
    /// The first `count` patterns.
    #[inline(always)]
    pub fn first(count: usize) -> Self {
        Self(from_fn(|word| ((1u128 << count.saturating_sub(64 * word).min(64)) - 1) as u64))
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0[0] | self.0[1] | self.0[2] | self.0[3] == 0
    }

    #[inline(always)]
    pub fn len(self) -> u32 {
        self.0[0].count_ones() + self.0[1].count_ones() + self.0[2].count_ones() + self.0[3].count_ones()
    }

    /// The part of the set that lies in one vector.
    #[inline(always)]
    pub fn lanes(&self, vector: usize) -> u16 {
        (self.0[vector / 4 % 4] >> (vector % 4 * LANES)) as u16
    }

    /// Adds lanes of one vector.
    #[inline(always)]
    pub fn add(&mut self, vector: usize, lanes: u16) {
        self.0[vector / 4 % 4] |= u64::from(lanes) << (vector % 4 * LANES);
    }
}

impl BitAnd for Slots {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Slots {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl Not for Slots {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(from_fn(|word| !self.0[word]))
    }
}

/// Where the counts 0 to `item + 2` of each item start in [`Page::at_least`].
const fn start(item: usize) -> usize {
    item * (item + 5) / 2
}

/// Enough for any nibble as a count, so that no index needs a check.
const ENTRIES: usize = start(MAX_ITEMS - 1) + 17;

/// Up to [`PAGE`] patterns of a window.
pub struct Page {
    len: usize,
    patterns: [Lanes<u32>; VECTORS],
    /// At `start(i) + c`: the patterns that hold at least `c` of the items 0 to `i`.
    at_least: [Slots; ENTRIES],
}

impl Page {
    /// The pages of a window on `patterns`.
    #[inline(always)]
    pub fn all<S: Simd>(simd: S, patterns: &[Pattern]) -> Vec<Self> {
        let mut pages = Vec::with_capacity(patterns.len().div_ceil(PAGE));
        for patterns in patterns.chunks(PAGE) {
            let at_least = [Slots::default(); ENTRIES];
            pages.push(Self { len: patterns.len(), patterns: [Lanes([0; LANES]); VECTORS], at_least });
            if let Some(page) = pages.last_mut() {
                page.fill(simd, patterns);
            }
        }
        pages
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, patterns: &[Pattern]) {
        for (slot, &pattern) in patterns.iter().enumerate() {
            self.patterns[slot / LANES % VECTORS].0[slot % LANES] = pattern;
        }
        for item in 0..MAX_ITEMS {
            let mut holding = Slots::default();
            for (vector, &patterns) in self.vectors().iter().enumerate() {
                holding.add(vector, simd.having(patterns, 1 << item));
            }
            self.at_least[start(item)] = !Slots::default();
            let before = start(item.saturating_sub(1));
            for count in 1..=item + 1 {
                self.at_least[start(item) + count] =
                    self.at_least[before + count] | self.at_least[before + count - 1] & holding;
            }
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The patterns, and empty ones to fill the last vector.
    #[inline(always)]
    pub fn vectors(&self) -> &[Lanes<u32>] {
        &self.patterns[..self.len.div_ceil(LANES)]
    }

    /// Appends the patterns of `set` to `list`.
    #[inline(always)]
    pub fn list(&self, set: Slots, list: &mut Vec<Pattern>) {
        for (word, &slots) in set.0.iter().enumerate() {
            for slot in bits(slots) {
                list.push(self.patterns[(4 * word + slot / LANES) % VECTORS].0[slot % LANES]);
            }
        }
    }

    /// The patterns that dominate, or are, the one with this profile.
    #[inline(always)]
    pub fn above(&self, profile: u64) -> Slots {
        let mut set = !Slots::default();
        for item in 0..MAX_ITEMS {
            set = set & self.at_least[start(item) + (profile >> (4 * item) & 15) as usize];
        }
        set
    }

    /// The patterns that are dominated by, or are, the one with this profile.
    #[inline(always)]
    pub fn below(&self, profile: u64) -> Slots {
        let mut set = Slots::default();
        for item in 0..MAX_ITEMS {
            set = set | self.at_least[start(item) + (profile >> (4 * item) & 15) as usize + 1];
        }
        !set
    }
}
