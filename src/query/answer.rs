//! The matches of a query: counted, grouped, sampled or listed.

use std::ops::Range;

use itertools::Itertools;

use super::field::{Field, Subject, rank};
use super::matches::GroupCounts;
use super::row::{Item, Row};
use super::sample::sample_ranks;
use super::scan::{MatchRun, Scan};
use super::writer::RowWriter;
use crate::model::{Entry, Fraction};
use crate::output::Output;
use crate::rows::{Cell, Cells, Column, Kind, Sink};
use crate::{Result, Stop};

/// Rows that a thread encodes at once. It bounds memory, and the wait for Ctrl-C.
const SHORT_ROWS: u64 = 1 << 15;
/// The same where a row takes microseconds, and hundreds of bytes.
const LONG_ROWS: u64 = 1 << 11;

/// The classes or games that a [`Query`](super::Query) is about. Nothing is read until it is needed.
#[derive(Clone)]
pub struct Answer<'a> {
    pub(super) rows: Rows<'a>,
    /// Up to so many rows are sorted by label.
    most_sorted: u64,
    /// The ranks of the rows that are listed.
    listed: Range<u64>,
    pub(super) shortfall: Option<String>,
    stop: Stop,
}

#[derive(Clone)]
pub(super) enum Rows<'a> {
    Scan(Scan<'a>),
    /// In their final order.
    List(Vec<Item>),
}

/// How many classes have one z_D and gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// The least number of bins.
    pub z_d: u32,
    /// z_D − z_C.
    pub gap: Fraction,
    /// The number of classes.
    pub count: u64,
}

/// How many rows have each combination of values of some fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Breakdown {
    /// The fields.
    pub keys: Vec<Field>,
    /// Their values and a count, in rising order, where a missing value comes first. With no keys there is one group.
    pub groups: Vec<(Vec<Cell>, u64)>,
}

impl Breakdown {
    pub(super) fn new(keys: &[Field], mut groups: GroupCounts) -> Self {
        groups.retain(|_, count| *count > 0);
        if keys.is_empty() {
            groups.entry(Vec::new()).or_default();
        }
        let groups = groups
            .into_iter()
            .sorted_by_cached_key(|(values, _)| values.iter().copied().map(rank).collect_vec());
        let cells = |values: Vec<_>| keys.iter().zip(values).map(|(key, value)| key.cell(value)).collect();
        Self { keys: keys.to_vec(), groups: groups.map(|(values, count)| (cells(values), count)).collect() }
    }

    /// The columns of a breakdown by these fields: theirs, and then `count`. Each must be a scalar, named once.
    pub fn columns(keys: &[Field]) -> Result<Vec<Column>> {
        keys.iter().try_for_each(|key| key.check_scalar())?;
        Ok([Field::columns(keys)?, vec![Column::new("count", Kind::Int)]].concat())
    }
}

impl<'a> Answer<'a> {
    pub(super) fn new(subject: Subject, n: usize, rows: Rows<'a>, stop: &Stop) -> Self {
        // Sorting reads every block with a match before the first row is shown. For n = 9 each row can be in a block
        // of its own, and for n = 10 the wait could be hours.
        let most_sorted = match (subject, n) {
            (Subject::Classes, ..9) => 100_000,
            (Subject::Classes, 9) => 1000,
            _ => 0,
        };
        Self { rows, most_sorted, listed: 0..u64::MAX, shortfall: None, stop: stop.clone() }
    }

    /// Why rows may be missing. Only a partial query, or one shard of several, can have such a reason.
    pub fn shortfall(&self) -> Option<&str> {
        self.shortfall.as_deref()
    }

    /// The number of matches.
    pub fn count(&self) -> Result<u64> {
        match &self.rows {
            Rows::Scan(scan) => scan.count(),
            Rows::List(items) => Ok(items.len() as u64),
        }
    }

    /// The number of matches for each combination of values of `keys`.
    pub fn count_by(&self, keys: &[Field]) -> Result<Breakdown> {
        Breakdown::columns(keys)?;
        Ok(Breakdown::new(keys, self.raw_groups(keys)?))
    }

    /// The counts of the classes by z_D and gap, in rising order.
    pub fn groups(&self) -> Result<Vec<Group>> {
        let groups = self.raw_groups(&[Field::ZD, Field::Gap])?.into_iter();
        let groups = groups
            .filter_map(|(keys, count)| Some(Group { z_d: keys[0]?.0 as u32, gap: rank(keys[1])?, count }));
        Ok(groups.sorted_unstable_by_key(|group| (group.z_d, group.gap)).collect())
    }

    fn raw_groups(&self, keys: &[Field]) -> Result<GroupCounts> {
        let items = match &self.rows {
            Rows::Scan(_) if keys.is_empty() => {
                return Ok(GroupCounts::from_iter([(Vec::new(), self.count()?)]));
            }
            Rows::Scan(scan) => return scan.groups(keys),
            Rows::List(items) => items,
        };
        let mut groups = GroupCounts::default();
        for item in items {
            *groups
                .entry(keys.iter().map(|&key| item.scalar(key, &self.stop)).try_collect()?)
                .or_default() += 1;
        }
        Ok(groups)
    }

    /// Keeps `k` different matches, up to ten million, drawn uniformly. If there are no more, it keeps all.
    pub fn sample(mut self, k: u64, seed: u64) -> Result<Self> {
        match &mut self.rows {
            Rows::Scan(scan) => match scan.sample_by_draws(k, seed)? {
                Some(rows) => self.rows = Rows::List(rows.into_iter().map(Item::Row).collect()),
                None => scan.keep_sample(k, seed)?,
            },
            Rows::List(items) => {
                let ranks = sample_ranks(items.len() as u64, k, seed)?;
                *items = ranks.into_iter().map(|rank| items[rank as usize].clone()).collect();
            }
        }
        Ok(self)
    }

    /// Counts the matches and remembers where they are, so that later pages and samples go straight to their rows.
    pub fn counted(mut self) -> Result<Self> {
        if let Rows::Scan(scan) = &mut self.rows {
            scan.settle(u64::MAX)?;
        }
        Ok(self)
    }

    /// Reports no progress from here on.
    #[must_use]
    pub fn without_progress(mut self) -> Self {
        if let Rows::Scan(scan) = &mut self.rows {
            scan.context = scan.context.clone().without_progress();
        }
        self
    }

    /// Lists only `limit` rows, after the first `skip`. Counts stay those of all matches.
    #[must_use]
    pub fn page(self, skip: u64, limit: u64) -> Self {
        Self { listed: skip..skip.saturating_add(limit), ..self }
    }

    /// Calls `take` with each class, and stops at its first error. Memory stays constant.
    ///
    /// A small answer is sorted by label. A large one comes in the store's order, which is fixed too.
    pub fn for_each(self, mut take: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        let listed = self.listed.clone();
        match self.in_order(&[Field::Gap])? {
            Rows::List(items) => window(&items, &listed).iter().try_for_each(|item| take(item.entry()?)),
            Rows::Scan(scan) => {
                let mut take_all = |rows: Vec<Row>| rows.iter().try_for_each(|row| take(row.entry()?));
                scan.stream(&[Field::Gap], listed, SHORT_ROWS, &|run| run.to_vec(false), &mut take_all)
            }
        }
    }

    /// Calls `take` with the cells of each row, in the order of [`Answer::for_each`].
    pub fn for_each_row(self, fields: &[Field], mut take: impl FnMut(Vec<Cell>) -> Result<()>) -> Result<()> {
        let mut take_all = |rows: Vec<Vec<Cell>>| rows.into_iter().try_for_each(&mut take);
        self.encode_runs(fields, LONG_ROWS, &Cells::default, &|cells| Ok(cells.rows), &mut take_all)
    }

    /// Writes the rows to an output that was opened with the columns of `fields`.
    pub fn write(self, fields: &[Field], output: &mut Output) -> Result<()> {
        let encoder = output.encoder();
        self.encode(fields, || encoder.chunk(), |mut chunk| chunk.pack(), |packed| output.write(packed))
    }

    /// Streams the rows through sinks of the caller's, at the speed of [`Answer::write`].
    ///
    /// On all cores, each run of rows goes into a sink from `open`, which `close` then turns into a result.
    /// `take` gets the results in order, on this thread. Its first error ends the work.
    pub fn encode<S: Sink, T: Send>(
        self,
        fields: &[Field],
        open: impl Fn() -> S + Sync,
        close: impl Fn(S) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let is_long = fields.len() > 12 || fields.iter().any(|field| field.column().kind == Kind::INT_LISTS);
        self.encode_runs(fields, if is_long { LONG_ROWS } else { SHORT_ROWS }, &open, &close, &mut take)
    }

    fn encode_runs<S: Sink, T: Send>(
        self,
        fields: &[Field],
        most: u64,
        open: &(dyn Fn() -> S + Sync),
        close: &(dyn Fn(S) -> Result<T> + Sync),
        take: &mut dyn FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let (listed, stop) = (self.listed.clone(), &self.stop.clone());
        match self.in_order(fields)? {
            Rows::List(items) => window(&items, &listed).chunks(LONG_ROWS as usize).try_for_each(|items| {
                stop.check()?;
                let mut writer = RowWriter::new(fields, open(), stop);
                items.iter().try_for_each(|item| writer.item(item))?;
                take(close(writer.sink)?)
            }),
            Rows::Scan(scan) => {
                let with_game = fields.iter().any(|field| field.needs_game());
                let encode = |run: MatchRun| {
                    let mut writer = RowWriter::new(fields, open(), stop);
                    run.each(with_game, &mut |row| writer.row(row))?;
                    close(writer.sink)
                };
                scan.stream(fields, listed, most, &encode, take)
            }
        }
    }

    /// The rows in their final order, with what `fields` need.
    fn in_order(self, fields: &[Field]) -> Result<Rows<'a>> {
        let Rows::Scan(mut scan) = self.rows else { return Ok(self.rows) };
        if self.most_sorted == 0 || scan.settle(self.most_sorted + 1)? > self.most_sorted {
            return Ok(Rows::Scan(scan));
        }
        let rows = scan.collect(fields)?.into_iter().sorted_unstable_by_key(|row| row.label);
        Ok(Rows::List(rows.map(Item::Row).collect()))
    }
}

fn window<'i>(items: &'i [Item], listed: &Range<u64>) -> &'i [Item] {
    let [start, end] = [listed.start, listed.end].map(|rank| rank.min(items.len() as u64) as usize);
    &items[start..end]
}
