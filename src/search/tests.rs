//! What the search does when its floating point lets it down.

use super::goal::Goal;
use super::node::{Node, Work};
use super::walk::{Raise, Walk};
use super::*;
use crate::vector::{Simd, dispatch};

/// A search of one tree whose linear programs give up after this many pivots.
struct Impatient<'a>(Walk<'a>, usize);

impl Impatient<'_> {
    pub fn run<S: Simd>(self, simd: S) -> Outcome {
        let mut work = Work::new(simd, self.0.goal);
        work.patience = self.1;
        self.0.with(work).unwrap()
    }
}

#[test]
fn giving_up_costs_nodes_and_no_classes() {
    let bar = Bar::at_least(Fraction::new(3, 4));
    let control = Control { backend: Backend::best(), stop: &Stop::default(), deadline: None };
    let shared = &Search::min_gap(7, bar.gap).unwrap().shared(bar, Raise::Never, control);
    let walk = || Walk { goal: Goal::new(7, 4, bar, None), root: None, shared };
    let patient = dispatch!(control.backend, simd => walk().run(simd)).unwrap();
    assert!(!patient.found.is_empty());
    for patience in [0, 3] {
        let impatient = dispatch!(control.backend, simd => Impatient(walk(), patience).run(simd));
        assert_eq!(impatient.found, patient.found);
        assert!(impatient.nodes > patient.nodes);
    }
}

/// Follows one class down the tree with a wrong entry put into both tableaus before each decision.
struct Corrupted(usize);

impl Corrupted {
    pub fn run<S: Simd>(self, simd: S) {
        let (capacity, lengths) = (155, [102, 77, 69, 54, 46, 46, 16, 16, 12, 12, 9]);
        let mut work = Work::new(simd, Goal::new(11, 4, Bar::at_least(Fraction::new(126, 125)), None));
        let (mut node, branching) = (Node::root(&mut work).unwrap(), branching::Branching::new(11));
        let mut fault = self.0;
        while let Some(pattern) = branching.choose(&mut work, &node) {
            fault = (fault * 97 + 31) % 9973;
            for tableau in [node.lengths.tableau(), node.prices.tableau()] {
                tableau.rows[fault % 12].0[fault / 12 % 16] +=
                    tableau.scale * [-2.0, 1.0, 1e7][fault % 7 % 3];
            }
            let fits = crate::vector::bits(pattern).map(|item| lengths[item]).sum::<u32>() <= capacity;
            assert!(node.decide(&mut work, pattern, fits), "a class was pruned");
        }
        let agrees = |(pattern, fits)| {
            (crate::vector::bits::<u32>(pattern).map(|item| lengths[item]).sum::<u32>() <= capacity) == fits
        };
        assert!(node.lengths.decisions().all(agrees));
    }
}

#[test]
fn a_wrong_tableau_prunes_nothing() {
    for backend in Backend::available() {
        (0..40).for_each(|seed| dispatch!(backend, simd => Corrupted(seed).run(simd)));
    }
}
