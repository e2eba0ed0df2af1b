//! The row for a class.

use itertools::Itertools;

use super::{Row, sets, wants};
use crate::model::{Class, Fraction, Game};
use crate::output::{Cell, Column, Kind, class_columns};
use crate::power::{Coalitions, Extreme, MinimumSum, label};
use crate::{Result, Stop, exact};

const FRACTIONS: Kind = Kind::List(&Kind::Fraction);

pub(super) const COLUMNS: &[Column] = &class_columns![
    Column::new("label", Kind::Text),
    Column::new("game", Kind::Text),
    Column::new("packing", Kind::INT_LISTS),
    Column::new("primal_patterns", Kind::INT_LISTS),
    Column::new("primal_amounts", FRACTIONS),
    Column::new("dual_prices", FRACTIONS),
    Column::new("maximal_fitting", Kind::INT_LISTS),
    Column::new("minimal_unfitting", Kind::INT_LISTS),
    Column::new("shift_maximal_fitting", Kind::INT_LISTS),
    Column::new("shift_minimal_unfitting", Kind::INT_LISTS),
];

const PATTERNS: [(&str, Extreme); 4] = [
    ("maximal_fitting", Extreme::MaximalLosing),
    ("minimal_unfitting", Extreme::MinimalWinning),
    ("shift_maximal_fitting", Extreme::ShiftMaximalLosing),
    ("shift_minimal_unfitting", Extreme::ShiftMinimalWinning),
];

/// Items are numbered from the shortest up, so every pattern holds for the label and for the typed class.
pub(super) fn row(class: &Class, columns: &[Column], stop: &Stop) -> Result<Row> {
    let (label, mut row) = (label(class, stop)?, Row::default());
    row.set("n", label.n());
    row.set("capacity", label.capacity());
    row.set("lengths", label.lengths());
    row.set("label", &label);
    set_bins(&mut row, &label, columns)?;

    let (quota, falling) = (label.capacity() + 1, label.lengths().iter().rev().copied().collect_vec());
    let coalitions = Coalitions::new(quota, &falling);
    for (name, kind) in PATTERNS.into_iter().filter(|(name, _)| wants(columns, &[name])) {
        row.set(name, sets(coalitions.extreme(kind).map(|mask| mask.reverse_bits() >> (32 - label.n()))));
    }
    // Where everything fits, no coalition wins, and that is no game.
    if wants(columns, &["game"]) && falling.iter().sum::<u64>() >= quota {
        row.set("game", MinimumSum::of(&Game::new(quota, falling)?, stop)?.minimal());
    }
    Ok(row)
}

/// Sets z_D, z_C and the gap, and the solutions that prove them.
pub(super) fn set_bins(row: &mut Row, label: &Class, columns: &[Column]) -> Result<()> {
    if !wants(columns, &["z_d", "z_c", "gap", "packing", "primal_patterns", "primal_amounts", "dual_prices"])
    {
        return Ok(());
    }
    let (packing, relaxation) = (exact::packing(label)?, exact::relaxation(label)?);
    let numbered = |items: &Vec<usize>| items.iter().map(|item| item + 1).collect::<Cell>();
    row.set("z_d", packing.len());
    row.set("z_c", relaxation.value());
    row.set("gap", Fraction::from(packing.len() as i64) - relaxation.value());
    row.set("packing", packing.iter().map(numbered).collect::<Cell>());
    row.set("primal_patterns", relaxation.uses().iter().map(|(items, _)| numbered(items)).collect::<Cell>());
    row.set("primal_amounts", relaxation.uses().iter().map(|(_, amount)| *amount).collect::<Cell>());
    // Giving a longer item the higher of two prices keeps them valid. With rising prices, a reader
    // needs to check only the shift-maximal patterns.
    row.set("dual_prices", relaxation.prices().iter().copied().sorted().collect::<Cell>());
    Ok(())
}
