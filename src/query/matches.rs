//! The rows of one block that pass a filter.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::field::{Field, Scalar, whole};
use super::filter::{Test, all_pass};
use super::members;
use super::row::{Row, RowReading};
use crate::model::Block;
use crate::{Result, Stop};

/// How many rows have each list of keys.
pub(super) type GroupCounts = FxHashMap<Vec<Scalar>, u64>;

/// Some of the rows of a block, in its order. A position is a member of a family, an explicit class or a further row.
pub(super) struct Matches {
    block: Block,
    reading: RowReading,
    /// Rows that follow those of the block.
    further: Vec<Row>,
    /// By position, 1 for a match and otherwise 0.
    mask: Vec<u8>,
}

/// The mask is summed in runs of this many bytes, whose sum fits a byte.
const RUN: usize = 128;

fn sum(run: &[u8]) -> u64 {
    run.iter().sum::<u8>().into()
}

impl Matches {
    /// All rows of the block, and then the further ones.
    pub fn new(block: Block, reading: RowReading, further: Vec<Row>) -> Self {
        let mut mask = members::classes(&block);
        mask.resize(mask.len() + block.explicit.len() + further.len(), 1);
        Self { block, reading, further, mask }
    }

    pub fn count(&self) -> u64 {
        self.mask.chunks(RUN).map(sum).sum()
    }

    /// The number of positions that are members of families.
    fn members(&self) -> usize {
        self.block.members().count() * self.block.families
    }

    /// A field at those positions, if it can be read off the weights.
    fn read(&self, field: Field) -> Option<Vec<u16>> {
        let is_ordinary = self.reading.passers == 0 && members::is_ordinary(&self.block);
        is_ordinary.then(|| members::read(&self.block, field))?
    }

    /// The scalar that a number from [`Matches::read`] stands for.
    fn meaning(&self, field: Field, number: u16) -> Scalar {
        match field.needs_value() {
            true => self.reading.by_value(field, *self.block.values.get(usize::from(number))?)?,
            false => whole(number),
        }
    }

    /// Keeps the rows that pass all tests.
    pub fn keep(&mut self, tests: &[Test], stop: &Stop) -> Result<()> {
        let mut unread = Vec::new();
        for test in tests {
            let Some(numbers) = self.read(test.field) else {
                unread.push(test);
                continue;
            };
            if test.field.needs_value() {
                let codes = 0..self.block.values.len();
                let passes =
                    codes.map(|code| test.passes(self.meaning(test.field, code as u16))).collect_vec();
                let rows = self.mask.iter_mut().zip(numbers);
                rows.for_each(|(mask, code)| *mask &= u8::from(passes[usize::from(code)]));
            } else {
                // No number in a block is as large as `u16::MAX`.
                let [low, high] = [test.wholes.start(), test.wholes.end()].map(|&end| end.min(0xffff) as u16);
                let rows = self.mask.iter_mut().zip(numbers);
                rows.for_each(|(mask, number)| *mask &= u8::from((low <= number) & (number <= high)));
            }
        }
        self.keep_one_by_one(0..self.members(), &unread, stop)?;
        self.keep_one_by_one(self.members()..self.mask.len(), &tests.iter().collect_vec(), stop)
    }

    fn keep_one_by_one(&mut self, positions: Range<usize>, tests: &[&Test], stop: &Stop) -> Result<()> {
        if tests.is_empty() {
            return Ok(());
        }
        let mut failed = Vec::new();
        self.visit(positions, tests.iter().any(|test| test.field.needs_game()), &mut |position, row| {
            let passes = all_pass(tests.iter().copied(), |field| row.scalar(field, stop))?;
            failed.extend((!passes).then_some(position));
            Ok(())
        })?;
        failed.into_iter().for_each(|position| self.mask[position] = 0);
        Ok(())
    }

    /// The positions of the matches with these rising ranks. A rank past the last gets the end.
    fn positions(&self, ranks: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
        let (mut position, mut before) = (0, 0);
        ranks.map(move |rank| {
            while let Some(run) =
                self.mask.get(position..position + RUN).filter(|run| before + sum(run) <= rank)
            {
                (position, before) = (position + RUN, before + sum(run));
            }
            while let Some(&one) = self.mask.get(position).filter(|&&one| before + u64::from(one) <= rank) {
                (position, before) = (position + 1, before + u64::from(one));
            }
            position
        })
    }

    /// Keeps the matches with these rising ranks.
    pub fn keep_ranks(&mut self, ranks: impl Iterator<Item = u64>) {
        let mut mask = vec![0; self.mask.len()];
        self.positions(ranks)
            .for_each(|position| mask.get_mut(position).into_iter().for_each(|one| *one = 1));
        self.mask = mask;
    }

    /// Shows `take` the matches whose ranks are in a range.
    pub fn each(
        &self,
        ranks: Range<u64>,
        with_game: bool,
        take: &mut dyn FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        let (start, end) =
            self.positions([ranks.start, ranks.end].into_iter()).collect_tuple().unwrap_or((0, 0));
        self.visit(start..end, with_game, &mut |_, row| take(row))
    }

    #[inline]
    fn visit(
        &self,
        positions: Range<usize>,
        with_game: bool,
        take: &mut impl FnMut(usize, &Row) -> Result<()>,
    ) -> Result<()> {
        let Self { block, reading, further, mask } = self;
        // The matches among the `length` positions from `first` on, counted from there.
        let among = |first: usize, length: usize| {
            let (start, end) =
                (positions.start.clamp(first, first + length), positions.end.clamp(first, first + length));
            let runs = (start..).step_by(16).zip(mask[start..end].chunks(16)).filter(|(_, run)| sum(run) > 0);
            runs.flat_map(move |(start, run)| {
                (start - first..).zip(run).filter(|&(_, &one)| one > 0).map(|row| row.0)
            })
        };
        let value = |code: Option<&u16>| block.values.get(usize::from(*code?)).copied();
        for member in block.members() {
            let (first, label) = (usize::from(member.0) * block.families, block.labels(member));
            among(first, block.families).try_for_each(|row| {
                take(
                    first + row,
                    &reading.row(label(row), value(block.codes.get(first + row)), true, with_game)?,
                )
            })?;
        }
        let first = self.members();
        among(first, block.explicit.len()).try_for_each(|row| {
            let (label, code) = block.explicit[row];
            take(first + row, &reading.row(label, value(Some(&code)), false, with_game)?)
        })?;
        let first = first + block.explicit.len();
        among(first, further.len()).try_for_each(|row| take(first + row, &further[row]))
    }

    /// Counts the matches by the values of some fields.
    pub fn add_groups(&self, keys: &[Field], groups: &mut GroupCounts, stop: &Stop) -> Result<()> {
        let mut add = |values: &[Scalar], count| match groups.get_mut(values) {
            Some(sum) => *sum += count,
            None => drop(groups.insert(values.to_vec(), count)),
        };
        if keys.is_empty() {
            add(&[], self.count());
            return Ok(());
        }
        let (mut values, mut start) = (vec![None; keys.len()], 0);
        if let Some(numbers) = keys.iter().map(|&key| self.read(key)).collect::<Option<Vec<_>>>() {
            start = self.members();
            histogram(numbers, &self.mask[..start], &mut |numbers, count| {
                for (value, (&key, &number)) in values.iter_mut().zip(keys.iter().zip(numbers)) {
                    *value = self.meaning(key, number);
                }
                add(&values, count);
            });
        }
        self.visit(start..self.mask.len(), keys.iter().any(|key| key.needs_game()), &mut |_, row| {
            for (value, &key) in values.iter_mut().zip(keys) {
                *value = row.scalar(key, stop)?;
            }
            add(&values, 1);
            Ok(())
        })
    }
}

/// Calls `add` with each list of numbers that occurs in the columns where the mask is set, and how often it does.
fn histogram(mut columns: Vec<Vec<u16>>, mask: &[u8], add: &mut dyn FnMut(&[u16], u64)) {
    // Each column becomes one digit of a bucket's number. Bucket 0 takes all that is no match.
    let mut digits = Vec::new();
    for column in &mut columns {
        column
            .iter_mut()
            .zip(mask)
            .for_each(|(number, &one)| *number = number.wrapping_add(1) * u16::from(one));
        let least = column.iter().fold(u16::MAX, |least, number| least.min(number.wrapping_sub(1)));
        let end = column.iter().fold(0, |most, &number| most.max(number));
        digits.push((least, end.saturating_sub(least)));
    }
    let buckets = digits.iter().try_fold(1u16, |buckets, &(_, base)| buckets.checked_mul(base));
    let Some(buckets) = buckets.filter(|&buckets| buckets < u16::MAX) else {
        let mut numbers = vec![0; columns.len()];
        for position in mask.iter().positions(|&one| one > 0) {
            numbers.iter_mut().zip(&columns).for_each(|(number, column)| *number = column[position] - 1);
            add(&numbers, 1);
        }
        return;
    };
    let (mut places, mut scale) = (mask.iter().map(|&one| u16::from(one)).collect_vec(), 1u16);
    for (column, &(least, base)) in columns.iter().zip(&digits) {
        let first = least.saturating_add(1);
        places
            .iter_mut()
            .zip(column)
            .for_each(|(place, number)| *place += number.saturating_sub(first) * scale);
        scale *= base;
    }
    // Neighbours mostly share their bucket, and four counters for each spare them waiting for one another.
    let mut counts = vec![[0u32; 4]; usize::from(buckets) + 1];
    let (fours, rest) = places.as_chunks::<4>();
    for four in fours {
        (0..4).for_each(|lane| counts[usize::from(four[lane])][lane] += 1);
    }
    rest.iter().for_each(|&place| counts[usize::from(place)][0] += 1);
    let mut numbers = vec![0; columns.len()];
    for (mut bucket, counts) in (0..).zip(&counts[1..]).filter(|(_, counts)| **counts != [0; 4]) {
        for (number, &(least, base)) in numbers.iter_mut().zip(&digits) {
            (*number, bucket) = (least + bucket % base, bucket / base);
        }
        add(&numbers, counts.iter().sum::<u32>().into());
    }
}
