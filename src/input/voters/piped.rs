//! Many games or classes: one a line, or the rows that this program wrote in another text format.

use std::collections::HashMap;

use itertools::Itertools;
use serde_json::value::RawValue;

use crate::input::table::cells_under;
use crate::input::text::{Text, heading};
use crate::{Context, Result};

/// The columns that make a game, and those that make a class, as [`heading`] spells them.
const COLUMNS: [&str; 7] = ["quota", "weights", "capacity", "lengths", "truthtable", "minimalwinning", "n"];
const NEEDED: &str = "a row needs quota and weights, capacity and lengths, truth_table, or minimal_winning";

/// Each game or class in the notation that people type, with the number of its line.
pub(crate) fn subjects(text: &Text, context: &Context) -> Result<Vec<(usize, String)>> {
    let first = text.lines().next().map_or("", |(_, line)| line);
    let is_header = |line: &str| {
        let titles = line.split([',', ';', '\t', ' ']).map(heading).collect_vec();
        // In a block, the name of a column has a value beside it: coalitions, or the digits of a long table.
        let is_value = |word: &str| {
            word.starts_with('{')
                || (word.len() > 15 && word.chars().all(|letter| letter.is_ascii_hexdigit()))
        };
        !line.split(' ').any(is_value)
            && typed(|name| titles.iter().any(|title| title == name).then(|| name.to_owned())).is_some()
    };
    let rows: Vec<(usize, Option<String>)> = if first.starts_with('{')
        && first.replace(' ', "").contains("\":")
    {
        text.lines().map(|(number, line)| (number, from_json(line))).collect()
    } else if is_header(first) && !first.contains([',', ';', '\t']) {
        from_aligned(text)
    } else if text.lines().take(5).any(|(_, line)| is_header(line)) {
        from_delimited(text, context)?
    } else if first.starts_with(|letter: char| letter.is_ascii_lowercase()) && !first.contains([':', ';']) {
        from_blocks(text).unwrap_or_else(|| from_lines(text))
    } else {
        from_lines(text)
    };
    if rows.is_empty() {
        return Err(text.error(text.content.lines().count(), "the input ends before any game or class"));
    }
    let complete =
        |(line, row): (usize, Option<String>)| Ok((line, row.ok_or_else(|| text.error(line, NEEDED))?));
    rows.into_iter().map(complete).collect()
}

/// The notation for the row in which `cell` finds the cell of a column.
fn typed(cell: impl Fn(&str) -> Option<String>) -> Option<String> {
    // A table for reading shows a missing cell as a dash, and says in parentheses what it has abridged.
    let cell = |name| {
        let text = cell(name)?.trim_matches([' ', '"']).to_owned();
        Some(text).filter(|text| !matches!(text.as_bytes(), [] | [b'-'] | [b'(', ..]))
    };
    let voters = || cell("n").map(|n| format!("n={n} ")).unwrap_or_default();
    let game = || Some(format!("[{};{}]", cell("quota")?, cell("weights")?));
    game()
        .or_else(|| Some(format!("{}:{}", cell("capacity")?, cell("lengths")?)))
        .or_else(|| Some(format!("{}0x{}", voters(), cell("truthtable")?.trim_start_matches("0x"))))
        .or_else(|| Some(voters() + &cell("minimalwinning")?))
}

/// One of [`COLUMNS`], as this program writes it.
fn as_written(column: &str) -> &str {
    match column {
        "truthtable" => "truth_table",
        "minimalwinning" => "minimal_winning",
        _ => column,
    }
}

fn from_lines(text: &Text) -> Vec<(usize, Option<String>)> {
    text.lines().map(|(number, line)| (number, Some(line.to_owned()))).collect()
}

fn from_json(line: &str) -> Option<String> {
    let row: HashMap<String, &RawValue> = serde_json::from_str(line).ok()?;
    let digits = |value: &str| match value.replace(' ', "") {
        sets if sets.starts_with("[[") => sets.replace('[', "{").replace(']', "}"),
        _ => value.replace(['[', ']', '"'], ""),
    };
    typed(|name| {
        row.get(as_written(name)).map(|value| value.get()).filter(|value| *value != "null").map(digits)
    })
}

/// Cells are two or more spaces apart, and the items of a list one.
fn from_aligned(text: &Text) -> Vec<(usize, Option<String>)> {
    let mut lines = text.lines();
    let titles = lines.next().map_or("", |(_, line)| line).split_whitespace().map(heading).collect_vec();
    let row = |line: &str| {
        let cells = line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect_vec();
        let cell = |name: &str| Some(cells[titles.iter().position(|title| title == name)?].to_owned());
        (cells.len() == titles.len()).then(|| typed(cell)).flatten()
    };
    lines.map(|(number, line)| (number, row(line))).collect()
}

fn from_delimited(text: &Text, context: &Context) -> Result<Vec<(usize, Option<String>)>> {
    let mut rows = Vec::new();
    cells_under(text, |key| COLUMNS.contains(&key), context, |line, cell| rows.push((line, typed(cell))))?;
    Ok(rows)
}

/// Blocks of `name  value` lines, where a value goes on in indented lines. `None` if the first is not one.
fn from_blocks(text: &Text) -> Option<Vec<(usize, Option<String>)>> {
    let lines = (1..).zip(text.content.lines()).collect_vec();
    let block = |lines: &[(usize, &str)]| {
        let fields = lines.chunk_by(|_, (_, next)| next.starts_with(' '));
        let fields = fields.map(|field| field.iter().map(|(_, line)| line.trim()).join(" ")).collect_vec();
        let value = |field: &str, name: &str| Some(field.strip_prefix(name)?.strip_prefix("  ")?.to_owned());
        (lines[0].0, typed(|name| fields.iter().find_map(|field| value(field, as_written(name)))))
    };
    let blocks = lines.split(|(_, line)| line.trim().is_empty()).filter(|lines| !lines.is_empty());
    Some(blocks.map(block).collect_vec()).filter(|rows| rows.first().is_some_and(|(_, row)| row.is_some()))
}
