//! Voting rules of any size: weighted ones, and those made of several.

use std::fmt;

use itertools::Itertools;

/// What a coalition needs to win. Every weighted rule in it lists the same voters.
#[derive(Clone, Debug)]
pub(crate) enum Rule {
    /// The quota is from 1 to the total weight, which is at most 10¹⁸.
    Weighted { quota: u64, weights: Vec<u64> },
    /// Each of at least one rule.
    All(Vec<Rule>),
    /// One of at least one rule.
    Any(Vec<Rule>),
}

impl Rule {
    /// The number of voters.
    pub fn n(&self) -> usize {
        match self {
            Self::Weighted { weights, .. } => weights.len(),
            Self::All(rules) | Self::Any(rules) => rules[0].n(),
        }
    }

    /// The quota and the weights of each weighted rule in it, from left to right.
    pub fn weighted(&self) -> Vec<(u64, &[u64])> {
        match self {
            Self::Weighted { quota, weights } => vec![(*quota, weights)],
            Self::All(rules) | Self::Any(rules) => rules.iter().flat_map(Self::weighted).collect(),
        }
    }

    /// Whether a coalition wins, given whether it meets each weighted rule in turn.
    pub fn is_met(&self, met: &mut impl Iterator<Item = bool>) -> bool {
        match self {
            Self::Weighted { .. } => met.next() == Some(true),
            Self::All(rules) => rules.iter().filter(|rule| !rule.is_met(met)).count() == 0,
            Self::Any(rules) => rules.iter().filter(|rule| rule.is_met(met)).count() > 0,
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Weighted { quota, weights } => write!(out, "[{quota};{}]", weights.iter().format(",")),
            Self::All(rules) => write!(out, "({})", rules.iter().format(" & ")),
            Self::Any(rules) => write!(out, "({})", rules.iter().format(" | ")),
        }
    }
}
