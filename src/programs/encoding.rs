//! What the formulations of cutting stock share.

use super::program::{IntegerProgram, Sense};
use crate::cutting::{Instance, Pattern, pieces_cut};
use crate::{Error, Result};

/// Turns whole values of the variables, which meet all rows, into patterns and how often each is cut.
pub(super) type Decoder = Box<dyn Fn(&[u64]) -> Vec<(Pattern, u64)> + Send>;

/// A program whose objective is the number of bins.
pub(super) struct Encoding {
    pub program: IntegerProgram,
    /// Its optimum is sure to be z_D.
    pub is_complete: bool,
    pub decode: Decoder,
}

/// Adds the rows that ask for each demand. `terms` has, for each length, the variables that cut it.
pub(super) fn meet_demands(
    program: &mut IntegerProgram,
    instance: &Instance,
    terms: Vec<Vec<(usize, i64)>>,
) -> Result<()> {
    (1..).zip(terms).zip(instance.demands()).try_for_each(|((piece, terms), &demand)| {
        program.require(format!("demand_{piece}"), terms, Sense::AtLeast, demand as i64)
    })
}

/// Checks exactly that the patterns fit, and give at least the pieces that are wanted.
pub(super) fn check_cover(instance: &Instance, cuts: &[(Pattern, u64)]) -> Result<()> {
    let enough =
        |pieces: Vec<u128>| pieces.iter().zip(instance.demands()).all(|(&cut, &demand)| cut >= demand.into());
    if !pieces_cut(instance, cuts).is_some_and(enough) {
        return Err(Error::failure("the solver's answer is not a cutting plan; use `solve`"));
    }
    Ok(())
}
