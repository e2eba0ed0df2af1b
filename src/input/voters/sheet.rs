//! A CSV file with a row for each voter.

use itertools::Itertools;
use num_traits::Signed;

use super::Voters;
use super::list::MAX_NUMBERS;
use crate::input::text::{Table, Text, heading, is_number, quoted};
use crate::{Error, Result};

/// Headings of a column of names.
const NAMES: [&str; 8] = ["name", "names", "voter", "country", "state", "party", "member", "player"];
/// Headings of numbers that are not the voters' own.
const OTHERS: [&str; 10] = ["", "id", "no", "nr", "rank", "index", "code", "year", "row", "number"];
/// Headings that help to find the header.
const AMOUNTS: [&str; 7] = ["weight", "weights", "votes", "seats", "share", "shares", "population"];

impl Voters {
    /// Reads the column called `column`, or else the only one with numbers, or else the one called `what`.
    ///
    /// A single line is read as a typed list.
    pub fn from_sheet(text: &Text, column: Option<&str>, what: &str) -> Result<Self> {
        if let (Ok((number, line)), None) = (text.lines().exactly_one(), column)
            && line.contains(|letter: char| letter.is_ascii_digit())
        {
            return Self::parse(line, what).map_err(|error| text.error(number, error));
        }
        let asked = column.map(heading);
        let known = NAMES.into_iter().chain(AMOUNTS).chain(asked.as_deref()).collect_vec();
        let mut table = Table::parse(text, &known)?;
        if table.rows.len() > MAX_NUMBERS {
            return Err(Error::input(format!("{} has more than {MAX_NUMBERS} rows", text.source)));
        }
        let amounts = amounts(&table, text, column, what)?;
        table.drop_total(amounts)?;
        let numbers = table.numbers(amounts, what)?;
        if let Some((row, _)) = table.rows.iter().zip(&numbers).find(|(_, number)| number.is_negative()) {
            return Err(text.error(row.line, format!("the {what} {} is negative", quoted(row.cell(amounts)))));
        }
        let numeric = table.numeric_columns();
        let has_words =
            |&at: &usize| !numeric.contains(&at) && table.rows.iter().all(|row| !row.cell(at).is_empty());
        let names = table.column(&NAMES)?.or_else(|| (0..table.rows[0].cells.len()).find(has_words));
        if table.header.is_none() && numeric.len() == 1 && names.is_some() {
            check_split_numbers(&table, text, amounts)?;
        }
        let names = names.filter(|&names| names != amounts);
        Ok(Self {
            names: names.map(|at| table.rows.iter().map(|row| row.cell(at).to_owned()).collect()),
            numbers,
        })
    }
}

/// Without a header, only the other rows can show that a separator has cut a number in two.
fn check_split_numbers(table: &Table, text: &Text, amounts: usize) -> Result<()> {
    match table.rows.iter().find(|row| is_number(row.cell(amounts + 1))) {
        Some(row) => {
            Err(text.error(row.line, "this row has two numbers; quote a cell that holds a separator"))
        }
        None => Ok(()),
    }
}

fn amounts(table: &Table, text: &Text, column: Option<&str>, what: &str) -> Result<usize> {
    let title = |at: usize| table.header.as_ref().map(|header| header.cell(at));
    let is_own = |&at: &usize| {
        title(at).map(heading).is_none_or(|title| !OTHERS.contains(&&*title) && !NAMES.contains(&&*title))
    };
    let mut numeric = table.numeric_columns();
    if numeric.len() > 1 && numeric.iter().any(is_own) {
        numeric.retain(is_own);
    }
    let choices = numeric.iter().map(|&at| title(at).map_or((at + 1).to_string(), quoted)).join(", ");
    if let Some(column) = column {
        let titled =
            table.header.as_ref().and_then(|header| header.cells.iter().position(|cell| cell == column));
        let found = if titled.is_some() { titled } else { table.column(&[&heading(column)])? };
        let numbered = || numeric.iter().copied().find(|at| (at + 1).to_string() == column);
        return found.or_else(numbered).ok_or_else(|| {
            Error::input(format!("{} has no column {}; choose from {choices}", text.source, quoted(column)))
        });
    }
    match (table.column(&[what, &format!("{what}s")])?, &numeric[..]) {
        (Some(at), _) | (None, &[at]) => Ok(at),
        (None, []) => Err(Error::input(format!("{} has no column of numbers", text.source))),
        _ => Err(Error::input(format!(
            "{} has several columns of numbers; give --column with one of {choices}",
            text.source
        ))),
    }
}
