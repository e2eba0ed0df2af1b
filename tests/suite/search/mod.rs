//! The search for large gaps.

mod answers;
mod certificates;
mod folder;
mod ledgers;
mod results;

use std::collections::HashMap;

use wsgdb::model::Class;

type Row = HashMap<String, String>;

fn label(row: &Row) -> Class {
    format!("{}:{}", row["capacity"], row["lengths"]).parse().unwrap()
}

fn sorted(rows: impl IntoIterator<Item = Row>) -> Vec<Row> {
    let mut rows = Vec::from_iter(rows);
    rows.sort_by_key(label);
    rows
}
