//! The ledger of a search: a line for each finished unit, with the classes that it holds.

use std::path::Path;

use itertools::Itertools;

use super::answer::command;
use crate::ledger::journal::Record;
use crate::model::{Class, Entry, Fraction, Shard};
use crate::search::{Bar, MAX_ITEMS, Outcome, Plan, Search, Tally};
use crate::{Error, Result};

pub(super) const COLUMNS: &[&str] = &[
    "n",
    "min_gap",
    "min_z_d",
    "max_capacity",
    "plan",
    "units",
    "shards",
    "unit",
    "nodes",
    "gaps",
    "classes",
];

/// More than any plan has.
const MAX_UNITS: usize = 1 << 20;

/// What all lines of one run share.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Run {
    pub search: Search,
    fingerprint: u32,
    units: usize,
}

impl Run {
    pub fn new(search: Search, plan: &Plan) -> Self {
        Self { search, fingerprint: plan.fingerprint(), units: plan.units() }
    }

    pub fn tally(self) -> Tally {
        Tally::new(self.search, self.units)
    }

    /// Refuses a ledger whose lines are of the run `other`.
    pub fn check(self, other: Self, path: &Path) -> Result<()> {
        check_search(self.search, other.search, path)?;
        if self != other {
            let cause =
                "was cut into other units, by another version of wsgdb; use that version, or a new ledger";
            return Err(Error::input(format!("{} {cause}", path.display())));
        }
        Ok(())
    }

    pub fn fields(self, shard: Shard, unit: usize, outcome: &Outcome) -> Vec<String> {
        let Search { n, min_gap, min_z_d, max_capacity } = self.search;
        let class = |Entry { class: label, z_d, z_c }: &Entry| {
            format!("{}:{}:{z_d}:{z_c}", label.capacity(), label.lengths().iter().format(" "))
        };
        vec![
            n.to_string(),
            min_gap.map_or("max".to_owned(), |gap| gap.to_string()),
            min_z_d.to_string(),
            max_capacity.map(|capacity| capacity.to_string()).unwrap_or_default(),
            format!("{:08x}", self.fingerprint),
            self.units.to_string(),
            shard.count().to_string(),
            unit.to_string(),
            outcome.nodes.to_string(),
            outcome.bar.to_string(),
            outcome.found.iter().map(class).join(";"),
        ]
    }
}

pub(super) fn check_search(wanted: Search, held: Search, path: &Path) -> Result<()> {
    if wanted != held {
        let (path, held, wanted) = (path.display(), command(held), command(wanted));
        return Err(Error::input(format!(
            "{path} belongs to `{held}`, not to `{wanted}`; use a ledger for each"
        )));
    }
    Ok(())
}

struct Line {
    run: Run,
    shard: Shard,
    unit: usize,
    outcome: Outcome,
}

impl Line {
    fn parse(fields: &[String]) -> Option<Self> {
        let [n, min_gap, min_z_d, max_capacity, plan, units, shards, unit, nodes, gaps, classes] = fields
        else {
            return None;
        };
        let search = Search {
            n: n.parse().ok().filter(|n| (1..=MAX_ITEMS).contains(n))?,
            min_gap: if min_gap == "max" { None } else { Some(fraction(min_gap)?) },
            min_z_d: min_z_d.parse().ok()?,
            max_capacity: if max_capacity.is_empty() { None } else { Some(max_capacity.parse().ok()?) },
        };
        let units = units.parse().ok().filter(|&units| units <= MAX_UNITS)?;
        let found = classes.split_terminator(';').map(|class| {
            let (label, z_d, z_c) =
                class.rsplitn(3, ':').collect_tuple().map(|(z_c, z_d, label)| (label, z_d, z_c))?;
            let label = label.parse().ok().filter(|label: &Class| label.n() == search.n)?;
            Some(Entry { class: label, z_d: z_d.parse::<u8>().ok()?.into(), z_c: fraction(z_c)? })
        });
        let (gap, strict) = gaps
            .strip_prefix(">=")
            .map(|gap| (gap, false))
            .or(gaps.strip_prefix('>').map(|gap| (gap, true)))?;
        let bar = Bar { gap: fraction(gap)?, strict };
        Some(Self {
            run: Run { search, fingerprint: u32::from_str_radix(plan, 16).ok()?, units },
            shard: Shard::new(0, shards.parse().ok()?).ok()?,
            unit: unit.parse().ok().filter(|&unit| unit < units)?,
            outcome: Outcome { bar, found: found.collect::<Option<_>>()?, nodes: nodes.parse().ok()? },
        })
    }
}

fn fraction(text: &str) -> Option<Fraction> {
    super::run::gap(text).ok()
}

/// The lines of one or more ledgers of one run.
pub(super) struct Ledger {
    pub run: Run,
    pub tally: Tally,
    /// One of the most shards that the run was cut into.
    pub finest: Shard,
}

impl Ledger {
    pub fn new(run: Run) -> Self {
        Self { run, tally: run.tally(), finest: Shard::default() }
    }

    /// Adds the records of the file at `path`, of which the first of all sets the run.
    /// Returns those that told something new.
    pub fn absorb(ledger: &mut Option<Self>, path: &Path, records: Vec<Record>) -> Result<Vec<Record>> {
        let mut new = Vec::new();
        for record in records {
            let place = || format!("{}, line {}", path.display(), record.line);
            let Line { run, shard, unit, outcome } = Line::parse(&record.fields).ok_or_else(|| {
                Error::input(format!("{}: this is not a unit of a search; delete the line", place()))
            })?;
            let ledger = ledger.get_or_insert_with(|| Self::new(run));
            ledger.run.check(run, path)?;
            if !ledger.tally.agrees(unit, &outcome) {
                let advice = "one of them is wrong, so delete both and run again";
                let cause = format!("unit {unit} conflicts with another line for it");
                return Err(Error::failure(format!("{}: {cause}; {advice}", place())));
            }
            ledger.finest = ledger.finest.max(shard);
            if ledger.tally.add(unit, outcome) {
                new.push(record);
            }
        }
        Ok(new)
    }
}
