//! Integer programs for cutting stock, and for the largest gap.

pub(crate) mod arc_flow;
pub(crate) mod files;
pub(crate) mod gilmore_gomory;
pub(crate) mod max_gap;
mod model;
pub(crate) mod subpattern;

pub(crate) use model::{Answer, Model, Sense, Status};

use super::patterns::Pattern;
use crate::cutting::Instance;
use crate::{Error, Result};

/// Patterns, each with how often it is cut.
pub(crate) type Plan = Vec<(Pattern, u64)>;

/// Turns whole values of the variables, which meet all rows, into patterns.
type Decoder = Box<dyn Fn(&[u64]) -> Plan>;

/// A program whose objective is the number of bins.
pub(crate) struct Formulation {
    pub model: Model,
    decode: Decoder,
}

impl Formulation {
    /// The plan that a solver's values stand for, after an exact check that it fits and meets the demands.
    pub fn plan(&self, instance: &Instance, values: &[f64]) -> Result<Plan> {
        let plan = (self.decode)(&self.model.round(values)?);
        let mut cut = vec![0; instance.lengths().len()];
        let mut fits = true;
        for (pattern, times) in &plan {
            let length =
                |&(piece, count): &(usize, u64)| u128::from(instance.lengths()[piece]) * u128::from(count);
            fits &= pattern.iter().map(length).sum::<u128>() <= instance.capacity().into();
            pattern.iter().for_each(|&(piece, count)| cut[piece] += u128::from(count) * u128::from(*times));
        }
        if !fits || cut.iter().zip(instance.demands()).any(|(&cut, &demand)| cut < demand.into()) {
            return Err(Error::failure("the solver's answer is not a cutting plan; use `solve`"));
        }
        Ok(plan)
    }
}

/// Adds the rows that ask for each demand. `terms` has, for each length, the variables that cut it.
fn meet_demands(model: &mut Model, instance: &Instance, terms: Vec<Vec<(usize, i64)>>) -> Result<()> {
    (1..).zip(terms).zip(instance.demands()).try_for_each(|((piece, terms), &demand)| {
        model.row(format!("demand_{piece}"), terms, Sense::AtLeast, demand as i64)
    })
}
