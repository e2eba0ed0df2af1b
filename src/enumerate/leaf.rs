//! A family as the walk leaves it, and the labels of its members.

use std::array::from_fn;

use super::groups::{KEYS_AT_ONCE, Members};
use super::subtree::{Leaves, Subtree};
use super::tableau::{LIMIT, TOP, Tableau};
use super::walk::Walk;
use crate::Backend;
use crate::minimum::least_lengths;
use crate::model::{Family, Label, Member};
use crate::vector::matrix::{Row, SUMMED, ZERO};
use crate::vector::{Offset, dispatch, kernel};

#[derive(Clone, Copy)]
pub struct Leaf {
    /// The vertex, scaled to be whole: the weights, then zeros, and last the most that a short coalition weighs.
    vertex: [u16; Family::MAX_VOTERS + 1],
    /// The sides of the subtree's lanes.
    pub long: u32,
    /// See `Groups::keys`.
    pub key: u32,
    /// The voters without which the vertex may not be the least whole representation. Mostly none.
    doubtful: u16,
}

impl Leaf {
    #[inline(always)]
    pub fn members(&self, n: usize) -> Members {
        Members::new(n, self.key)
    }

    #[inline(always)]
    pub fn family(&self, n: usize) -> Family {
        Family { n: n as u16, weights: from_fn(|voter| self.vertex[voter]) }
    }

    /// The most that a short coalition weighs.
    #[inline(always)]
    pub fn limit(&self) -> u16 {
        self.vertex[Family::MAX_VOTERS]
    }

    /// Whether every member's label can be read off [`Leaf::family`].
    #[inline(always)]
    pub fn is_regular(&self, n: usize) -> bool {
        let mut steps = u16::from(self.vertex[0] != 0);
        for voter in 1..Family::MAX_VOTERS {
            steps |= u16::from(self.vertex[voter] > self.vertex[voter - 1]) << voter;
        }
        self.doubtful == 0 && steps == self.members(n).distinct
    }

    /// Some instance of a member that is a class, but that a null item may have length 0.
    pub fn instance(&self, n: usize, member: Member) -> Label {
        let (weights, voter) = (self.family(n).weights, member.voter());
        let capacity = self.limit() - weights[voter] * u16::from(member.joins());
        Label { n: n as u16, capacity, lengths: from_fn(|item| weights[item + usize::from(item >= voter)]) }
    }

    /// The label of a member, whether the family is regular or not.
    pub fn label(&self, n: usize, member: Member, backend: Backend) -> Label {
        let (family, voter, distinct) = (self.family(n), member.voter(), self.members(n).distinct);
        let alike = 1 + (distinct >> (voter + 1) | 1 << (n - voter)).trailing_zeros() as u8;
        if distinct & 1 == 1 && self.doubtful >> voter & ((1 << alike) - 1) == 0 {
            // The weights are the best whichever of the alike voters is fixed, so it remains to pick one.
            let labels = (0..alike).map(|next| family.label(Member(member.0 + 2 * next)));
            if let Some(least) = labels.min_by_key(|label| (label.lengths.iter().sum::<u16>(), *label)) {
                return least;
            }
        }
        let instance = self.instance(n, member);
        let lengths: Vec<i64> = instance.lengths().iter().map(|&length| length.into()).collect();
        let capacity = instance.capacity.into();
        let (capacity, least) = least_lengths(backend, capacity, &lengths, 1);
        Label { n: n as u16, capacity: capacity as u16, lengths: least.map(|length| length as u16) }
    }
}

impl Walk {
    /// As [`Walk::collect`], but sorted by the lanes. Neighbours then differ in few, so they share proofs and
    /// compress well.
    pub(super) fn collect_sorted(&self, subtree: &Subtree, leaves: &mut Vec<Leaf>) {
        self.collect(subtree, leaves);
        let mut order: Vec<u64> =
            (0..).zip(&*leaves).map(|(i, leaf)| u64::from(leaf.long.reverse_bits()) << 32 | i).collect();
        sort_by_upper_half(&mut order);
        *leaves = order.iter().map(|&place| leaves[place as u32 as usize]).collect();
    }

    /// Replaces `leaves` by the families of a subtree.
    pub(super) fn collect(&self, subtree: &Subtree, leaves: &mut Vec<Leaf>) {
        leaves.clear();
        let first = SUMMED - self.n();
        let row = |place: usize| {
            if place == Family::MAX_VOTERS {
                LIMIT
            } else if place <= self.n() {
                first + place
            } else {
                ZERO
            }
        };
        self.leaves(
            subtree,
            &mut Collector { leaves, first, rows: from_fn(|place| Offset::new(row(place))) },
        );
        dispatch!(self.backend, simd => kernel!(simd, Self::add_keys(subtree, leaves)));
    }

    #[inline(always)]
    fn add_keys(subtree: &Subtree, leaves: &mut [Leaf]) {
        for leaves in leaves.chunks_mut(KEYS_AT_ONCE) {
            let (mut long, mut active) = ([0; KEYS_AT_ONCE], [0; KEYS_AT_ONCE]);
            for (i, leaf) in leaves.iter().enumerate() {
                (long[i], active[i]) = (leaf.long, leaf.key);
            }
            leaves.iter_mut().zip(subtree.groups.keys(&long, &active)).for_each(|(leaf, key)| leaf.key = key);
        }
    }
}

/// A radix sort, a byte at a time. On the thousands of families of a subtree it is faster than comparing.
fn sort_by_upper_half(keys: &mut Vec<u64>) {
    let byte = |key: u64, place: usize| usize::from((key >> (32 + 8 * place)) as u8);
    let (mut starts, mut sorted) = ([[0u32; 256]; 4], vec![0; keys.len()]);
    for &key in &*keys {
        (0..4).for_each(|place| starts[place][byte(key, place)] += 1);
    }
    for (place, starts) in starts.iter_mut().enumerate() {
        starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for &key in &*keys {
            let next = &mut starts[byte(key, place)];
            sorted[*next as usize] = key;
            *next += 1;
        }
        std::mem::swap(keys, &mut sorted);
    }
}

/// Leaves the active lanes in the place of each key.
struct Collector<'a> {
    leaves: &'a mut Vec<Leaf>,
    /// The row of the lightest voter.
    first: usize,
    /// The row of each number of [`Leaf::vertex`].
    rows: [Offset<Row, { ZERO + 1 }>; Family::MAX_VOTERS + 1],
}

impl Leaves for Collector<'_> {
    #[inline(always)]
    fn leaf(&mut self, long: u32, active: u32, tableau: &Tableau) {
        // Multiplying by the rounded reciprocal divides exactly, as an entry times the determinant is below 2²⁰.
        let det = i32::from(tableau.det());
        let reciprocal = (1 << 20) / det.unsigned_abs().max(1) as i32 + 1;
        let values: [i32; Family::MAX_VOTERS + 1] =
            from_fn(|place| self.rows[place].of(&tableau.0).0[0].into());
        let (mut vertex, mut remainders) = ([0; Family::MAX_VOTERS + 1], 0);
        for (whole, value) in vertex.iter_mut().zip(values) {
            *whole = ((value * reciprocal) >> 20) as u16;
            remainders |= value - i32::from(*whole) * det;
        }
        let mut leaf = Leaf { vertex, long, key: active, doubtful: 0 };
        if remainders != 0 {
            (leaf.vertex, leaf.doubtful) = (values.map(|value| value as u16), u16::MAX);
        } else if lowers_a_weight(tableau) {
            leaf.doubtful = doubtful(tableau) >> self.first;
        }
        self.leaves.push(leaf);
    }
}

/// Whether some edge does.
#[inline(always)]
fn lowers_a_weight(tableau: &Tableau) -> bool {
    let mut signs = [0; 16];
    for Row(row) in &tableau.0[..TOP + 1] {
        signs = from_fn(|edge| signs[edge] | row[edge]);
    }
    signs.into_iter().fold(0, |signs, edge| signs | edge) < 0
}

/// An edge does no harm if it lowers no weight, or if it raises the total of the other voters.
#[cold]
fn doubtful(tableau: &Tableau) -> u16 {
    let slope = |row: usize, edge: usize| tableau.0[row].0[edge];
    let lowering = (1..16).filter(|&edge| (0..=TOP).any(|row| slope(row, edge) < 0));
    let harmed =
        lowering.flat_map(|edge| (0..=TOP).filter(move |&row| 2 * slope(LIMIT, edge) <= slope(row, edge)));
    harmed.fold(0, |rows, row| rows | 1 << row)
}
