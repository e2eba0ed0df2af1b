//! The choice of the pattern to branch on. It decides the size of the tree, and never an answer.
//!
//! A good pattern is one whose ban takes much from the optimum of the relaxation, and whose fitting is soon
//! refuted. The weights were fitted to node counts on subtrees for 11 and 12 items. Only basic arithmetic is
//! used, so that the choice is the same on every machine.

use super::node::{Node, Work};
use super::pattern::{Pattern, profile};
use super::window::Slots;
use crate::vector::{LANES, Lanes, Simd, bits, kernel};

/// For the amounts that the optimum loses by the ban: of the largest, and of their sum.
const LOST_AMOUNT: f32 = 8.0;
/// For the pattern's length at the vertex, in capacities. A long one is hard to fit.
const LENGTH: f32 = 27.0;
/// In addition, for the part of it that is above the capacity.
const EXCESS: f32 = 15.0;
/// For each doubling of the open patterns that the ban decides.
const REACH: f32 = 1.1;
/// Against each item.
const ITEM: f32 = 1.7;
/// The same, once the bound is met exactly. Then the relaxation has many optima, and its amounts tell little.
const ITEM_AT_BOUND: f32 = 8.0;
/// For a pattern whose fitting was lately refuted at once.
const HISTORY: f32 = 8.0;
/// How fast the history forgets, and where it starts.
const FORGETTING: f32 = 0.3;
const FIRST_HISTORY: f32 = 0.8;

/// The rule, with what it has learnt in one unit.
pub(super) struct Branching {
    /// For each pattern, a running mean of 1 over the nodes that it took to refute that it fits.
    history: Vec<f32>,
}

impl Branching {
    pub fn new(n: usize) -> Self {
        Self { history: vec![FIRST_HISTORY; 1 << n] }
    }

    #[inline(always)]
    pub fn learn(&mut self, pattern: Pattern, nodes: u64) {
        let mean = &mut self.history[pattern as usize];
        *mean += FORGETTING * (1.0 / nodes as f32 - *mean);
    }

    /// An open pattern, if there is one.
    #[inline(always)]
    pub fn choose<S: Simd>(&self, work: &mut Work<S>, node: &Node) -> Option<Pattern> {
        kernel!(work.simd, {
            let (simd, n, list) = (work.simd, work.goal.n, &mut work.list);
            // Only a pattern that costs a whole bin can be in the way of higher prices.
            let (prices, one) = node.prices.current(simd, n);
            list.clear();
            for (page, status) in node.patterns.pages() {
                let mut dearest = Slots::default();
                for (vector, &words) in page.vectors().iter().enumerate() {
                    dearest.add(vector, simd.equal(prices.of(simd, words), simd.splat(one)));
                }
                page.list(dearest & status.open, list);
            }
            let (lengths, capacity) = node.lengths.vertex(simd, n);
            let item = if node.prices.room(&work.goal) > 0.0 { ITEM } else { ITEM_AT_BOUND };
            let (zero, used) = (simd.splat(0.0), node.prices.used(simd, n));
            let most_reach = REACH * rough_log2(node.patterns.open_count());
            let (mut best, mut choice) = (f32::MIN, 0);
            for chunk in list.chunks(LANES) {
                let (mut words, mut profiles) = (Lanes([0; LANES]), Lanes([u64::MAX; LANES]));
                for (lane, &pattern) in chunk.iter().enumerate() {
                    (words.0[lane], profiles.0[lane]) = (pattern, profile(pattern));
                }
                let (mut sum, mut largest) = (zero, zero);
                for lane in bits(used) {
                    let (profile, amount) = node.prices.usage(n, lane);
                    let lost = simd.select(simd.compare(&profiles, profile).0, simd.splat(amount), zero);
                    (sum, largest) = (simd.add(sum, lost), simd.max(largest, lost));
                }
                let length = simd.div(lengths.of(simd, words), simd.splat(capacity));
                let excess = simd.mul(simd.splat(EXCESS), simd.max(simd.sub(length, simd.splat(1.0)), zero));
                let lost = simd.mul(simd.splat(LOST_AMOUNT), simd.add(sum, largest));
                let scores = simd.add(simd.add(lost, excess), simd.mul(simd.splat(LENGTH), length));
                for lane in bits(simd.less(zero, sum)) {
                    let pattern = words.0[lane % LANES];
                    let history = HISTORY * self.history[pattern as usize];
                    let score = scores.0[lane % LANES] + history - item * pattern.count_ones() as f32;
                    if score + most_reach > best {
                        let score =
                            score + REACH * rough_log2(node.patterns.open_above(profiles.0[lane % LANES]));
                        choice = if score > best { pattern } else { choice };
                        best = best.max(score);
                    }
                }
            }
            if choice != 0 {
                return Some(choice);
            }
            list.clear();
            node.patterns.list_open(list);
            list.get(list.len() / 2).copied()
        })
    }
}

/// The binary logarithm at powers of 2, and linear between them.
#[inline(always)]
pub(super) fn rough_log2(count: u32) -> f32 {
    (count as f32).to_bits() as f32 / (1 << 23) as f32 - 127.0
}
