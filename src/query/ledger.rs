//! Counts from the engine that resume, and whose shards can be joined.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::answer::Breakdown;
use super::field::{Field, Scalar, rank};
use super::matches::GroupCounts;
use super::question::Query;
use super::scan::add_groups;
use crate::ledger::{Ledger, Line, Run};
use crate::model::{Fraction, Shard};
use crate::{Context, Error, Result};

/// The question that a ledger belongs to. A line has the groups of one unit, like `2 1/2=17;3 0=4`.
#[derive(PartialEq)]
pub(crate) struct GroupCounting {
    /// The first four fields of every line.
    name: [String; 4],
    keys: Vec<Field>,
    units: usize,
}

impl GroupCounting {
    fn new(subject: &str, n: usize, filter: String, keys: Vec<Field>) -> Result<Self> {
        let name = [subject.to_owned(), n.to_string(), filter, keys.iter().join(" ")];
        Ok(Self { name, keys, units: crate::enumerate::units(n)?.len() })
    }

    /// Joins ledgers, adds to `target` the lines that it lacks, and gives the totals if all units are there.
    pub fn merge(sources: &[PathBuf], target: Option<&Path>, context: &Context) -> Result<Breakdown> {
        let ledger = Ledger::<Self>::merge(sources, target, context)?;
        ledger.require_whole("")?;
        Ok(total(&ledger, Shard::default()))
    }

    fn parse_group(&self, text: &str) -> Option<(Vec<Scalar>, u64)> {
        let (values, count) = text.split_once('=')?;
        let value = |text: &str| match text {
            "-" => Some(None),
            _ => text
                .parse::<num_rational::Ratio<u32>>()
                .ok()
                .map(|value| Some(((*value.numer()).into(), (*value.denom()).into()))),
        };
        let values: Vec<Scalar> = values.split_whitespace().map(value).collect::<Option<_>>()?;
        // No unit has 2⁴⁰ rows, and below that no total can overflow.
        (values.len() == self.keys.len())
            .then_some((values, count.parse().ok().filter(|count: &u64| count >> 40 == 0)?))
    }
}

impl Run for GroupCounting {
    const COLUMNS: &[&str] = &["subject", "n", "filter", "group_by", "shard", "unit", "groups"];
    type Record = GroupCounts;

    fn of(fields: &[String]) -> Option<Self> {
        let keys = fields[3].split_whitespace().map(|key| key.parse().ok()).collect::<Option<Vec<_>>>()?;
        Breakdown::columns(&keys).ok()?;
        Self::new(&fields[0], fields[1].parse().ok()?, fields[2].clone(), keys).ok()
    }

    fn units(&self) -> usize {
        self.units
    }

    fn parse(&self, fields: &[String]) -> Result<Line<GroupCounts>, String> {
        if fields[..4] != self.name {
            let describe = |name: &[String]| {
                format!("{} of size {} with [{}] by [{}]", name[0], name[1], name[2], name[3])
            };
            return Err(format!(
                "belongs to a count of {}, not of {}",
                describe(fields),
                describe(&self.name)
            ));
        }
        let line = || {
            let record = fields[6]
                .split_terminator(';')
                .map(|group| self.parse_group(group))
                .collect::<Option<_>>()?;
            let unit = fields[5].parse().ok().filter(|&unit| unit < self.units)?;
            Some(Line { unit, shard: fields[4].parse().ok()?, record })
        };
        line().ok_or_else(|| "is not a unit of a count; delete the line".to_owned())
    }

    fn fields(&self, line: &Line<GroupCounts>) -> Vec<String> {
        let value = |value: &Scalar| rank(*value).as_ref().map_or("-".to_owned(), Fraction::to_string);
        let groups = line
            .record
            .iter()
            .sorted()
            .map(|(keys, count)| format!("{}={count}", keys.iter().map(value).join(" ")));
        self.name
            .iter()
            .cloned()
            .chain([line.shard.to_string(), line.unit.to_string(), groups.format(";").to_string()])
            .collect()
    }
}

fn total(ledger: &Ledger<GroupCounting>, shard: Shard) -> Breakdown {
    let mut sum = GroupCounts::default();
    ledger.records(shard).for_each(|(_, groups)| add_groups(&mut sum, groups.clone()));
    Breakdown::new(&ledger.run.keys, sum)
}

impl Query {
    /// Counts by `keys` as [`Query::compute`] and [`Answer::count_by`](super::Answer::count_by) do, but records each
    /// finished unit in the file `ledger`, and resumes from it.
    pub fn count_with_ledger(&self, keys: &[Field], ledger: &Path, context: &Context) -> Result<Breakdown> {
        self.check_computed()?;
        Breakdown::columns(keys)?;
        if self.filter.largest_gap || self.extremes.is_some() {
            return Err(Error::input(
                "the largest values depend on all units, so a ledger cannot count them; group by the column instead",
            ));
        }
        let run = GroupCounting::new(self.subject.name(), self.n, self.filter.to_string(), keys.to_vec())?;
        let mut ledger = Ledger::resume(run, Some(ledger), context)?;
        let missing = ledger.missing(self.shard);
        let scan = self.scan_units(&self.filter, &|unit| missing.binary_search(&unit).is_ok(), context)?;
        scan.groups_by_part(keys, &mut |place, record| {
            ledger.add(Line { unit: missing[place], shard: self.shard, record })
        })?;
        self.warn_of_shard(context);
        Ok(total(&ledger, self.shard))
    }
}
