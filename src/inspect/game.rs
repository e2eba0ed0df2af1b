//! The row of a game, and the rows of its voters.

use std::fmt;
use std::sync::OnceLock;

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::cells::cached;
use super::columns::{GAME_COLUMNS, VOTER_COLUMNS, measure, unknown};
use super::large::LargeFacts;
use super::listed::ListedFacts;
use crate::input::voters::{Definition, GivenGame};
use crate::power::{MAX_LISTED, Rule};
use crate::rows::{Cell, Column};
use crate::{Context, Result};

/// A game, with what has been computed about it.
#[derive(Debug)]
pub(super) struct GameFacts {
    given: GivenGame,
    pub n: usize,
    /// What tells it from the other games of its table.
    pub key: Option<String>,
    rounding: Option<String>,
    listed: ListedFacts,
    large: OnceLock<Box<LargeFacts>>,
}

impl GameFacts {
    pub fn new(given: GivenGame, rounding: Option<String>) -> Self {
        let n = match &given.definition {
            Definition::Listed(coalitions) => coalitions.n(),
            Definition::Rule(rule) => rule.n(),
        };
        Self { given, n, key: None, rounding, listed: ListedFacts::default(), large: OnceLock::new() }
    }

    /// `None` for a game whose coalitions are listed.
    fn large(&self) -> Result<Option<(&LargeFacts, &Rule)>> {
        match &self.given.definition {
            Definition::Rule(rule) if self.n > MAX_LISTED => {
                let new = || LargeFacts::new(rule, self.given.typed.as_deref()).map(Box::new);
                Ok(Some((cached(&self.large, new)?, rule)))
            }
            _ => Ok(None),
        }
    }

    pub fn cell(&self, name: &str, context: &Context) -> Result<Cell> {
        Ok(match name {
            "n" => self.n.into(),
            "names" => self.given.names.clone().into(),
            "key" => self.key.clone().into(),
            "left_out" => self.large()?.map(|(large, _)| large.left_out()).into(),
            "approximation" => {
                let decimals = self.large()?.map(|(large, _)| large.decimals()).unwrap_or_default();
                Some(self.rounding.iter().chain(&decimals).join("; ")).filter(|all| !all.is_empty()).into()
            }
            _ if !GAME_COLUMNS.iter().any(|column| column.name == name) => {
                return Err(unknown(name, GAME_COLUMNS));
            }
            _ => match self.large()? {
                Some((large, rule)) => large.cell(name, rule, context)?,
                None => self.listed.cell(name, &self.given.definition, context)?,
            },
        })
    }

    pub fn row(&self, columns: &[Column], context: &Context) -> Result<Vec<Cell>> {
        let cells = in_turn(columns, |name| self.cell(name, context))?;
        let is_affected = |(column, cell): (&Column, &Cell)| match column.name {
            "quota" | "weights" | "max_weight" | "total_weight" => true,
            "names" | "key" | "approximation" | "trade_winning" | "trade_losing" => false,
            _ => *cell == Cell::Missing,
        };
        if let Some((large, _)) = self.large()?
            && columns.iter().zip(&cells).any(is_affected)
            && !columns.iter().any(|column| column.name == "left_out")
        {
            context.note(format!("wsgdb: note: {}", large.past_listing()));
        }
        Ok(cells)
    }

    pub fn voter_rows(&self, columns: &[Column], context: &Context) -> Result<Vec<Vec<Cell>>> {
        let lists = in_turn(columns, |name| self.by_voter(name, context))?;
        let is_missing =
            |(column, list): (&Column, &Cell)| measure(column.name).is_some() && *list == Cell::Missing;
        if let Some((large, Rule::All(_) | Rule::Any(_))) = self.large()?
            && columns.iter().zip(&lists).any(is_missing)
        {
            context.note(format!("wsgdb: note: {}", large.past_listing()));
        }
        let mut rows = vec![Vec::with_capacity(columns.len()); self.n];
        for list in lists {
            match list {
                Cell::List(cells) => rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell)),
                shared => rows.iter_mut().for_each(|row| row.push(shared.clone())),
            }
        }
        Ok(rows)
    }

    /// A list with a cell for each voter, or the one cell that all have.
    fn by_voter(&self, name: &str, context: &Context) -> Result<Cell> {
        let percent = |share: f64| (share * 1e6).round() / 1e4;
        Ok(match name {
            "voter" => (1..=self.n).collect(),
            "name" => self.cell("names", context)?,
            "weight" => match (&self.given.typed, &self.given.definition) {
                (Some(typed), _) => typed[..].into(),
                (_, Definition::Rule(Rule::Weighted { weights, .. })) => weights[..].into(),
                _ => self.cell("weights", context)?,
            },
            "weight_decimal" => floats(&self.by_voter("weight", context)?, &|weight| weight),
            "weight_percent" => {
                let Cell::List(cells) = self.by_voter("weight", context)? else { return Ok(Cell::Missing) };
                let weights = cells
                    .iter()
                    .filter_map(|cell| if let Cell::Exact(own) = cell { Some(own) } else { None });
                let total: BigRational = weights.clone().sum();
                weights.map(|weight| (weight / &total).to_f64().map(percent)).collect()
            }
            "banzhaf_percent" => floats(&self.cell("banzhaf", context)?, &percent),
            "shapley_shubik_percent" => floats(&self.cell("shapley_shubik", context)?, &percent),
            "swings" | "approximation" | "key" => self.cell(name, context)?,
            _ if measure(name).is_some() => self.cell(name, context)?,
            _ => return Err(unknown(name, VOTER_COLUMNS)),
        })
    }
}

/// The cell of each column. Shapley–Shubik goes first, as it brings the swings along. The columns that say what
/// was done go last.
fn in_turn(columns: &[Column], cell: impl Fn(&str) -> Result<Cell>) -> Result<Vec<Cell>> {
    let turn = |name: &str| match name {
        "shapley_shubik" | "shapley_shubik_percent" => 0,
        "left_out" | "approximation" => 2,
        _ => 1,
    };
    let mut cells = vec![Cell::Missing; columns.len()];
    for at in (0..columns.len()).sorted_by_key(|&at| turn(columns[at].name)) {
        cells[at] = cell(columns[at].name)?;
    }
    Ok(cells)
}

/// The numbers in a cell as floats, passed through `map`.
fn floats(cell: &Cell, map: &dyn Fn(f64) -> f64) -> Cell {
    match cell {
        Cell::List(cells) => cells.iter().map(|cell| floats(cell, map)).collect(),
        Cell::Exact(number) => number.to_f64().map(map).into(),
        Cell::Float(number) => map(*number).into(),
        _ => Cell::Missing,
    }
}

impl fmt::Display for GameFacts {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.given.definition {
            Definition::Rule(rule) => rule.fmt(out),
            Definition::Listed(coalitions) => {
                let mut hex = "0x".to_owned();
                coalitions.truth_table(&mut hex);
                out.write_str(&hex)
            }
        }
    }
}
