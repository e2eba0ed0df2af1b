//! Delimited tables, with whatever a spreadsheet or a person puts around the data.

use num_rational::BigRational;

use super::{Notation, Text, is_number, quoted};
use crate::{Error, Result};

/// In order of trust: a comma is the likeliest to be part of a cell. A space stands for any run of them.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
/// How many rows are looked at to find the header and the separator.
const LOOK_AHEAD: usize = 60;
/// What may follow every number of a column, or a heading, or stand in a row below the header.
const UNITS: [&str; 13] = ["mm", "cm", "m", "inches", "inch", "in", "\"", "ft", "kg", "pcs", "pc", "x", "%"];

/// One row. Its cells are trimmed, and it has no empty cells at its end.
#[derive(Clone)]
pub(crate) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    /// The cell in a column, which is empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(split_unit(cell).0))
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// A table without its title, comments, blank rows and row of units. It has at least one row.
pub(crate) struct Table<'a> {
    text: &'a Text,
    pub header: Option<Row>,
    pub rows: Vec<Row>,
    notation: Notation,
}

impl<'a> Table<'a> {
    /// Finds the separator and the header. `known` has the headings that the caller understands, as
    /// [`heading`] spells them. Without any of them, the header is the row above the first number.
    pub fn parse(text: &'a Text, known: &[&str]) -> Result<Self> {
        let (separator, header_line) = layout(text, known);
        let mut rows: Vec<Row> = split(text, separator).collect();
        let start = match header_line {
            Some(line) => rows.partition_point(|row| row.line <= line),
            None => rows.iter().position(|row| row.has_number() && !is_comment(row)).unwrap_or(rows.len()),
        };
        let above = rows.drain(..start).next_back();
        // A mistyped first number, such as `1O`, must not pass for a title.
        let mistyped = |row: &&Row| {
            let first = row.cell(0);
            is_error(first) || (first.starts_with(|c: char| c.is_ascii_digit()) && !first.contains(' '))
        };
        if let Some(row) =
            above.as_ref().filter(mistyped).filter(|row| header_line.is_none() && row.cells.len() == 1)
        {
            return Err(text.error(
                row.line,
                format!("{} is not a number; if it is a title, put # before it", quoted(row.cell(0))),
            ));
        }
        let header = above.filter(|row| header_line.is_some() || (row.filled() > 1 && !is_comment(row)));
        rows.retain(|row| !is_comment(row));
        if let Some(header) = &header {
            rows.retain(|row| row.cells != header.cells);
            if rows.first().is_some_and(is_units) {
                rows.remove(0);
            }
            if let Some(row) = rows.iter().find(|row| row.cells.len() > header.cells.len()) {
                let (found, named) = (row.cells.len(), header.cells.len());
                let cause =
                    format!("{found} cells under a header of {named}; quote a cell that holds a separator");
                return Err(text.error(row.line, cause));
            }
        }
        if rows.is_empty() {
            return Err(Error::input(format!("{} has no rows with numbers", text.source)));
        }
        let words = rows.iter().flat_map(|row| &row.cells).map(|cell| split_unit(cell).0);
        let notation = Notation::detect(words, if separator == b';' { ',' } else { '.' });
        Ok(Self { text, header, rows, notation })
    }

    /// The column with the earliest of `names` as its heading. Two columns with that heading are an error.
    pub fn column(&self, names: &[&str]) -> Result<Option<usize>> {
        let Some(header) = &self.header else { return Ok(None) };
        for name in names {
            let mut found = (0..header.cells.len()).filter(|&column| heading(header.cell(column)) == *name);
            match (found.next(), found.next()) {
                (Some(column), None) => return Ok(Some(column)),
                (Some(_), Some(_)) => {
                    let cause = format!("two columns are called `{name}`; rename one");
                    return Err(self.text.error(header.line, cause));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// The columns in which most rows have a number, for a table whose headings do not help.
    pub fn numeric_columns(&self) -> Vec<usize> {
        let sample = &self.rows[..self.rows.len().min(LOOK_AHEAD)];
        let width = sample.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let numbers = |column| sample.iter().filter(|row| is_number(split_unit(row.cell(column)).0)).count();
        (0..width).filter(|&column| 2 * numbers(column) >= sample.len()).collect()
    }

    /// The exact numbers in a column, one a row. `what` names one of them in a message.
    pub fn numbers(&self, column: usize, what: &str) -> Result<Vec<BigRational>> {
        let unit = self.rows.first().map_or("", |row| split_unit(row.cell(column)).1);
        let read = |row: &Row| match split_unit(row.cell(column)) {
            ("", _) => Err(format!("the {what} is missing")),
            (word, own) if own == unit || !is_number(word) => {
                self.notation.parse(word).map_err(|cause| format!("the {what} {cause}"))
            }
            _ => Err(format!("the {what} {} is not in the unit of the first row", quoted(row.cell(column)))),
        };
        self.rows.iter().map(|row| read(row).map_err(|cause| self.text.error(row.line, cause))).collect()
    }

    /// Drops a last row called `Total` or `Sum`. If it has a number in `column`, that must be the sum.
    pub fn drop_total(&mut self, column: usize) -> Result<()> {
        let is_label = |cell: &String| {
            ["total", "totals", "grandtotal", "sum", "summe", "gesamt"].contains(&heading(cell).as_str())
        };
        if self.rows.len() < 2 {
            return Ok(());
        }
        let Some(last) = self.rows.pop_if(|row| row.cells.iter().any(is_label)) else { return Ok(()) };
        let Ok(stated) = self.notation.parse(split_unit(last.cell(column)).0) else { return Ok(()) };
        let sum: BigRational = self.numbers(column, "number")?.into_iter().sum();
        if stated == sum {
            return Ok(());
        }
        let cause = format!("this looks like a total, but the rows above sum to {sum}; remove or rename it");
        Err(self.text.error(last.line, cause))
    }
}

/// A heading in lower case, with only its letters and digits and without a unit: `Length (mm)` is `length`.
pub(crate) fn heading(cell: &str) -> String {
    let lower = cell.split(['(', '[']).next().unwrap_or("").to_lowercase();
    let mut words: Vec<&str> =
        lower.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
    while words.len() > 1 && words.last().is_some_and(|word| UNITS.contains(word)) {
        words.pop();
    }
    words.concat()
}

fn split_unit(cell: &str) -> (&str, &str) {
    let strip = |unit: &&'static str| Some((cell.strip_suffix(unit)?.trim_end(), *unit));
    let after_digit = |(word, _): &(&str, &str)| word.ends_with(|c: char| c.is_ascii_digit());
    UNITS.iter().filter_map(strip).find(after_digit).unwrap_or((cell, ""))
}

/// `# checked in May` is a comment. `#1,40` is data, and so is a spreadsheet's error, which must not pass unseen.
fn is_comment(row: &Row) -> bool {
    let first = row.cell(0);
    first.starts_with('#')
        && !is_error(first)
        && (first.starts_with("# ") || first == "#" || !row.has_number())
}

fn is_error(cell: &str) -> bool {
    cell.starts_with('#') && !cell.contains(' ') && (cell.ends_with(['!', '?']) || cell.starts_with("#N/"))
}

fn is_units(row: &Row) -> bool {
    let is_unit =
        |cell: &str| matches!(cell, "" | "-") || cell.starts_with(['(', '[']) || UNITS.contains(&cell);
    !row.has_number() && row.cells.iter().all(|cell| is_unit(cell))
}

/// The separator, and the line of the header if it has a known heading.
fn layout(text: &Text, known: &[&str]) -> (u8, Option<usize>) {
    let declared = text.lines().next().and_then(|(_, line)| line.trim_matches('"').strip_prefix("sep="));
    let candidates = declared.map(str::as_bytes).filter(|bytes| bytes.len() == 1).unwrap_or(&SEPARATORS);
    let mut best = (candidates[0], None);
    let mut best_score = (0, false, 0);
    for &separator in candidates {
        let rows: Vec<Row> = split(text, separator).take(LOOK_AHEAD).collect();
        let data = || rows.iter().filter(|row| row.has_number() && !is_comment(row));
        let split_rows = data().filter(|row| row.cells.len() > 1).count();
        let splits = 2 * split_rows > data().count();
        let matches = |row: &Row| row.cells.iter().filter(|cell| known.contains(&&*heading(cell))).count();
        // A known word in a title is no header: a header is as wide as the row below it, or it is alone.
        let fits = |at: usize, row: &Row| {
            let below = rows[at + 1..].iter().find(|row| row.has_number());
            below.is_none_or(|below| separator != b' ' || below.cells.len() == row.cells.len())
        };
        let header = (rows.iter().enumerate().rev())
            .filter(|&(at, row)| !row.has_number() && matches(row) > 0 && fits(at, row))
            .max_by_key(|(_, row)| matches(row))
            .map(|(_, row)| row);
        // Under a lone heading, a comma is a decimal mark.
        let splits = splits && header.is_none_or(|row| row.cells.len() > 1);
        let score = (header.map_or(0, matches), splits, usize::from(data().next().is_some()));
        if score > best_score {
            (best, best_score) = ((separator, header.map(|row| row.line)), score);
        }
    }
    best
}

/// The rows that hold more than rules and blanks.
fn split(text: &Text, separator: u8) -> impl Iterator<Item = Row> {
    let content = text.content.as_bytes();
    let mut reader = csv::ReaderBuilder::new();
    let records = reader.delimiter(separator).has_headers(false).flexible(true).from_reader(content);
    let rows = records.into_records().map_while(Result::ok).map(move |record| {
        // A record's position is before the empty lines that the reader skipped to reach it.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let skipped = content.iter().skip(byte).take_while(|&&byte| byte == b'\n').count();
        let cells = record.iter().map(|cell| unquote(cell.trim()).to_owned());
        let mut cells: Vec<String> = cells.filter(|cell| separator != b' ' || !cell.is_empty()).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Row { line: line + skipped, cells }
    });
    rows.filter(|row| !row.cells.iter().all(|cell| cell.chars().all(|c| "-=_:+ ".contains(c))))
}

/// The reader leaves the quotes on a cell that starts with a space.
fn unquote(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}
