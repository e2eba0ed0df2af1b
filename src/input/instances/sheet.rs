//! Tables: a row for each length, or a row for each instance.

use super::{Draft, KERF_IN_FILE, Number};
use crate::Result;
use crate::input::text::{Notation, Row, Table, Text};

pub(super) const LENGTH: &[&str] = &[
    "length",
    "lengths",
    "piecelength",
    "cutlength",
    "itemlength",
    "len",
    "länge",
    "size",
    "width",
    "weight",
];
pub(super) const DEMAND: &[&str] = &[
    "quantity",
    "quantities",
    "demand",
    "demands",
    "qty",
    "count",
    "pieces",
    "pcs",
    "amount",
    "copies",
    "anzahl",
    "menge",
];
pub(super) const CAPACITY: &[&str] = &["capacity", "stocklength", "binsize", "bincapacity"];

fn table(text: &Text) -> Result<Table<'_>> {
    Table::parse(text, &[LENGTH, DEMAND, CAPACITY].concat())
}

/// Whether one of the first lines is a header that names the column of lengths. Comments do not count.
pub(super) fn has_header(text: &Text) -> bool {
    let content = text.lines().take(100).flat_map(|(_, line)| [line, "\n"]).collect();
    let head = Text { source: String::new(), content, guessed_encoding: false };
    table(&head).is_ok_and(|table| !matches!(table.column(LENGTH), Ok(None)))
}

pub(super) fn read(text: &Text) -> Result<Vec<Draft>> {
    let mut table = table(text)?;
    let line = table.header.as_ref().unwrap_or(&table.rows[0]).line;
    if table.column(&["kerf"])?.is_some() {
        return Err(text.error(line, KERF_IN_FILE));
    }
    let capacity = table.column(CAPACITY)?;
    if let (Some(capacity), Some(lengths)) = (capacity, table.column(&["lengths"])?) {
        return instance_rows(text, &table, capacity, lengths);
    }
    let (length, demand) = (table.column(LENGTH)?, table.column(DEMAND)?);
    let mut others = table.numeric_columns();
    others.retain(|&column| ![length, demand, capacity].contains(&Some(column)));
    let (length, demand) = match (length, demand, &others[..]) {
        (Some(length), Some(_), _) | (Some(length), None, []) | (None, _, &[length]) => (length, demand),
        (None, None, &[length, demand]) if table.header.is_none() => (length, Some(demand)),
        _ => {
            let cause = "cannot tell which columns to read; head them `length` and `quantity`";
            return Err(text.error(line, cause));
        }
    };
    table.drop_total(demand.unwrap_or(length))?;
    let numbers = |column, what| -> Result<Vec<Number>> {
        let values = table.numbers(column, what)?.into_iter().zip(&table.rows);
        Ok(values.map(|(value, row)| Number { value, line: row.line }).collect())
    };
    let mut demands = demand.map(|column| numbers(column, "quantity")).transpose()?.into_iter().flatten();
    let pieces = numbers(length, "length")?.into_iter().map(|length| (length, demands.next())).collect();
    let mut capacities =
        capacity.map(|column| numbers(column, "capacity")).transpose()?.into_iter().flatten();
    let capacity = capacities.next();
    if let Some(other) = capacities.find(|other| capacity.as_ref().is_some_and(|c| c.value != other.value)) {
        return Err(
            text.error(other.line, "the capacity changes here, and only one stock length is supported")
        );
    }
    Ok(vec![Draft { name: None, line, capacity, pieces }])
}

/// The shape that `query` writes: a capacity and a list of lengths, and perhaps a name and a list of demands.
fn instance_rows(text: &Text, table: &Table, capacity: usize, lengths: usize) -> Result<Vec<Draft>> {
    let (name, demands) = (table.column(&["name"])?, table.column(DEMAND)?);
    let draft = |(row, value): (&Row, _)| {
        let line = row.line;
        let list = |column| -> Result<Vec<Number>> {
            let words = || row.cell(column).split_whitespace();
            let notation = Notation::detect(words(), '.');
            let number = |word| notation.parse(word).map_err(|cause| text.error(line, cause));
            words().map(|word| Ok(Number { value: number(word)?, line })).collect()
        };
        let pieces = super::pair(text, line, list(lengths)?, demands.map(list).transpose()?)?;
        let name = name.map(|column| row.cell(column).to_owned()).filter(|name| !name.is_empty());
        Ok(Draft { name, line, capacity: Some(Number { value, line }), pieces })
    };
    table.rows.iter().zip(table.numbers(capacity, "capacity")?).map(draft).collect()
}
