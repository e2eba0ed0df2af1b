//! The cells of a class.

use std::sync::OnceLock;

use itertools::Itertools;

use super::cells::{cached, sets};
use super::columns::{CLASS_COLUMNS, unknown};
use crate::exact::{self, Relaxation};
use crate::minimum::{Coalitions, Extreme, MinimumSum, label_of};
use crate::model::{Class, Fraction};
use crate::rows::Cell;
use crate::{Context, Result};

/// A class of up to 16 items, with what has been computed about it.
#[derive(Debug)]
pub(super) struct ClassFacts {
    /// The patterns that do not fit, with the longest item first.
    unfitting: Coalitions,
    label: OnceLock<Class>,
    packing: OnceLock<Vec<Vec<usize>>>,
    relaxation: OnceLock<Relaxation>,
}

impl ClassFacts {
    pub fn new(unfitting: Coalitions) -> Self {
        Self { unfitting, label: OnceLock::new(), packing: OnceLock::new(), relaxation: OnceLock::new() }
    }

    /// Items are numbered from the shortest up, so every pattern holds for the label and for the typed class.
    pub fn cell(&self, name: &str, context: &Context) -> Result<Cell> {
        let (unfitting, n) = (&self.unfitting, self.unfitting.n());
        let label = || cached(&self.label, || label_of(unfitting, context.backend, Some(&context.stop)));
        let packing = || cached(&self.packing, || exact::packing(label()?));
        let relaxation = || cached(&self.relaxation, || exact::relaxation(label()?));
        let numbered = |items: &Vec<usize>| items.iter().map(|item| item + 1).collect::<Cell>();
        let patterns = |kind| sets(unfitting.extreme(kind).map(|mask| mask.reverse_bits() >> (32 - n)));
        Ok(match name {
            "n" => n.into(),
            "capacity" => label()?.capacity().into(),
            "lengths" => label()?.lengths().into(),
            "label" => label()?.into(),
            "z_d" => packing()?.len().into(),
            "z_c" => relaxation()?.value().into(),
            "gap" => (Fraction::from(packing()?.len() as i64) - relaxation()?.value()).into(),
            // Where everything fits, no coalition wins, and that is no game.
            "game" if !unfitting.wins(unfitting.everybody()) => Cell::Missing,
            "game" => MinimumSum::of_weighted(unfitting, context.backend, &context.stop)?.minimal().into(),
            "packing" => packing()?.iter().map(numbered).collect(),
            "primal_patterns" => relaxation()?.uses().iter().map(|(items, _)| numbered(items)).collect(),
            "primal_amounts" => relaxation()?.uses().iter().map(|(_, amount)| *amount).collect(),
            // Giving a longer item the higher of two prices keeps them valid. With rising prices, a reader
            // needs to check only the shift-maximal patterns.
            "dual_prices" => relaxation()?.prices().iter().copied().sorted().collect(),
            "maximal_fitting" => patterns(Extreme::MaximalLosing),
            "minimal_unfitting" => patterns(Extreme::MinimalWinning),
            "shift_maximal_fitting" => patterns(Extreme::ShiftMaximalLosing),
            "shift_minimal_unfitting" => patterns(Extreme::ShiftMinimalWinning),
            _ => return Err(unknown(name, CLASS_COLUMNS)),
        })
    }
}
