//! The fixed list of subtrees into which the walk of one size is cut.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use super::dominance::Dominance;
use super::region::Region;
use crate::{Backend, Error, Result};

/// How many units each size has at most. Ledgers and unfinished stores depend on these numbers.
const MOST_UNITS: [usize; super::MAX_ITEMS] = [1, 1, 1, 1, 1, 2, 8, 128, 4096, 8192];

/// The side of one coalition of the n lighter voters. Bit 0 is the lightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decision {
    /// A mask of voters.
    pub coalition: u16,
    /// Whether it has more than half of the weight.
    pub long: bool,
}

/// The families that agree with some decisions, written like `S341 L402`: short, long. With none it is `all`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unit(Vec<Decision>);

impl Unit {
    /// Any decisions make a unit, though it may hold no family.
    pub fn new(decisions: Vec<Decision>) -> Self {
        Self(decisions)
    }

    /// In the order of the tree.
    pub fn decisions(&self) -> &[Decision] {
        &self.0
    }

    /// The unit's families, unless it has none.
    pub(super) fn region(&self, root: &Region) -> Result<Option<Region>> {
        let dominance = root.dominance;
        if self.0.iter().any(|decision| decision.coalition >> dominance.n != 0) {
            return Err(Error::input(format!("the unit `{self}` does not belong to n = {}", dominance.n)));
        }
        let short =
            |step: &Decision| if step.long { dominance.all() ^ step.coalition } else { step.coalition };
        Ok(self.0.iter().map(short).try_fold(root.clone(), Region::with_short))
    }
}

/// The units of size `n`, in the order of the tree. Each family is in just one.
///
/// The unit with the most open coalitions is split at its most even one, until there are enough. A
/// decision whose other side holds no family is left out of the name. No step depends on how a linear
/// program is solved, only on whether it has a solution, so the list depends on `n` alone.
pub fn units(n: usize) -> Result<Vec<Unit>> {
    let (root, backend) = (Region::root(Dominance::of(n)?), Backend::best());
    let mut queue = BinaryHeap::from([(root.open.len(), Reverse(Unit::default()), 0)]);
    let mut regions = vec![root];
    while queue.len() < MOST_UNITS[n - 1] {
        let Some(&(_, _, place)) = queue.peek() else { break };
        let Some(coalition) = regions[place].most_even(backend) else { break };
        let Some((_, Reverse(unit), _)) = queue.pop() else { break };
        let parts = regions[place].clone().split(coalition);
        let both = parts.iter().all(Option::is_some);
        for (part, long) in parts.into_iter().zip([false, true]) {
            let Some(part) = part else { continue };
            let decisions = unit.0.iter().copied().chain(both.then_some(Decision { coalition, long }));
            let key = (part.open.len(), Reverse(Unit(decisions.collect())));
            if both && long {
                queue.push((key.0, key.1, regions.len()));
                regions.push(part);
            } else {
                queue.push((key.0, key.1, place));
                regions[place] = part;
            }
        }
    }
    Ok(queue.into_iter().map(|(_, Reverse(unit), _)| unit).sorted().collect())
}

impl fmt::Display for Unit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return out.write_str("all");
        }
        let words = self.0.iter().format_with(" ", |decision, write| {
            write(&format_args!("{}{}", if decision.long { 'L' } else { 'S' }, decision.coalition))
        });
        write!(out, "{words}")
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let decision = |word: &str| {
            let coalition = word.strip_prefix(['S', 'L'])?.parse().ok()?;
            Some(Decision { coalition, long: word.starts_with('L') })
        };
        let decisions =
            if text == "all" { Some(Vec::new()) } else { text.split(' ').map(decision).collect() };
        decisions
            .map(Self)
            .ok_or_else(|| Error::input(format!("`{text}` is not a unit; write it like `S341 L402`")))
    }
}
