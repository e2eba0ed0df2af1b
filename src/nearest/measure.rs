//! The measures of power and of distance.

use std::str::FromStr;

use clap::ValueEnum;
use itertools::Itertools;

use crate::{Error, Result};

/// A measure of voting power.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Index {
    /// Each voter's share of all swings.
    Banzhaf,
    /// The share of the orders of all voters in which a voter tips the balance.
    #[value(alias = "shapley_shubik", alias = "shapley")]
    ShapleyShubik,
}

/// A measure of the distance between two lists of shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Norm {
    /// The sum of the differences.
    L1,
    /// The root of the sum of their squares.
    L2,
    /// The largest difference.
    #[value(alias = "linf", alias = "inf", alias = "maximum")]
    Max,
}

fn parse<T: ValueEnum>(name: &str, what: &str) -> Result<T> {
    T::from_str(name, true).map_err(|_| {
        let known = T::value_variants().iter().filter_map(T::to_possible_value);
        let known = known.map(|value| value.get_name().to_owned()).join(", ");
        Error::input(format!("there is no {what} `{name}`; choose from {known}"))
    })
}

impl FromStr for Index {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        parse(name, "index")
    }
}

impl FromStr for Norm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        parse(name, "norm")
    }
}
