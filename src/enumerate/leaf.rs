//! A family as the walk leaves it, and the labels of its members.

use super::groups::{KEYS_AT_ONCE, Members};
use super::subtree::{Leaves, Subtree};
use super::tableau::{LIMIT, TOP, Tableau};
use super::walk::Walk;
use crate::Backend;
use crate::minimum::least_lengths;
use crate::model::{Family, Label, Member};
use crate::vector::matrix::{Row, SUMMED};
use crate::vector::{dispatch, kernel};

#[derive(Clone, Copy)]
pub struct Leaf {
    /// The vertex, by row, scaled to be whole. A coalition is short if it weighs at most the row `LIMIT`.
    pub rows: [i16; LIMIT + 1],
    /// The sides of the subtree's lanes.
    pub long: u32,
    /// See `Groups::keys`.
    pub key: u32,
    /// The rows without which the vertex may not be the least whole representation. Mostly none.
    doubtful: u16,
}

impl Leaf {
    #[inline(always)]
    pub fn members(&self, n: usize) -> Members {
        Members::new(n, self.key)
    }

    #[inline(always)]
    pub fn family(&self, n: usize) -> Family {
        let mut padded = [0; 2 * Family::MAX_VOTERS];
        padded[..=TOP].iter_mut().zip(self.rows).for_each(|(weight, row)| *weight = row as u16);
        let first = (SUMMED - n).min(SUMMED);
        Family { n: n as u16, weights: std::array::from_fn(|voter| padded[first + voter]) }
    }

    /// Whether every member's label can be read off [`Leaf::family`].
    #[inline(always)]
    pub fn is_regular(&self, n: usize) -> bool {
        let mut steps = u16::from(self.rows[0] != 0);
        for row in 1..TOP + 1 {
            steps |= u16::from(self.rows[row] != self.rows[row - 1]) << row;
        }
        self.doubtful == 0 && steps >> (SUMMED - n) == self.members(n).distinct
    }

    /// Some instance of a member that is a class, but that a null item may have length 0.
    pub fn instance(&self, n: usize, member: Member) -> Label {
        let (weights, voter) = (self.family(n).weights, member.voter());
        let capacity = self.rows[LIMIT] as u16 - weights[voter] * u16::from(member.joins());
        Label {
            n: n as u16,
            capacity,
            lengths: std::array::from_fn(|item| weights[item + usize::from(item >= voter)]),
        }
    }

    /// The label of a member, whether the family is regular or not.
    pub fn label(&self, n: usize, member: Member, backend: Backend) -> Label {
        let (family, voter, distinct) = (self.family(n), member.voter(), self.members(n).distinct);
        let alike = 1 + (distinct >> (voter + 1) | 1 << (n - voter)).trailing_zeros() as u8;
        if distinct & 1 == 1 && self.doubtful >> (SUMMED - n + voter) & ((1 << alike) - 1) == 0 {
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
        order.sort_unstable();
        *leaves = order.iter().map(|&place| leaves[place as u32 as usize]).collect();
    }

    /// Replaces `leaves` by the families of a subtree.
    pub(super) fn collect(&self, subtree: &Subtree, leaves: &mut Vec<Leaf>) {
        leaves.clear();
        self.leaves(subtree, &mut Collector(leaves));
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

/// Leaves the active lanes in the place of each key.
struct Collector<'a>(&'a mut Vec<Leaf>);

impl Leaves for Collector<'_> {
    #[inline(always)]
    fn leaf(&mut self, long: u32, active: u32, tableau: &Tableau) {
        // Multiplying by the rounded reciprocal divides exactly, as an entry times the determinant is below 2²⁰.
        let det = i32::from(tableau.det());
        let reciprocal = (1 << 20) / det.unsigned_abs().max(1) as i32 + 1;
        let (mut rows, mut remainders) = ([0; LIMIT + 1], 0);
        for (row, whole) in rows.iter_mut().enumerate() {
            let value = i32::from(tableau.value(row));
            *whole = ((value * reciprocal) >> 20) as i16;
            remainders |= value - i32::from(*whole) * det;
        }
        let mut leaf = Leaf { rows, long, key: active, doubtful: 0 };
        if remainders != 0 {
            (leaf.rows, leaf.doubtful) = (std::array::from_fn(|row| tableau.value(row)), u16::MAX);
        } else if lowers_a_weight(tableau) {
            leaf.doubtful = doubtful(tableau);
        }
        self.0.push(leaf);
    }
}

/// Whether some edge does.
#[inline(always)]
fn lowers_a_weight(tableau: &Tableau) -> bool {
    let mut signs = [0; 16];
    for Row(row) in &tableau.0[..TOP + 1] {
        signs = std::array::from_fn(|edge| signs[edge] | row[edge]);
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
