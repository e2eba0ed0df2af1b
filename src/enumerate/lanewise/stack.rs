//! The states of 32 nodes, and the stack of those that wait for a pivot, 32 bits to a fact.

use std::arch::x86_64::*;
use std::array::from_fn;

use super::block::{LONG, SHORT, View};
use crate::enumerate::region::MAX_OPEN;
use crate::enumerate::subtree::{Sides, State, Subtree};
use crate::vector::registers::{Pair, append, as_lanes, compressed, from_lanes};

/// A task's last fact is its constraint, with its parent's lane from this bit on, and then its pivots.
const PARENT: u32 = 16;
const PIVOTS: u32 = 24;

/// The numbers of the nodes, each in the place of a parent.
const PARENTS: Pair = {
    let (mut lanes, mut lane) = ([0; 32], 0);
    while lane < 32 {
        lanes[lane] = (lane as u32) << PARENT;
        lane += 1;
    }
    from_lanes(lanes)
};

/// Facts about the lanes of a subtree, by the leading zeros of a lane's bit.
pub struct Tables {
    rows: Pair,
    /// If short, and if long.
    settles: [Pair; 2],
}

impl Tables {
    pub fn new(subtree: &Subtree) -> Self {
        let settles = |side: usize| from_lanes(from_fn(|zeros| subtree.effects[2 * (31 - zeros) + side].0));
        Self {
            rows: from_lanes(from_fn(|zeros| subtree.coalitions[0].0[31 - zeros] as u32)),
            settles: from_fn(settles),
        }
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn look_up(table: &Pair, places: __m512i) -> __m512i {
    _mm512_permutex2var_epi32(table[0], places, table[1])
}

#[inline]
#[target_feature(enable = "avx512f")]
fn splat(word: i16) -> __m512i {
    _mm512_set1_epi32(word.into())
}

pub struct Nodes {
    open: Pair,
    active: Pair,
    long: Pair,
    /// In their place in a task.
    pivots: Pair,
}

impl Nodes {
    pub fn root(open: u32) -> Self {
        let zero = from_lanes([0; 32]);
        Self { open: from_lanes([open; 32]), active: zero, long: zero, pivots: zero }
    }

    pub fn state(&self, lane: usize) -> State {
        State {
            open: as_lanes(&self.open)[lane],
            active: as_lanes(&self.active)[lane],
            long: as_lanes(&self.long)[lane],
        }
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn set(&mut self, lane: usize, state: State) {
        for (pair, value) in [(&mut self.open, state.open), (&mut self.active, state.active)] {
            pair[lane / 16] = _mm512_mask_set1_epi32(pair[lane / 16], 1 << (lane % 16), value as i32);
        }
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn slower_than(&self, patience: u8) -> u32 {
        let most = _mm512_set1_epi32((u32::from(patience) << PIVOTS) as i32);
        joined(from_fn(|half| _mm512_cmpgt_epu32_mask(self.pivots[half], most)))
    }

    /// The nodes with at least `least` open lanes.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    pub fn with_open(&self, least: u32) -> u32 {
        let ones = _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
        let nibbles = |bits| _mm512_shuffle_epi8(ones, _mm512_and_si512(bits, _mm512_set1_epi8(15)));
        joined(from_fn(|half| {
            let bytes =
                _mm512_add_epi8(nibbles(self.open[half]), nibbles(_mm512_srli_epi32::<4>(self.open[half])));
            let total_on_top = _mm512_mullo_epi32(bytes, _mm512_set1_epi8(1));
            _mm512_cmpge_epi32_mask(total_on_top, _mm512_set1_epi32((least << 24) as i32))
        }))
    }
}

#[inline(always)]
fn joined([low, high]: [u16; 2]) -> u32 {
    u32::from(low) | u32::from(high) << 16
}

/// Open, active and long lanes, with the task's constraint already in them, and the last fact.
#[derive(Default)]
pub struct Stack {
    /// Each is longer than `len` by at least [`Stack::ROOM`] when a round of pushes starts.
    facts: [Vec<u32>; 4],
    len: usize,
}

impl Stack {
    /// A node gives at most one task for each lane and one more, and a store writes 16 places.
    const ROOM: usize = 32 * (MAX_OPEN + 1) + 16;

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    #[target_feature(enable = "avx512f,popcnt")]
    fn push(&mut self, chosen: u16, facts: [__m512i; 4]) {
        for (list, &lanes) in self.facts.iter_mut().zip(&facts) {
            list[self.len..self.len + 16].copy_from_slice(&compressed(chosen, lanes));
        }
        self.len += chosen.count_ones() as usize;
    }

    /// Starts a round. Makes a task of each live node that breaks a constraint, and gives the others, whose
    /// long lanes become those of their vertex.
    #[inline]
    #[target_feature(enable = "avx512f,avx512cd,popcnt")]
    pub fn push_broken(&mut self, tables: &Tables, nodes: &mut Nodes, view: &View, live: u32) -> u32 {
        if self.facts[0].len() < self.len + Self::ROOM {
            self.facts.iter_mut().for_each(|list| list.resize(self.len + 2 * Self::ROOM, 0));
        }
        let mut feasible = [0; 2];
        for half in 0..2 {
            let (active, long, live) = (nodes.active[half], nodes.long[half], (live >> (16 * half)) as u16);
            // Where `long`, the lanes that are not long at the vertex, and elsewhere those that are not short.
            let wrong = _mm512_ternarylogic_epi32::<0x3a>(long, view.long[half], view.not_short[half]);
            let lanes = _mm512_and_si512(active, wrong);
            let zeros = _mm512_lzcnt_epi32(lanes);
            let is_long = _mm512_cmplt_epi32_mask(_mm512_sllv_epi32(long, zeros), splat(0));
            let own = _mm512_or_si512(
                look_up(&tables.rows, zeros),
                _mm512_mask_mov_epi32(splat(SHORT), is_long, splat(LONG)),
            );
            let word = _mm512_mask_mov_epi32(view.broken[half], _mm512_test_epi32_mask(lanes, lanes), own);
            let broken = _mm512_mask_test_epi32_mask(live, word, word);
            let last = _mm512_or_si512(word, _mm512_or_si512(PARENTS[half], nodes.pivots[half]));
            self.push(broken, [nodes.open[half], active, long, last]);
            nodes.long[half] = view.long[half];
            feasible[half] = live & !broken;
        }
        joined(feasible)
    }

    /// Follows each feasible vertex down to its family. Each other side on the way becomes a task.
    #[inline]
    #[target_feature(enable = "avx512f,avx512cd,popcnt")]
    pub fn push_forks(
        &mut self,
        tables: &Tables,
        nodes: &Nodes,
        view: &View,
        feasible: u32,
        sides: &mut Sides,
    ) {
        // About ten nodes are feasible, so they mostly fit one vector.
        let (low, high) = (feasible as u16, (feasible >> 16) as u16);
        let (first, second) =
            (_mm512_maskz_compress_epi32(low, PARENTS[0]), _mm512_maskz_compress_epi32(high, PARENTS[1]));
        let groups = match feasible.count_ones() {
            count @ ..=16 => [
                (_mm512_mask_expand_epi32(first, (u32::MAX << low.count_ones()) as u16, second), count),
                (first, 0),
            ],
            _ => [(first, low.count_ones()), (second, high.count_ones())],
        };
        for (parents, count) in groups {
            if count == 0 {
                break;
            }
            let (places, mut whole) = (_mm512_srli_epi32::<PARENT>(parents), ((1u32 << count) - 1) as u16);
            let (mut open, mut active) = (look_up(&nodes.open, places), look_up(&nodes.active, places));
            let (long, not_short) = (look_up(&view.long, places), look_up(&view.not_short, places));
            let between = _mm512_xor_si512(long, not_short);
            let mut forking = _mm512_mask_test_epi32_mask(whole, open, open);
            while forking != 0 {
                let lane = _mm512_and_si512(open, _mm512_sub_epi32(splat(0), open));
                let (zeros, is_long) = (_mm512_lzcnt_epi32(lane), _mm512_test_epi32_mask(long, lane));
                let (if_short, if_long) =
                    (look_up(&tables.settles[0], zeros), look_up(&tables.settles[1], zeros));
                let (own, other) = (
                    _mm512_maskz_mov_epi32(forking, _mm512_mask_mov_epi32(if_short, is_long, if_long)),
                    _mm512_mask_mov_epi32(if_long, is_long, if_short),
                );
                let last = _mm512_or_si512(look_up(&tables.rows, zeros), parents);
                let turned = |settled| {
                    (
                        _mm512_andnot_si512(settled, open),
                        _mm512_or_si512(_mm512_andnot_si512(settled, active), lane),
                    )
                };
                let (side, child) =
                    (_mm512_mask_mov_epi32(splat(LONG), is_long, splat(SHORT)), turned(other));
                self.push(
                    forking,
                    [child.0, child.1, _mm512_xor_si512(long, lane), _mm512_or_si512(last, side)],
                );
                (open, active) = turned(own);
                // A fractional vertex can leave the lane on neither side. Then the short side is a task too.
                let neither = _mm512_mask_test_epi32_mask(forking, between, lane);
                if neither != 0 {
                    self.push(neither, [open, active, long, _mm512_or_si512(last, splat(SHORT))]);
                    whole &= !neither;
                }
                forking = _mm512_mask_test_epi32_mask(whole, open, open);
            }
            append(&mut sides.long, whole, long);
            append(&mut sides.active, whole, active);
        }
    }

    /// Takes so many tasks off the stack: their nodes, and as words their parents and constraints.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    pub fn pop(&mut self, count: usize) -> (Nodes, __m512i, __m512i) {
        self.len -= count;
        let [open, active, long, last] =
            from_fn(|fact| from_lanes(*self.facts[fact][self.len..].first_chunk().expect("there is room")));
        let words = |last: Pair| {
            _mm512_inserti64x4::<1>(
                _mm512_castsi256_si512(_mm512_cvtepi32_epi16(last[0])),
                _mm512_cvtepi32_epi16(last[1]),
            )
        };
        let parents = _mm512_and_si512(
            words(from_fn(|half| _mm512_srli_epi32::<PARENT>(last[half]))),
            _mm512_set1_epi16(31),
        );
        let (kept, one) = (_mm512_set1_epi32(-1 << PIVOTS), _mm512_set1_epi32(1 << PIVOTS));
        let pivots = from_fn(|half| _mm512_add_epi32(_mm512_and_si512(last[half], kept), one));
        (Nodes { open, active, long, pivots }, parents, words(last))
    }
}
