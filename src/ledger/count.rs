//! The ledger of a count: a journal with a line for each finished unit.

use std::path::Path;

use super::journal::{self, Journal, Record};
use crate::enumerate::{Counts, Unit, units};
use crate::model::Shard;
use crate::{Error, Result};

const COLUMNS: [&str; 9] = [
    "n",
    "unit",
    "shard",
    "decisions",
    "classes",
    "games",
    "families",
    "threshold_functions",
    "null_families",
];

/// What is known of the units of one size.
pub(crate) struct Ledger {
    pub n: usize,
    pub units: Vec<Unit>,
    /// By unit: the shard that counted it, and what it found.
    pub entries: Vec<Option<(Shard, Counts)>>,
}

/// Whether a file is the ledger of a count.
pub(crate) fn is_ledger(path: &Path) -> Result<bool> {
    journal::has_columns(path, &COLUMNS)
}

/// The size that a ledger counts, if it has a line yet.
pub(crate) fn size(path: &Path) -> Result<Option<usize>> {
    Ok(journal::read(path, &COLUMNS)?.first().and_then(|record| record.fields[0].parse().ok()))
}

impl Ledger {
    pub fn new(n: usize) -> Result<Self> {
        let units = units(n)?;
        Ok(Self { n, entries: vec![None; units.len()], units })
    }

    /// Takes in the lines of a file.
    pub fn read(&mut self, path: &Path) -> Result<()> {
        self.take(path, &journal::read(path, &COLUMNS)?)
    }

    /// Takes in the lines of a file, which need not exist, and adds to it the entries that it lacks.
    pub fn open(&mut self, path: &Path) -> Result<Journal> {
        let (journal, records) = Journal::open(path, &COLUMNS)?;
        self.take(path, &records)?;
        let mut lacking = self.entries.clone();
        for (unit, _) in records.iter().filter_map(|record| self.parse(&record.fields)) {
            lacking[unit] = None;
        }
        let lines: Vec<_> =
            (0..).zip(lacking).filter_map(|(unit, entry)| Some(self.line(unit, entry?))).collect();
        if records.is_empty() || !lines.is_empty() {
            journal.append_all(lines)?;
        }
        Ok(journal)
    }

    pub fn line(&self, unit: usize, (shard, counts): (Shard, Counts)) -> Vec<String> {
        let name = [self.n.to_string(), unit.to_string(), shard.to_string(), self.units[unit].to_string()];
        let Counts { classes, games, families, threshold_functions, null_families } = counts;
        let counts = [classes, games, families, threshold_functions, null_families];
        name.into_iter().chain(counts.map(|count| count.to_string())).collect()
    }

    /// The units of a shard that have no entry.
    pub fn missing(&self, shard: Shard) -> Vec<usize> {
        (0..self.units.len()).filter(|&unit| shard.holds(unit) && self.entries[unit].is_none()).collect()
    }

    /// The sum of a shard's entries.
    pub fn total(&self, shard: Shard) -> Counts {
        let held = self.entries.iter().enumerate().filter(|&(unit, _)| shard.holds(unit));
        held.filter_map(|(_, entry)| entry.map(|(_, counts)| counts)).sum()
    }

    fn take(&mut self, path: &Path, records: &[Record]) -> Result<()> {
        for Record { line, fields } in records {
            let place = format!("{}, line {line}", path.display());
            if fields[0] != self.n.to_string() {
                let (theirs, ours) = (&fields[0], self.n);
                return Err(Error::input(format!(
                    "{place} belongs to another run: it counts n = {theirs}, not {ours}"
                )));
            }
            let (unit, entry) = self.parse(fields).ok_or_else(|| {
                Error::input(format!("{place} belongs to another run: n = {} has no such unit", self.n))
            })?;
            if self.entries[unit].get_or_insert(entry).1 != entry.1 {
                let advice = "delete the unit's lines, and it is counted again";
                return Err(Error::failure(format!(
                    "{place} conflicts with another count of unit {unit}; {advice}"
                )));
            }
        }
        Ok(())
    }

    fn parse(&self, fields: &[String]) -> Option<(usize, (Shard, Counts))> {
        let unit: usize = fields[1].parse().ok()?;
        // No true count is near 2¹⁰⁰, and below that no total can overflow.
        let count = |column: usize| fields[column].parse().ok().filter(|count: &u128| count >> 100 == 0);
        let (classes, games, families) = (count(4)?, count(5)?, count(6)?);
        let counts =
            Counts { classes, games, families, threshold_functions: count(7)?, null_families: count(8)? };
        (*self.units.get(unit)? == fields[3].parse().ok()?)
            .then_some((unit, (fields[2].parse().ok()?, counts)))
    }
}
