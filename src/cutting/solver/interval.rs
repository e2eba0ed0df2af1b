//! A number that is known exactly, or only within proven ends.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;

/// Two proven ends of a number. It prints as `11/5` if they are equal, and as `2:9/4` if not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    lower: BigRational,
    upper: BigRational,
}

impl Interval {
    pub(super) fn new(lower: BigRational, upper: BigRational) -> Self {
        Self { lower, upper }
    }

    /// The number, if it is known exactly.
    pub fn exact(&self) -> Option<&BigRational> {
        (self.lower == self.upper).then_some(&self.lower)
    }

    /// The number is at least this.
    pub fn lower(&self) -> &BigRational {
        &self.lower
    }

    /// The number is at most this.
    pub fn upper(&self) -> &BigRational {
        &self.upper
    }

    /// Moves the ends of a true interval outwards to millionths, which are easier to read.
    pub(super) fn widened(self) -> Self {
        if self.exact().is_some() {
            return self;
        }
        let million = BigInt::from(1_000_000);
        Self::new((self.lower * &million).floor() / &million, (self.upper * &million).ceil() / &million)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.exact() {
            Some(value) => write!(out, "{value}"),
            None => write!(out, "{}:{}", self.lower, self.upper),
        }
    }
}

pub(super) fn whole(number: u64) -> BigRational {
    BigRational::from_integer(number.into())
}

/// The least whole number of bins that is at least `value`.
pub(super) fn ceiling(value: &BigRational) -> u64 {
    value.ceil().to_integer().try_into().unwrap_or(0)
}
