//! `equivalent`, and where its output goes.

mod command;
#[cfg(unix)]
mod output;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{rows, succeeds, wsgdb};

pub const GAU: &str = "10000:2000,2000,3001,3250,3750,5000";

pub type Row = HashMap<String, String>;

pub fn table(command: &mut Command) -> Vec<Row> {
    rows(&succeeds(command.args(["--format", "csv"])))
}

pub fn row(line: &str) -> Row {
    table(&mut wsgdb(line)).remove(0)
}

pub fn numbers(cell: &str) -> Vec<u64> {
    cell.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

/// Saves an instance as a cutting stock file.
pub fn save(folder: &Path, name: &str, capacity: u64, lengths: &[u64], demands: &[u64]) -> PathBuf {
    let pieces = lengths.iter().zip(demands).map(|(length, demand)| format!("{length} {demand}\n"));
    let path = folder.join(name);
    std::fs::write(&path, format!("{}\n{capacity}\n{}", lengths.len(), pieces.collect::<String>())).unwrap();
    path
}
