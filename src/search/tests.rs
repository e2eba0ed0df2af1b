//! What the search does when its floating point lets it down, and what the checker does when its rules are wrong.

use super::branching::Branching;
use super::descent::{Raise, Shared, descend};
use super::forest::Forest;
use super::goal::{GapBar, Goal};
use super::node::{Node, Work};
use super::scope::Search;
use super::steps::frame;
use crate::certificate::Checker;
use crate::model::{Entry, Fraction};
use crate::vector::{Simd, bits, dispatch};
use crate::{Backend, Context, Result};

/// What a search finds if `tamper` changes the goal and the patience of each unit, and what the checker says to it.
fn tampered(search: Search, tamper: impl Fn(&mut Goal, &mut usize)) -> (Vec<Entry>, u64, Result<Vec<Entry>>) {
    let context = &Context::default();
    let limits = Shared::new(context, None, search.0.max_capacity);
    let forest = Forest::new(search.0, true, &limits).unwrap();
    let (mut certificate, mut found, mut nodes) = (forest.trunk.clone().unwrap(), Vec::new(), 0);
    for (unit, root) in forest.roots.iter().enumerate() {
        let shared = &limits.round(root.goal.bar, Raise::Never, None);
        let result = dispatch!(context.backend, simd => {
            let mut work = Work::new(simd, root.goal, true);
            tamper(&mut work.goal, &mut work.patience);
            descend(work, Some(&root.node), shared, &mut |steps| {
                certificate.extend(frame(unit + 1, steps));
                Ok(())
            })
        });
        let result = result.unwrap();
        found.extend(result.found);
        nodes += result.nodes;
    }
    found.sort();
    let mut checker = Checker::default();
    let theorem = checker.read("it", certificate.as_slice(), context).and_then(|()| checker.conclude());
    (found, nodes, theorem.map(|theorem| theorem.classes().to_vec()))
}

#[test]
fn giving_up_costs_nodes_and_no_classes() {
    let search = Search::min_gap(7, Fraction::new(3, 4)).unwrap().min_z_d(4);
    let (expected, fewest, _) = tampered(search, |_, _| ());
    assert!(!expected.is_empty());
    for pivots in [0, 3] {
        let (found, nodes, checked) = tampered(search, |_, patience| *patience = pivots);
        assert_eq!((&found, &checked.unwrap()), (&expected, &expected));
        assert!(nodes > fewest);
    }
}

#[test]
fn the_checker_refuses_a_search_that_loses_classes_to_a_wrong_rule() {
    let search = Search::min_gap(7, Fraction::new(4, 5)).unwrap();
    let (expected, _, checked) = tampered(search, |_, _| ());
    assert_eq!(checked.unwrap(), expected);
    type Pruning = fn(&mut Goal);
    let rules: [(Pruning, &str); 4] = [
        (|goal| goal.bar.strict = true, "prices add up to too little"),
        (|goal| goal.volume = (16 * goal.volume.0, 17 * goal.volume.1), "total length is too tight"),
        (|goal| goal.capacity = 12.0, "can grow with the capacity"),
        (|goal| *goal = Goal::new(goal.n, goal.z_d + 1, goal.bar, None), "does not hold"),
    ];
    for (rule, cause) in rules {
        let (found, _, checked) = tampered(search, |goal, _| rule(goal));
        assert!(found.len() < expected.len(), "{cause}");
        let refusal = checked.unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

/// Follows one class down the tree with a wrong entry put into both tableaus before each decision.
fn follow_corrupted(simd: impl Simd, mut fault: usize) {
    let (capacity, lengths) = (155, [102, 77, 69, 54, 46, 46, 16, 16, 12, 12, 9]);
    let fits = |pattern: u32| bits(pattern).map(|item| lengths[item]).sum::<u32>() <= capacity;
    let mut work = Work::new(simd, Goal::new(11, 4, GapBar::at_least(Fraction::new(126, 125)), None), false);
    let (mut node, branching) = (Node::root(&mut work).unwrap(), Branching::new(11));
    while let Some(pattern) = branching.choose(&mut work, &node) {
        fault = (fault * 97 + 31) % 9973;
        for tableau in [node.lengths.tableau(), node.prices.tableau()] {
            tableau.rows[fault % 12].0[fault / 12 % 16] += tableau.scale * [-2.0, 1.0, 1e7][fault % 7 % 3];
        }
        assert!(node.decide(&mut work, pattern, fits(pattern)), "a class was pruned");
    }
    assert!(node.lengths.decisions().all(|(pattern, side)| fits(pattern) == side));
}

#[test]
fn a_wrong_tableau_prunes_nothing() {
    for backend in Backend::available() {
        (0..40).for_each(|seed| dispatch!(backend, simd => follow_corrupted(simd, seed)));
    }
}
