//! Branch, cut and price: is there a plan with a given number of bins?
//!
//! A decision limits the number of bins of some shape, which works for any demands. A node is closed only by
//! an exact certificate. The certificate also names the decisions that it needs, and the search jumps back over
//! the others.

use std::collections::BTreeSet;

use super::cuts::separate;
use super::dive::{dive, space_for};
use super::generation::Generator;
use super::greedy::Incumbent;
use super::master::{Limits, Master, RowCount};
use super::plan::Partial;
use super::shape::choose;
use crate::cutting::budget::{Budget, Halt};
use crate::cutting::{Instance, Pattern};

/// Rounds of cuts at the root, where each other node gets one, and the most cuts at a time.
const ROOT_ROUNDS: usize = 10;
const MAX_CUTS: usize = 100;
/// The work that dives get for each unit of the tree's own. They find plans, and the tree proves.
const DIVE_SHARE: f64 = 0.25;
/// The work of the first dive from the root. Each later one gets twice as much, and one more discrepancy.
const WIDE_DIVE: u64 = 8000;
/// What a column that is no pattern costs at first. A low cost keeps the duals steady.
const PENALTY: f64 = 2.0;

/// One level of the tree.
struct TreeLevel {
    counted: RowCount,
    /// The limits that the row had before.
    before: Limits,
    /// The first branch has more than this many bins of the shape, and the second has at most this many.
    split: u64,
    /// Once the first branch is closed, the levels above that closing it needed.
    first: Option<BTreeSet<usize>>,
}

struct BranchTree<'a> {
    generator: Generator<'a>,
    path: Vec<TreeLevel>,
}

/// Either gives `best` a plan of at most `target` bins, or proves that there is none.
pub(super) fn search<'a>(
    source: &Master<'a>,
    best: &mut Incumbent<'a>,
    target: u64,
    budget: &Budget,
) -> Result<(), Halt> {
    explore(source, best, target, DIVE_SHARE, budget)
}

fn explore<'a>(
    source: &Master<'a>,
    best: &mut Incumbent<'a>,
    target: u64,
    dive_share: f64,
    budget: &Budget,
) -> Result<(), Halt> {
    let instance = source.space.instance;
    let start = perfect_pairs(instance);
    best.complete(&start, budget);
    let Some(space) = space_for(instance, &start, target) else { return Ok(()) };
    let mut master = Master::new(space, &start.demands, true, PENALTY)?;
    master.add_patterns(budget.take(source.patterns()).map(|pattern| pattern.trimmed(&start.demands)))?;
    let mut tree = BranchTree { generator: Generator::new(master), path: Vec::new() };
    let (mut dive_work, mut rounds_left, mut wide_dives) = (0, ROOT_ROUNDS, 0);
    if best.bins() > target {
        budget.check()?;
        budget.count_node();
    }
    while best.bins() > target {
        if tree.generator.exceeds(target - start.bins, budget)? {
            if !tree.backtrack()? {
                break;
            }
            budget.count_node();
            rounds_left = 1;
            continue;
        }
        let master = &mut tree.generator.master;
        let solution = master.solution();
        let mut rounded = start.clone();
        rounded.round_down(&solution);
        best.complete(&rounded, budget);
        if best.bins() > target && (dive_work as f64) < master.work as f64 * dive_share {
            dive_work += 100 + dive(master, &rounded, best, target, (0, master.work), budget)?;
        }
        // An early decision can lead into a large subtree without a plan. Dives from the root get out of that.
        if best.bins() > target && master.work as f64 * dive_share > (WIDE_DIVE << wide_dives) as f64 {
            dive(source, &start, best, target, (2 + wide_dives, WIDE_DIVE << wide_dives), budget)?;
            wide_dives += 1;
        }
        if best.bins() <= target {
            break;
        }
        if rounds_left > 0 && add_cuts(master, &solution, budget)? {
            rounds_left -= 1;
        } else {
            tree.branch(&solution)?;
            budget.count_node();
            rounds_left = 1;
        }
    }
    Ok(())
}

/// Two pieces that fill a bin exactly share one in some optimal plan: swap one with the other's companions.
fn perfect_pairs(instance: &Instance) -> Partial {
    let (mut partial, lengths) = (Partial::new(instance), instance.lengths());
    for (item, length) in lengths.iter().enumerate() {
        if let Ok(other) = lengths.binary_search_by(|other| (instance.capacity() - length).cmp(other)) {
            let pair =
                if other == item { Pattern::new([(item, 2)]) } else { Pattern::new([(item, 1), (other, 1)]) };
            partial.cut(&pair, pair.times_within(&partial.demands));
        }
    }
    partial
}

fn add_cuts(master: &mut Master, solution: &[(Pattern, f64)], budget: &Budget) -> Result<bool, Halt> {
    let present = master.rows.iter().filter(|row| matches!(row.counted, RowCount::Pairs(_))).count();
    let sets = separate(solution, &master.demands, budget);
    let room = MAX_CUTS.saturating_sub(present);
    for set in budget.take(&sets).take(room) {
        let pairs = set.iter().map(|&item| master.demands[item]).sum::<u64>() / 2;
        master.set_limits(&RowCount::Pairs(set.clone()), (0, Some(pairs)))?;
    }
    Ok(room > 0 && !sets.is_empty())
}

impl BranchTree<'_> {
    fn branch(&mut self, solution: &[(Pattern, f64)]) -> Result<(), Halt> {
        // An LP solution that is whole, yet neither a plan nor refuted, means that floating point has failed.
        let (shape, bins) = choose(self.generator.instance(), solution).ok_or(Halt)?;
        let (counted, split) = (RowCount::Bins(shape), bins as u64);
        let before = self.generator.master.limits(&counted);
        if split < before.0 || before.1.is_some_and(|most| split >= most) {
            return Err(Halt);
        }
        self.generator.master.set_limits(&counted, (split + 1, before.1))?;
        self.path.push(TreeLevel { counted, before, split, first: None });
        self.generator.reset();
        Ok(())
    }

    /// Moves from a closed node to the next open one, if there is one.
    fn backtrack(&mut self) -> Result<bool, Halt> {
        let mut needed = BTreeSet::new();
        for (shape, lower) in std::mem::take(&mut self.generator.bound.reasons) {
            let counted = RowCount::Bins(shape);
            needed.extend(
                self.path
                    .iter()
                    .rposition(|level| level.counted == counted && level.first.is_none() == lower),
            );
        }
        self.generator.reset();
        while let Some(mut decision) = self.path.pop() {
            let master = &mut self.generator.master;
            if needed.remove(&self.path.len()) {
                let Some(first) = decision.first.take() else {
                    master.set_limits(&decision.counted, (decision.before.0, Some(decision.split)))?;
                    self.path.push(TreeLevel { first: Some(needed), ..decision });
                    return Ok(true);
                };
                needed.extend(first);
            }
            master.set_limits(&decision.counted, decision.before)?;
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::cutting::solver::knapsack::Space;

    /// With no dive to find the plan first, a node that is wrongly closed loses it.
    #[test]
    fn the_tree_alone_finds_planted_plans() {
        let (mut random, mut searched) = (ChaCha8Rng::seed_from_u64(1), 0);
        for round in 0..150 {
            let (bins, mut pieces) = (random.random_range(5..11), Vec::new());
            for _ in 0..bins {
                let mut piece = |least: u64| match round % 2 {
                    0 => least + random.random_range(0..100),
                    _ => least + 80 * random.random_range(0..2) + random.random_range(0..9),
                };
                let some = [piece(250), piece(200), piece(150)];
                pieces.extend(some);
                pieces.push(1000 - some.iter().sum::<u64>() - random.random_range(0..=round % 3));
            }
            let instance = Instance::new(1000, pieces.into_iter().map(|length| (length, 1))).unwrap();
            let source = Master::new(Space::new(&instance, None), instance.demands(), false, 1.0).unwrap();
            let mut best = Incumbent::new(&instance);
            searched += usize::from(best.bins() > bins);
            explore(&source, &mut best, bins, 0.0, &Budget::silent(None, &crate::Stop::default())).unwrap();
            assert_eq!(best.bins(), bins, "{instance:?}");
            best.plan.check(&instance).unwrap();
        }
        assert!(searched > 100);
    }
}
