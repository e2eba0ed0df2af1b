//! The lines of a search's ledger: one for each finished unit, with the classes that it holds.

use itertools::Itertools;

use super::descent::UnitResult;
use super::goal::GapBar;
use super::scope::Search;
use crate::certificate::Statement;
use crate::ledger::{Line, Run};
use crate::model::{Class, Entry, Fraction, Shard};

const COLUMNS: [&str; 12] = [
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
    "certificate",
];

/// More than any search has.
const MAX_UNITS: usize = 1 << 20;

/// Why a ledger of the right search can be of no use.
pub(super) const OTHER_CUT: &str =
    "was cut into other units, by another version of wsgdb; use that version, or a new ledger";

/// A search and its cut into units. If it is checked, each line has the hash of the unit's certificate.
#[derive(Clone, PartialEq)]
pub(crate) struct Searching<const CHECKED: bool> {
    pub(super) search: Search,
    /// The hash of the units' decisions, or, if it is checked, of the trunk of the certificate.
    pub(super) plan: String,
    pub(super) units: usize,
}

pub(crate) type PlainSearch = Searching<false>;
pub(crate) type CheckedSearch = Searching<true>;

pub(super) fn require_same(wanted: Search, held: Search) -> Result<(), String> {
    if wanted == held {
        return Ok(());
    }
    Err(format!("belongs to `{}`, not to `{}`; use a ledger for each", held.command(), wanted.command()))
}

fn fraction(text: &str) -> Option<Fraction> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let (above, below): (i64, i64) = (above.parse().ok()?, below.parse().ok()?);
    (above >= 0 && below > 0).then(|| Fraction::new(above, below))
}

impl<const CHECKED: bool> Searching<CHECKED> {
    fn class(&self, text: &str) -> Option<Entry> {
        let (z_c, z_d, label) = text.rsplitn(3, ':').collect_tuple()?;
        let class = label.parse().ok().filter(|label: &Class| label.n() == self.search.0.n)?;
        // With parts this small, the gap cannot overflow.
        let z_c = fraction(z_c).filter(|z_c| (z_c.numer() | z_c.denom()) >> 32 == 0)?;
        Some(Entry { class, z_d: z_d.parse::<u8>().ok()?.into(), z_c })
    }

    fn line(&self, fields: &[String]) -> Option<Line<UnitResult>> {
        let [shards, unit, nodes, gaps, classes, hash @ ..] = &fields[6..] else { return None };
        let gap = gaps.strip_prefix('>')?;
        let bar =
            GapBar { gap: fraction(gap.strip_prefix('=').unwrap_or(gap))?, strict: !gap.starts_with('=') };
        let found = classes.split_terminator(';').map(|class| self.class(class)).collect::<Option<_>>()?;
        let record = UnitResult { bar, found, nodes: nodes.parse().ok()?, hash: hash.first().cloned() };
        Some(Line { unit: unit.parse().ok()?, shard: Shard::new(0, shards.parse().ok()?).ok()?, record })
    }
}

impl<const CHECKED: bool> Run for Searching<CHECKED> {
    const COLUMNS: &'static [&'static str] = COLUMNS.split_at(11 + CHECKED as usize).0;

    type Record = UnitResult;

    fn of(fields: &[String]) -> Option<Self> {
        let [n, min_gap, min_z_d, max_capacity, plan, units, ..] = fields else { return None };
        let statement = Statement {
            min_gap: if min_gap == "max" { None } else { Some(fraction(min_gap)?) },
            min_z_d: min_z_d.parse().ok()?,
            max_capacity: if max_capacity.is_empty() { None } else { Some(max_capacity.parse().ok()?) },
            ..Search::largest_gap(n.parse().ok()?).ok()?.0
        };
        let units = units.parse().ok().filter(|&units| units <= MAX_UNITS)?;
        Some(Self { search: Search(statement), plan: plan.clone(), units })
    }

    fn units(&self) -> usize {
        self.units
    }

    fn parse(&self, fields: &[String]) -> Result<Line<UnitResult>, String> {
        let senseless = || "is not a unit of a search; delete it".to_owned();
        let run = Self::of(fields).ok_or_else(senseless)?;
        require_same(self.search, run.search)?;
        if run == *self { self.line(fields).ok_or_else(senseless) } else { Err(OTHER_CUT.to_owned()) }
    }

    fn fields(&self, Line { unit, shard, record }: &Line<UnitResult>) -> Vec<String> {
        let Statement { n, min_gap, min_z_d, max_capacity } = self.search.0;
        let class = |Entry { class: label, z_d, z_c }: &Entry| {
            format!("{}:{}:{z_d}:{z_c}", label.capacity(), label.lengths().iter().format(" "))
        };
        let fields = [
            n.to_string(),
            min_gap.map_or("max".to_owned(), |gap| gap.to_string()),
            min_z_d.to_string(),
            max_capacity.map(|capacity| capacity.to_string()).unwrap_or_default(),
            self.plan.clone(),
            self.units.to_string(),
            shard.count().to_string(),
            unit.to_string(),
            record.nodes.to_string(),
            record.bar.to_string(),
            record.found.iter().map(class).join(";"),
        ];
        fields.into_iter().chain(record.hash.clone()).collect()
    }

    /// They must have the same classes where both looked.
    fn agree(old: &UnitResult, new: &UnitResult) -> bool {
        let counts = |class: &&Entry| old.bar.max(new.bar).admits(class.gap());
        old.found.iter().filter(counts).eq(new.found.iter().filter(counts))
    }

    fn says_more(this: &UnitResult, other: &UnitResult) -> bool {
        this.bar < other.bar
    }
}
