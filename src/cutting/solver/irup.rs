//! Kartak's sufficient test that an instance lacks the integer round-up property.
//!
//! Suppose that K bins suffice, where K is the unrestricted LP's value rounded up. If the LP needs more than K
//! without some pattern and its parts, every such plan has a bin within that pattern. So the rest, without
//! that pattern's pieces, fits K − 1 bins. Repeat. If the LP of some rest needs more bins than are left, the
//! supposition was wrong.

use std::time::Duration;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::highs::check_processor;
use super::interval::{ceiling, whole};
use super::knapsack::Space;
use super::relaxation::{Lp, Relaxation};
use crate::cutting::budget::{Budget, Halt};
use crate::cutting::{Instance, Pattern};
use crate::{Result, Stop};

/// A pattern that every plan with the supposed number of bins must use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forced {
    /// Its pieces, or some of them, fill `times` bins.
    pub pattern: Pattern,
    /// How many bins are forced.
    pub times: u64,
    /// The LP's value without the pattern and its parts. It has none if some piece fits no other pattern.
    pub without: Option<BigRational>,
    /// The LP's value for what is left when the forced bins are taken away.
    pub rest: BigRational,
}

/// The result of [`test_irup`], with its certificate.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct IrupTest {
    /// The instance is proven to lack the property. If not, nothing is known.
    pub non_irup: bool,
    /// The test came to its end within the time.
    pub finished: bool,
    /// The value of the unrestricted relaxation. Rounded up, it is the supposed number of bins.
    pub z_c_plain: Option<BigRational>,
    /// The value of the chain's relaxation before anything is taken away.
    pub start: Option<BigRational>,
    /// The forced patterns, in the order in which they were taken away.
    pub chain: Vec<Forced>,
}

/// Runs Kartak's test, with the LPs of the chain in the given relaxation. The proper one is the stronger.
///
/// On a processor that HiGHS cannot run on, the test is not finished.
///
/// ```
/// use wsgdb::cutting::{Instance, Relaxation, test_irup};
///
/// let instance = Instance::new(30, [(15, 1), (10, 2), (6, 4)])?;
/// assert!(test_irup(&instance, Relaxation::Proper, None, &wsgdb::Stop::default()).non_irup);
/// # Ok::<(), wsgdb::Error>(())
/// ```
pub fn test_irup(
    instance: &Instance,
    relaxation: Relaxation,
    time_limit: Option<Duration>,
    stop: &Stop,
) -> IrupTest {
    test_irup_within("", instance, relaxation, None, &Budget::silent(time_limit, stop)).unwrap_or_default()
}

/// As [`test_irup`], but tries the pattern `first`, which must fit, before all others. Remarks use `name`.
pub(crate) fn test_irup_within(
    name: &str,
    instance: &Instance,
    relaxation: Relaxation,
    first: Option<Pattern>,
    budget: &Budget,
) -> Result<IrupTest> {
    check_processor()?;
    let instance = instance.clone();
    let work = move |budget: &Budget| {
        let mut test = IrupTest::default();
        test.finished = run(&instance, relaxation, first, &mut test, budget).is_ok();
        Ok(test)
    };
    budget.run(|| format!("{name}: no verdict"), work)
}

fn run(
    instance: &Instance,
    relaxation: Relaxation,
    mut first: Option<Pattern>,
    test: &mut IrupTest,
    budget: &Budget,
) -> Result<(), Halt> {
    let mut demands = instance.demands().to_vec();
    let mut lp = Lp::of(instance, Relaxation::Plain, budget);
    let mut bins = ceiling(test.z_c_plain.insert(lp.finish(budget)?.value.clone()));
    if relaxation == Relaxation::Proper {
        lp = Lp::new(relaxation.space(instance, &demands), &demands, lp.patterns(), budget);
    }
    test.start = Some(lp.finish(budget)?.value.clone());
    while lp.finish(budget)?.value <= whole(bins) {
        let space = relaxation.space(instance, &demands);
        let Some((pattern, times, without)) =
            find_forced(&mut lp, &space, &demands, bins, first.take(), budget)?
        else {
            return Ok(());
        };
        for &(item, count) in pattern.runs() {
            demands[item] = demands[item].saturating_sub(count.saturating_mul(times));
        }
        bins -= times;
        let space = relaxation.space(instance, &demands);
        let seeds = lp.patterns().iter().map(|seed| seed.trimmed(&space.limits)).collect();
        lp = Lp::new(space, &demands, seeds, budget);
        test.chain.push(Forced { pattern, times, without, rest: lp.finish(budget)?.value.clone() });
    }
    test.non_irup = true;
    Ok(())
}

/// A forced pattern, how often it is forced, and the LP's value without it. The LP needs at most `bins`.
fn find_forced<'a>(
    lp: &mut Lp<'a>,
    space: &Space<'a>,
    demands: &[u64],
    bins: u64,
    first: Option<Pattern>,
    budget: &Budget,
) -> Result<Option<(Pattern, u64, Option<BigRational>)>, Halt> {
    // Every LP solution within `bins` has a part of a forced pattern, so each one found rules others out.
    let optimum = lp.finish(budget)?;
    let mut solution: Vec<_> = optimum.patterns.iter().zip(&optimum.amounts.above).collect();
    solution.sort_by_key(|entry| entry.1);
    let maximal = |pattern: &Pattern| pattern.trimmed(&space.limits).filled(space.instance, &space.limits);
    let mut candidates: Vec<Pattern> =
        solution.iter().map(|entry| entry.0).chain(&first).map(maximal).collect();
    let mut screen = Lp::new(space.clone(), demands, lp.patterns(), budget).generator.ok_or(Halt)?;
    while let Some(pattern) = candidates.pop() {
        budget.check()?;
        if let Some(times) = indispensable(&pattern, space, demands) {
            return Ok(Some((pattern, times, None)));
        }
        let others = Space { barred: Some(pattern.clone()), ..space.clone() };
        screen.master.restrict(others.clone(), demands)?;
        screen.reset();
        if !screen.exceeds(bins, budget)? {
            let used: Vec<Pattern> = screen.master.solution().iter().map(|entry| maximal(&entry.0)).collect();
            candidates.retain(|candidate| used.contains(candidate));
            continue;
        }
        let mut without = Lp::new(others, demands, screen.master.patterns().cloned().collect(), budget);
        let optimum = without.finish(budget)?;
        // At these duals a bin within the pattern is worth at most 1 + excess, and any other at most 1.
        let worth: BigInt =
            pattern.runs().iter().map(|&(item, count)| &optimum.duals.above[item] * count).sum();
        let excess = BigRational::new(worth, optimum.duals.below.clone()) - whole(1);
        if optimum.value > whole(bins) && excess > whole(0) {
            let times = ceiling(&((&optimum.value - whole(bins)) / excess));
            return Ok(Some((pattern, times, Some(optimum.value.clone()))));
        }
    }
    Ok(None)
}

/// If some length is in no pattern but the parts of `pattern`, the bins that it needs.
/// Otherwise each single piece lies in an allowed pattern, and so may stand as a column of the LP.
fn indispensable(pattern: &Pattern, space: &Space, demands: &[u64]) -> Option<u64> {
    let (capacity, lengths) = (space.instance.capacity(), space.instance.lengths());
    let escapes = |item: usize| {
        (0..lengths.len()).any(|other| {
            let more = pattern.count(other) + 1;
            more <= space.limits[other]
                && more * lengths[other] + u64::from(other != item) * lengths[item] <= capacity
        })
    };
    pattern
        .runs()
        .iter()
        .filter(|run| !escapes(run.0))
        .map(|&(item, count)| demands[item].div_ceil(count))
        .max()
}
