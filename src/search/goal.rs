//! What one tree looks for.

use std::fmt;

use crate::model::Fraction;

/// The largest denominator in the volume cut. A finer cut prunes more, and makes the tableau's entries larger.
const VOLUME_DENOMINATOR: i128 = 32;

/// A larger limit on the capacity excludes too little to be worth a place in the linear program.
const LARGEST_USEFUL_CAPACITY: u64 = 1 << 20;

/// Stands for "as large as needed": the constant terms of a checked tableau's slacks stay below 2²⁸. As a power
/// of two, it also multiplies without rounding.
const UNLIMITED: f32 = (1u32 << 30) as f32;

/// The gaps that count: those above `gap`, and `gap` itself unless `strict`. A higher bar admits fewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct GapBar {
    pub gap: Fraction,
    pub strict: bool,
}

impl GapBar {
    pub fn at_least(gap: Fraction) -> Self {
        Self { gap, strict: false }
    }

    pub fn above(gap: Fraction) -> Self {
        Self { gap, strict: true }
    }

    pub fn admits(self, gap: Fraction) -> bool {
        self <= Self::at_least(gap)
    }
}

impl fmt::Display for GapBar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", if self.strict { ">" } else { ">=" }, self.gap)
    }
}

/// The classes of `n` items with z_D ≥ `z_d` and z_C ≤ B, where B is `z_d` less the bar.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub n: usize,
    pub z_d: usize,
    pub bar: GapBar,
    /// The capacity to which instances are scaled.
    pub capacity: f32,
    /// A small numerator and denominator whose ratio is at least B.
    pub volume: (u16, u16),
    /// B, rounded.
    pub bound: f32,
}

impl Goal {
    pub fn new(n: usize, z_d: usize, bar: GapBar, max_capacity: Option<u64>) -> Self {
        let limit = max_capacity.filter(|&limit| limit <= LARGEST_USEFUL_CAPACITY);
        let capacity = limit.map_or(UNLIMITED, |limit| limit as f32);
        Self { n, z_d, bar, capacity, volume: (0, 1), bound: 0.0 }.with_bar(bar)
    }

    pub fn with_bar(self, bar: GapBar) -> Self {
        let goal = Self { bar, ..self };
        let (above, below) = goal.exact_bound();
        let rounded_up = |denominator| ((above.max(0) * denominator + below - 1) / below, denominator);
        let least = (1..=VOLUME_DENOMINATOR).map(rounded_up).min_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)));
        let volume = least.map_or(goal.volume, |(above, below)| (above as u16, below as u16));
        Self { volume, bound: (above as f64 / below as f64) as f32, ..goal }
    }

    #[inline(always)]
    fn exact_bound(&self) -> (i128, i128) {
        let (above, below) = (i128::from(*self.bar.gap.numer()), i128::from(*self.bar.gap.denom()));
        (self.z_d as i128 * below - above, below)
    }

    /// Whether a z_C of `above / below`, or more, is too large.
    #[inline(always)]
    pub fn excludes(&self, above: i32, below: i32) -> bool {
        let bound = self.exact_bound();
        i128::from(above) * bound.1 + i128::from(self.bar.strict) > bound.0 * i128::from(below)
    }

    /// Whether B is at most this.
    fn at_most(&self, bins: i128) -> bool {
        let (above, below) = self.exact_bound();
        above <= bins * below
    }

    /// z_C is at least 1, and above 2 if z_D is at least 3.
    pub fn is_hopeless(&self) -> bool {
        self.excludes(1, 1) || (self.z_d >= 3 && self.at_most(2))
    }

    /// Whether the longest item must fit with another. If it is alone, the others need z_D − 1 bins.
    pub fn pairs_longest(&self) -> bool {
        self.z_d >= 4 && self.at_most(3)
    }
}
