//! Cutting a tree into units.
//!
//! The cut depends on the goal alone: not on threads, time or the processor.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::branching::{Branching, rough_log2};
use super::goal::Goal;
use super::node::{Node, Work};
use super::walk::Shared;
use crate::Result;
use crate::vector::Simd;

/// A subtree.
pub(super) struct Unit {
    pub goal: Goal,
    pub node: Box<Node>,
    /// A hash of the decisions that lead to it.
    pub name: u64,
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

/// Splits the largest subtree until there are enough. The units come in an order that is as good as random,
/// so that any share of them is a fair sample of the work.
pub(super) struct Split<'a>(pub Goal, pub &'a Shared<'a>);

impl Split<'_> {
    pub fn run<S: Simd>(self, simd: S) -> Result<Vec<Unit>> {
        let Self(goal, shared) = self;
        let (mut work, branching) = (Work::new(simd, goal), Branching::new(goal.n));
        let Some(root) = Node::root(&mut work) else { return Ok(Vec::new()) };
        let mut units = vec![Some(Unit { goal, node: Box::new(root), name: goal.z_d as u64 })];
        let (mut largest, mut count) = (BinaryHeap::from([(0, Reverse(0))]), 1);
        // A small tree may die as fast as it is split. The second limit keeps that from being its whole search.
        while count < quota(&goal) && units.len() < 4 * quota(&goal) {
            shared.check()?;
            let Some((_, Reverse(place))) = largest.pop() else { break };
            let pattern = units[place].as_ref().and_then(|unit| branching.choose(&mut work, &unit.node));
            let Some((pattern, parent)) = pattern.and_then(|pattern| Some((pattern, units[place].take()?)))
            else {
                continue;
            };
            count -= 1;
            for (fits, mut node) in [(true, parent.node.clone()), (false, parent.node)] {
                if node.decide(&mut work, pattern, fits) {
                    let name = xxh3_64_with_seed(&(2 * pattern + u32::from(fits)).to_le_bytes(), parent.name);
                    largest.push((size(&node, &goal), Reverse(units.len())));
                    units.push(Some(Unit { goal, node, name }));
                    count += 1;
                }
            }
        }
        let mut units: Vec<Unit> = units.into_iter().flatten().collect();
        units.sort_by_key(|unit| unit.name);
        Ok(units)
    }
}
