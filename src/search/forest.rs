//! The trees of a whole search, one for each z_D, cut into units.

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::descent::{FrameSink, Raise, Shared, UnitResult, descend};
use super::goal::{GapBar, Goal};
use super::node::Work;
use super::steps::{FRAME, Steps, frame};
use super::units::{SplitTree, UnitRoot};
use crate::Result;
use crate::certificate::{MAGIC, Statement};
use crate::model::Fraction;
use crate::vector::dispatch;

/// The most items for which the largest gap is found in about a second, to start a larger search from.
const FLOOR_ITEMS: usize = 10;

pub(super) struct Forest {
    /// No class of the answer has a smaller gap.
    pub floor: Fraction,
    /// Those with the most bins come first: they are quick, and may raise the bar.
    pub roots: Vec<UnitRoot>,
    /// If it is certified, how each of its certificates starts: with the proof that the units cover all classes.
    pub trunk: Option<Vec<u8>>,
}

/// One for each z_D, from the largest down.
fn goals(Statement { n, min_z_d, max_capacity, .. }: Statement, bar: GapBar) -> Vec<Goal> {
    (min_z_d as usize..=n).rev().map(|z_d| Goal::new(n, z_d, bar, max_capacity)).collect()
}

/// The largest gap of a smaller size. Items as long as the capacity keep it, and each adds a bin.
fn floor(statement: Statement, limits: &Shared) -> Result<Fraction> {
    let (n, zero) = (FLOOR_ITEMS.min(statement.n - 1), GapBar::above(0.into()));
    let min_z_d = statement.min_z_d.saturating_sub((statement.n - n) as u32).max(1);
    let shared = &limits.round(zero, Raise::AboveIt, None);
    for goal in goals(Statement { n, min_z_d, ..statement }, zero) {
        dispatch!(shared.context.backend, simd => descend(Work::new(simd, goal, false), None, shared, &mut |_| Ok(())))?;
    }
    Ok(shared.lift(zero).gap)
}

impl Forest {
    pub fn new(statement: Statement, certifies: bool, limits: &Shared) -> Result<Self> {
        let floor = statement.min_gap.map_or_else(|| floor(statement, limits), Ok)?;
        let split = |goal| dispatch!(limits.context.backend, simd => SplitTree::new(Work::new(simd, goal, certifies), limits));
        let trees: Vec<_> =
            goals(statement, GapBar::at_least(floor)).into_par_iter().map(split).collect::<Result<_>>()?;
        let (mut forest, mut nodes) = (Self { floor, roots: Vec::new(), trunk: None }, Vec::new());
        for mut tree in trees {
            nodes.extend(tree.take_trunk(forest.roots.len()));
            forest.roots.append(&mut tree.units);
        }
        if certifies {
            let (mut trunk, mut steps) = (MAGIC.to_vec(), Steps::new(statement.n, true));
            steps.statement(statement, floor, forest.units());
            for node in nodes {
                if steps.bytes.len() >= FRAME && !node.is_empty() {
                    trunk.extend(frame(0, &steps.split_off().bytes));
                }
                steps.bytes.extend(node);
            }
            forest.trunk = Some([trunk, frame(0, &steps.bytes)].concat());
        }
        Ok(forest)
    }

    /// At least 1, so that a search that ended as it was cut still leaves a line in its ledger.
    pub fn units(&self) -> usize {
        self.roots.len().max(1)
    }

    /// How long a unit takes, very roughly and in no unit.
    pub fn weight(&self, unit: usize) -> u64 {
        let weight = |root: &UnitRoot| 10u64.pow((root.goal.n - root.goal.z_d).saturating_sub(5) as u32);
        self.roots.get(unit).map_or(1, weight)
    }

    /// A hash of the decisions of all units, in their order.
    pub fn fingerprint(&self) -> String {
        let names: Vec<u8> = self.roots.iter().flat_map(|root| root.name.to_le_bytes()).collect();
        format!("{:08x}", xxh3_64(&names) as u32)
    }

    /// Searches one unit.
    pub fn search(&self, unit: usize, shared: &Shared, sink: FrameSink) -> Result<UnitResult> {
        let Some(UnitRoot { goal, node, .. }) = self.roots.get(unit) else {
            sink(&[])?;
            return Ok(UnitResult {
                bar: GapBar::at_least(self.floor),
                found: Vec::new(),
                nodes: 0,
                hash: None,
            });
        };
        let certifies = self.trunk.is_some();
        dispatch!(shared.context.backend, simd => descend(Work::new(simd, *goal, certifies), Some(node), shared, sink))
    }
}
