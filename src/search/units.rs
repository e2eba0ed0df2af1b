//! Cutting a tree into units.
//!
//! The cut depends on the goal alone: not on threads, time or the processor.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::branching::{Branching, rough_log2};
use super::descent::Shared;
use super::goal::Goal;
use super::node::{Node, Work};
use super::steps::Steps;
use crate::Result;
use crate::vector::Simd;

/// The node at which a unit's subtree starts.
pub(super) struct UnitRoot {
    pub goal: Goal,
    pub node: Box<Node>,
    /// A hash of the decisions that lead to it.
    pub name: u64,
    /// Where it is in the trunk.
    place: usize,
}

/// One tree, cut into units.
pub(super) struct SplitTree {
    /// In an order that is as good as random, so that any share of them is a fair sample of the work.
    pub units: Vec<UnitRoot>,
    /// The nodes down to the units: for each, which decisions on its path are bans, and its steps.
    trunk: Vec<(Vec<bool>, Steps)>,
}

/// How many units a tree gets. Its size grows about a hundredfold with each item more than bins.
fn quota(goal: &Goal) -> usize {
    match goal.n - goal.z_d {
        0..=3 => 1,
        4 => 4,
        5 => 16,
        6 => 128,
        7 => 1024,
        8 => 4096,
        _ => 16384,
    }
}

/// A guess at the logarithm of the size of a subtree.
fn size(node: &Node, goal: &Goal) -> i64 {
    let room = (1000.0 * node.prices.room(goal)) as u32;
    (1000.0 * (rough_log2(node.patterns.open_count() + 1) + rough_log2(room.saturating_add(50)))) as i64
}

impl SplitTree {
    /// Splits the largest subtree until there are enough.
    pub fn new<S: Simd>(mut work: Work<S>, shared: &Shared) -> Result<Self> {
        let (goal, branching) = (work.goal, Branching::new(work.goal.n));
        let root = Node::root(&mut work).map(Box::new);
        let mut units = vec![root.map(|node| UnitRoot { goal, node, name: goal.z_d as u64, place: 0 })];
        let mut trunk = vec![(Vec::new(), work.steps.split_off())];
        let (mut largest, mut count) = (BinaryHeap::from([(0, Reverse(0))]), 1);
        // A small tree may die as fast as it is split. The second limit keeps that from being its whole search.
        while count < quota(&goal) && units.len() < 4 * quota(&goal) {
            shared.check()?;
            let Some((_, Reverse(next))) = largest.pop() else { break };
            let pattern = units[next].as_ref().and_then(|unit| branching.choose(&mut work, &unit.node));
            let Some((pattern, parent)) = pattern.and_then(|pattern| Some((pattern, units[next].take()?)))
            else {
                continue;
            };
            count -= 1;
            trunk[parent.place].1.branch(pattern);
            for (fits, mut node) in [(true, parent.node.clone()), (false, parent.node)] {
                if node.decide(&mut work, pattern, fits) {
                    let name = xxh3_64_with_seed(&(2 * pattern + u32::from(fits)).to_le_bytes(), parent.name);
                    largest.push((size(&node, &goal), Reverse(units.len())));
                    units.push(Some(UnitRoot { goal, node, name, place: trunk.len() }));
                    count += 1;
                }
                trunk.push(([&trunk[parent.place].0[..], &[!fits]].concat(), work.steps.split_off()));
            }
        }
        let mut units: Vec<UnitRoot> = units.into_iter().flatten().collect();
        units.sort_by_key(|unit| unit.name);
        Ok(Self { units, trunk })
    }

    /// Takes out the steps of the trunk, depth first, with the units numbered from `first`.
    pub fn take_trunk(&mut self, first: usize) -> impl Iterator<Item = Vec<u8>> + use<> {
        let mut trunk = std::mem::take(&mut self.trunk);
        (first..).zip(&self.units).for_each(|(number, unit)| trunk[unit.place].1.unit(number));
        trunk.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        trunk.into_iter().map(|(_, steps)| steps.bytes)
    }
}
