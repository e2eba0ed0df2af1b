//! A search for a plan that rounds one pattern up at a time, with limited discrepancy. It proves nothing.

use super::generation::Generator;
use super::greedy::Incumbent;
use super::knapsack::Space;
use super::master::Master;
use super::plan::{Partial, WHOLE};
use crate::cutting::budget::{Budget, Halt};
use crate::cutting::{Instance, Pattern};

/// How many patterns are tried at one step, counting those that the LP refutes at once.
const TRIES: usize = 4;

/// The patterns that can be in a plan that completes `partial` within `target` bins, if its material allows any.
pub(super) fn space_for<'a>(instance: &'a Instance, partial: &Partial, target: u64) -> Option<Space<'a>> {
    let stock = u128::from(target.checked_sub(partial.bins)?) * u128::from(instance.capacity());
    let mut space = Space::new(instance, Some(&partial.demands));
    space.limit_waste(stock.checked_sub(instance.material(&partial.demands))?);
    Some(space)
}

struct Dive<'a, 'b> {
    generator: Generator<'a>,
    best: &'b mut Incumbent<'a>,
    target: u64,
    /// Patterns whose turn has passed on the way to this step.
    tabu: Vec<Pattern>,
    max_work: u64,
    budget: &'b Budget,
}

/// Tries to complete `start` within `target` bins, and returns the work that it took.
/// Once it has had to turn back, it ends at `max_work`.
pub(super) fn dive<'a>(
    source: &Master<'a>,
    start: &Partial,
    best: &mut Incumbent<'a>,
    target: u64,
    (discrepancies, max_work): (usize, u64),
    budget: &Budget,
) -> Result<u64, Halt> {
    let Some(space) = space_for(source.space.instance, start, target) else { return Ok(0) };
    let support = source.solution().into_iter().map(|(pattern, _)| pattern.trimmed(&start.demands));
    let seeds = budget.take(support.chain(source.patterns().cloned()));
    let generator = Generator::covering(space, &start.demands, seeds)?;
    let mut dive = Dive { generator, best, target, tabu: Vec::new(), max_work, budget };
    dive.step(start.clone(), discrepancies)?;
    Ok(dive.generator.master.work)
}

impl Dive<'_, '_> {
    /// Goes on from `partial`, and says whether the LP allowed that.
    fn step(&mut self, mut partial: Partial, discrepancies: usize) -> Result<bool, Halt> {
        let Some(space) = space_for(self.generator.instance(), &partial, self.target) else {
            return Ok(false);
        };
        self.generator.master.restrict(space, &partial.demands)?;
        self.generator.reset();
        if self.best.bins() <= self.target
            || self.generator.exceeds(self.target - partial.bins, self.budget)?
        {
            return Ok(false);
        }
        let mut solution = self.generator.master.solution();
        partial.round_down(&solution);
        self.best.complete(&partial, self.budget);
        solution.iter_mut().for_each(|(_, value)| *value -= (*value + WHOLE).floor());
        solution.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (mark, mut used) = (self.tabu.len(), 0);
        for (pattern, _) in solution.into_iter().filter(|entry| entry.1 > WHOLE) {
            let done = self.best.bins() <= self.target
                || (!self.tabu.is_empty() && self.generator.master.work > self.max_work);
            if done || used > discrepancies || self.tabu.len() - mark >= TRIES {
                break;
            }
            let pattern = pattern.trimmed(&partial.demands);
            if !pattern.runs().is_empty() && !self.tabu.contains(&pattern) {
                let mut next = partial.clone();
                next.cut(&pattern, 1);
                self.best.complete(&next, self.budget);
                used += usize::from(self.step(next, discrepancies - used)?);
                self.tabu.push(pattern);
            }
        }
        self.tabu.truncate(mark);
        Ok(true)
    }
}
