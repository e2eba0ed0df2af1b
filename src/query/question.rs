//! What a query asks, whoever answers it.

use super::answer::{Answer, Rows};
use super::extremes::Extremes;
use super::field::{Field, Subject, rank};
use super::filter::{Filter, Test};
use super::row::Item;
use super::scan::Scan;
use crate::model::{Range, Shard};
use crate::{Error, Result};

/// A question about the classes or games of one size.
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    pub(super) subject: Subject,
    pub(super) n: usize,
    pub(super) filter: Filter,
    pub(super) extremes: Option<Extremes>,
    #[cfg_attr(not(feature = "store"), expect(dead_code))]
    pub(super) partial: bool,
    pub(super) shard: Shard,
}

impl Query {
    /// The folder of the store that is used when none is named.
    pub const DEFAULT_STORE: &str = "wsgdb.db";

    /// All classes with `n` items.
    pub fn new(n: usize) -> Self {
        Self::of(Subject::Classes, n)
    }

    /// All games on `n` voters.
    pub fn games(n: usize) -> Self {
        Self::of(Subject::Games, n)
    }

    /// All classes or games of size `n`.
    pub fn of(subject: Subject, n: usize) -> Self {
        Self {
            subject,
            n,
            filter: Filter::default(),
            extremes: None,
            partial: false,
            shard: Shard::default(),
        }
    }

    /// Only those that pass this filter, which replaces any earlier one.
    pub fn filter(self, filter: Filter) -> Self {
        Self { filter, ..self }
    }

    /// Only those with such a z_D.
    pub fn z_d(self, range: Range) -> Self {
        self.replace(Field::ZD, range)
    }

    /// Only those with such a gap.
    pub fn gap(self, range: Range) -> Self {
        self.replace(Field::Gap, range)
    }

    /// In place of a range of gaps: only those with the largest gap among the classes that pass the rest.
    pub fn largest_gap(self) -> Self {
        Self { filter: self.filter.clear(Field::Gap).largest_gap(), ..self }
    }

    /// Only those whose label has such a capacity.
    pub fn capacity(self, range: Range) -> Self {
        self.replace(Field::Capacity, range)
    }

    fn replace(self, field: Field, range: Range) -> Self {
        Self { filter: self.filter.clear(field).within(field, range), ..self }
    }

    /// Only the `k` matches, up to a million, with the largest values of a field, the largest first.
    /// Of equal ones, the earlier in the store's order are taken.
    pub fn top(self, k: u64, field: Field) -> Self {
        Self { extremes: Some(Extremes { k, field, largest: true }), ..self }
    }

    /// Like [`Query::top`], for the least values.
    pub fn bottom(self, k: u64, field: Field) -> Self {
        Self { extremes: Some(Extremes { k, field, largest: false }), ..self }
    }

    /// Answers from what the store has, even if rows may be missing. See [`Answer::shortfall`].
    pub fn partial(self) -> Self {
        Self { partial: true, ..self }
    }

    /// Only the rows of one share of the engine's units. A store cannot answer that.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    pub(super) fn check(&self, most: usize, advice: &str) -> Result<()> {
        if !(1..=most).contains(&self.n) {
            return Err(Error::input(format!("{advice}, not n = {}", self.n)));
        }
        self.filter.tests.iter().try_for_each(|test| test.field.check_scalar())?;
        self.extremes.map_or(Ok(()), Extremes::check)
    }

    /// The answer, given how to scan for the rows that pass some tests.
    pub(super) fn answer<'a>(&self, scan_for: &dyn Fn(&Filter) -> Result<Scan<'a>>) -> Result<Answer<'a>> {
        let mut filter = self.filter.clone();
        let mut scan = scan_for(&filter)?;
        if filter.largest_gap {
            let largest = scan.groups(&[Field::Gap])?.into_keys().filter_map(|keys| rank(keys[0])).max();
            filter = filter.and(Test::from(Field::Gap, largest.unwrap_or_default(), true));
            scan = scan_for(&filter)?;
        }
        let stop = scan.context.stop.clone();
        let rows = match self.extremes {
            None => Rows::Scan(scan),
            Some(extremes) => {
                if let Some(test) = extremes.test_by_index(&scan) {
                    scan = scan_for(&filter.and(test))?;
                }
                Rows::List(extremes.find(&scan)?.into_iter().map(Item::Row).collect())
            }
        };
        Ok(Answer::new(self.subject, self.n, rows, &stop))
    }
}
