//! Sets of patterns, with a bit for each. In a pattern, bit 0 is the shortest item.

use std::iter::once;

pub(super) fn has(set: &[u64], pattern: usize) -> bool {
    set[pattern / 64] >> (pattern % 64) & 1 == 1
}

pub(super) fn unite(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

/// The patterns one step above `low`: it gains the shortest item, or swaps an item for the next longer one.
/// No step makes a pattern shorter.
pub(super) fn steps_up(low: usize, n: usize) -> impl Iterator<Item = usize> {
    let swapped = (0..n - 1).filter(move |item| low >> item & 3 == 1).map(move |item| low + (1 << item));
    swapped.chain(once(low | 1).filter(move |&high| high != low))
}

/// Of a set of patterns of the six shortest items, those from which no step up leads into the set.
pub(super) fn topmost(set: u64) -> u64 {
    // The patterns that hold each of these items. A swap adds 2 to the power of the item given up.
    const HOLDING: [u64; 6] = [
        0xAAAA_AAAA_AAAA_AAAA,
        0xCCCC_CCCC_CCCC_CCCC,
        0xF0F0_F0F0_F0F0_F0F0,
        0xFF00_FF00_FF00_FF00,
        0xFFFF_0000_FFFF_0000,
        0xFFFF_FFFF_0000_0000,
    ];
    let by_swap = |item: usize| HOLDING[item] & !HOLDING[item + 1] & set >> (1 << item);
    set & !(0..5).map(by_swap).fold(!HOLDING[0] & set >> 1, |below, more| below | more)
}

/// For each pattern, those that steps lead up to, and those that steps lead up from. Both include itself.
pub(super) struct Closures {
    /// The length of a set.
    pub words: usize,
    above: Vec<u64>,
    below: Vec<u64>,
}

impl Closures {
    pub fn new(n: usize) -> Self {
        let words = (1usize << n).div_ceil(64);
        let mut above = vec![0; words << n];
        (0..1 << n).for_each(|pattern| above[pattern * words + pattern / 64] = 1 << (pattern % 64));
        let mut below = above.clone();
        // A step up leads to a larger number, so each set is finished before it is used.
        for low in 0..1 << n {
            for high in steps_up(low, n) {
                let (lower, higher) = below.split_at_mut(high * words);
                unite(&mut higher[..words], &lower[low * words..]);
            }
        }
        for low in (0..1 << n).rev() {
            for high in steps_up(low, n) {
                let (lower, higher) = above.split_at_mut(high * words);
                unite(&mut lower[low * words..][..words], higher);
            }
        }
        Self { words, above, below }
    }

    /// The patterns whose side follows if this one fits, or if it does not.
    pub fn of(&self, pattern: usize, fits: bool) -> &[u64] {
        &(if fits { &self.below } else { &self.above })[pattern * self.words..][..self.words]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_make_up_dominance() {
        let (n, closures) = (8, Closures::new(8));
        for (low, high) in itertools::iproduct!(0usize..1 << n, 0usize..1 << n) {
            let dominates = (0..n).all(|item| (high >> item).count_ones() >= (low >> item).count_ones());
            assert_eq!(has(closures.of(low, false), high), dominates);
            assert_eq!(has(closures.of(high, true), low), dominates);
        }
    }

    #[test]
    fn the_topmost_patterns_have_no_step_into_the_set() {
        for set in (1..2000u64).map(|seed| seed.wrapping_mul(0x9E37_79B9_7F4A_7C15)) {
            let is_top = |&low: &usize| has(&[set], low) && !steps_up(low, 6).any(|high| has(&[set], high));
            assert_eq!(topmost(set), (0..64).filter(is_top).map(|low| 1 << low).sum::<u64>());
        }
    }
}
