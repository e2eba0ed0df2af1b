//! What solving an instance gives.

use std::time::Duration;

use num_rational::BigRational;

use super::interval::{Interval, whole};
use super::lifting::Fractions;
use super::plan::Plan;
use super::relaxation::Relaxation;

/// The best plan that was found for an instance, and what is proven about it.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(super) plan: Plan,
    pub(super) lower_bound: u64,
    pub(super) z_c: Interval,
    pub(super) z_c_plain: Interval,
    pub(super) prices: Fractions,
    pub(super) prices_plain: Fractions,
    pub(super) effort: Effort,
}

/// The work that a [`Solution`] took.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Effort {
    /// By the wall clock.
    pub time: Duration,
    /// The nodes of the search tree. There are none if a heuristic plan met the LP bound.
    pub nodes: u64,
    /// The patterns that pricing added to an LP, in all stages together.
    pub columns: u64,
}

impl Solution {
    /// The plan. It has been checked against the instance.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// No plan has fewer bins than this.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// Whether the plan is proven to have the fewest bins.
    pub fn is_optimal(&self) -> bool {
        self.lower_bound == self.plan.bins()
    }

    /// The value of the proper relaxation.
    pub fn z_c(&self) -> &Interval {
        &self.z_c
    }

    /// The value of the unrestricted relaxation.
    pub fn z_c_plain(&self) -> &Interval {
        &self.z_c_plain
    }

    /// The fewest bins, less [`Solution::z_c`].
    pub fn gap(&self) -> Interval {
        self.gap_to(&self.z_c)
    }

    /// The fewest bins, less [`Solution::z_c_plain`].
    pub fn gap_plain(&self) -> Interval {
        self.gap_to(&self.z_c_plain)
    }

    /// Whether the fewest bins are the value of a relaxation rounded up, if that is settled.
    /// With [`Relaxation::Plain`] this is the integer round-up property.
    pub fn rounds_up(&self, relaxation: Relaxation) -> Option<bool> {
        let gap = if relaxation == Relaxation::Plain { self.gap_plain() } else { self.gap() };
        if *gap.upper() < whole(1) { Some(true) } else { (*gap.lower() >= whole(1)).then_some(false) }
    }

    /// A dual price for each length, which together prove the value of a relaxation, or its lower end.
    ///
    /// None is negative, and the pieces of no pattern of the relaxation cost more than 1. So every plan needs as
    /// many bins as all pieces cost.
    ///
    /// ```
    /// use wsgdb::cutting::{Instance, Relaxation, solve};
    ///
    /// let solution = solve(&Instance::new(10, [(6, 3), (4, 1)])?, None, &wsgdb::Stop::default())?;
    /// let prices = solution.prices(Relaxation::Proper);
    /// assert_eq!([prices[0].to_string(), prices[1].to_string()], ["1", "0"]);
    /// # Ok::<(), wsgdb::Error>(())
    /// ```
    pub fn prices(&self, relaxation: Relaxation) -> Vec<BigRational> {
        let Fractions { above, below } =
            if relaxation == Relaxation::Plain { &self.prices_plain } else { &self.prices };
        above.iter().map(|price| BigRational::new(price.clone(), below.clone())).collect()
    }

    /// The time, nodes and columns that it took.
    pub fn effort(&self) -> Effort {
        self.effort
    }

    fn gap_to(&self, value: &Interval) -> Interval {
        let least = (whole(self.lower_bound) - value.upper()).max(whole(0));
        Interval::new(least, whole(self.plan.bins()) - value.lower())
    }
}
