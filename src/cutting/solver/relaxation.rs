//! The two LP relaxations, solved exactly or as far as the budget allows.

use num_rational::BigRational;

use super::generation::Generator;
use super::greedy::Incumbent;
use super::highs::check_processor;
use super::interval::{Interval, whole};
use super::knapsack::Space;
use super::lifting::Fractions;
use super::simplex::{Optimum, optimise};
use crate::cutting::budget::{Budget, Halt};
use crate::cutting::{Instance, Pattern};
use crate::{Error, Result, Stop};

/// Which patterns an LP may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relaxation {
    /// Those that fit, with no more pieces of a length than are wanted. Its value is `z_c`.
    Proper,
    /// All that fit. Its value is `z_c_plain`.
    Plain,
}

impl Relaxation {
    pub(super) fn space<'a>(self, instance: &'a Instance, demands: &[u64]) -> Space<'a> {
        let mut space = Space::new(instance, (self == Self::Proper).then_some(demands));
        space.limits.iter_mut().zip(demands).for_each(|(limit, &demand)| *limit *= u64::from(demand > 0));
        space
    }
}

/// An exact optimal basic solution of a relaxation: patterns that cover the demands, and their values.
///
/// ```
/// use wsgdb::cutting::{Instance, Relaxation, relax};
///
/// let instance = Instance::new(30, [(15, 1), (10, 2), (6, 4)])?;
/// let solution = relax(&instance, Relaxation::Plain, &wsgdb::Stop::default())?;
/// let bins: num_rational::BigRational = solution.iter().map(|(_, value)| value).sum();
/// assert_eq!(bins.to_string(), "59/30");
/// # Ok::<(), wsgdb::Error>(())
/// ```
pub fn relax(
    instance: &Instance,
    relaxation: Relaxation,
    stop: &Stop,
) -> Result<Vec<(Pattern, BigRational)>> {
    let Optimum { patterns, amounts, .. } = relax_within(instance, relaxation, &Budget::silent(None, stop))?;
    let reduced = |(pattern, x)| stop.check().map(|()| (pattern, BigRational::new(x, amounts.below.clone())));
    patterns.into_iter().zip(amounts.above).map(reduced).collect()
}

/// As [`relax`]. A spent budget gives [`Error::Interrupted`].
pub(crate) fn relax_within(instance: &Instance, relaxation: Relaxation, budget: &Budget) -> Result<Optimum> {
    check_processor()?;
    let instance = instance.clone();
    let work = move |budget: &Budget| match Lp::of(&instance, relaxation, budget).finish(budget) {
        Ok(optimum) => Ok(optimum.clone()),
        Err(Halt) if budget.is_spent() => Err(Error::Interrupted),
        Err(Halt) => Err(Error::failure("the LP could not be solved; please report this instance")),
    };
    budget.run(|| "the LP is not yet solved".to_owned(), work)
}

/// A covering LP on its way to an exact optimum.
pub(super) struct Lp<'a> {
    space: Space<'a>,
    demands: Vec<u64>,
    /// Missing if HiGHS refuses the numbers. The exact method then works alone.
    pub generator: Option<Generator<'a>>,
    optimum: Option<Optimum>,
}

impl<'a> Lp<'a> {
    pub fn new(space: Space<'a>, demands: &[u64], seeds: Vec<Pattern>, budget: &Budget) -> Self {
        let uniform = space.limits.iter().enumerate().map(|(item, &limit)| Pattern::new([(item, limit)]));
        let generator = Generator::covering(space.clone(), demands, budget.take(uniform.chain(seeds))).ok();
        Self { space, demands: demands.to_vec(), generator, optimum: None }
    }

    /// The LP of a whole instance, starting from a greedy plan.
    pub fn of(instance: &'a Instance, relaxation: Relaxation, budget: &Budget) -> Self {
        let demands = instance.demands();
        Self::new(relaxation.space(instance, demands), demands, Incumbent::new(instance).patterns(), budget)
    }

    pub fn patterns(&self) -> Vec<Pattern> {
        self.generator.iter().flat_map(|generator| generator.master.patterns().cloned()).collect()
    }

    pub fn finish(&mut self, budget: &Budget) -> Result<&Optimum, Halt> {
        if self.optimum.is_none() {
            budget.check()?;
            // If floating point fails, its last basis is still worth a try.
            let basis = self.generator.as_mut().map_or_else(Default::default, |generator| {
                let _ = generator.converge(budget);
                generator.master.basis()
            });
            budget.check()?;
            self.optimum =
                Some(optimise(&self.space, &self.demands, basis, self.patterns().into_iter(), budget)?);
        }
        self.optimum.as_ref().ok_or(Halt)
    }

    /// The prices that prove the most so far.
    pub fn prices(&self) -> Fractions {
        if let Some(optimum) = &self.optimum {
            return optimum.duals.clone();
        }
        let found = self.generator.as_ref().map(|generator| generator.bound.prices());
        let by_material = Fractions::by_material(self.space.instance);
        found
            .filter(|found| found.total(&self.demands) > by_material.total(&self.demands))
            .unwrap_or(by_material)
    }

    /// What is proven of the value so far.
    pub fn interval(&self) -> Interval {
        if let Some(optimum) = &self.optimum {
            return Interval::new(optimum.value.clone(), optimum.value.clone());
        }
        // The last solution is rounded up to exact fractions, and single pieces cover what it still lacks.
        const PARTS: u128 = 1 << 30;
        let mut lacking: Vec<u128> = self.demands.iter().map(|&demand| u128::from(demand) * PARTS).collect();
        let mut parts = 0;
        if let Some(generator) = &self.generator {
            for (pattern, value) in generator.master.solution() {
                let share = (value.min(1e15) * PARTS as f64).ceil() as u128;
                parts += share;
                for &(item, count) in pattern.runs() {
                    lacking[item] = lacking[item].saturating_sub(share.saturating_mul(count.into()));
                }
            }
        }
        parts += lacking.into_iter().sum::<u128>();
        Interval::new(
            self.prices().total(&self.demands),
            BigRational::from_integer(parts.into()) / whole(PARTS as u64),
        )
    }
}
