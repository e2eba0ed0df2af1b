//! What a column holds, as one pass over the table finds it.

use std::borrow::Cow;

use itertools::Itertools;

use crate::input::text::words::is_blank;
use crate::input::text::{Marks, Numeral};

/// How many cells of a column are kept, to see whether they count the rows or repeat.
const SAMPLE: usize = 200;
/// How many different units of a column are counted.
const MOST_UNITS: usize = 16;

/// Counts of the cells of one column, in the rows that have any number.
#[derive(Clone, Default)]
pub(in crate::input) struct Contents {
    /// The cells that are not blank.
    pub filled: usize,
    pub numbers: usize,
    /// The cells that are no numbers, but start with a digit.
    near_numbers: usize,
    years: usize,
    /// The numbers that have decimals or are fractions in either notation.
    pub fractions: usize,
    /// The numbers like `1,500`.
    pub(super) ambiguous: usize,
    pub(super) marks: Marks,
    pub(super) units: Vec<(Cow<'static, str>, usize)>,
    /// The first cells that are not blank.
    pub sample: Vec<String>,
}

impl Contents {
    pub(super) fn see(&mut self, cell: &str) {
        if is_blank(cell) {
            return;
        }
        self.filled += 1;
        if self.sample.len() < SAMPLE {
            self.sample.push(cell.chars().take(100).collect());
        }
        let Some(numeral) = Numeral::scan(cell) else {
            self.near_numbers += usize::from(cell.starts_with(|c: char| c.is_ascii_digit()));
            return;
        };
        self.numbers += 1;
        self.years += usize::from(numeral.is_year());
        if self.marks.see(numeral.digits) {
            self.ambiguous += 1;
        } else if let Some(at) = numeral.digits.rfind(['.', ',', '/']) {
            let tail = &numeral.digits[at + 1..];
            self.fractions += usize::from(tail.len() != 3 && tail.contains(|c| c != '0'));
        }
        let (unit, has_room) = (numeral.unit(), self.units.len() < MOST_UNITS);
        match self.units.iter_mut().find(|(known, _)| *known == unit) {
            Some((_, count)) => *count += 1,
            None if has_room => self.units.push((unit, 1)),
            None => {}
        }
    }

    /// Whether half or more of the cells that are not blank are numbers.
    pub fn is_numeric(&self) -> bool {
        self.numbers > 0 && 2 * self.numbers >= self.filled
    }

    /// Whether the column is numeric, or would be but for the way in which its numbers are written.
    pub fn is_nearly_numeric(&self) -> bool {
        self.filled > 0 && 2 * (self.numbers + self.near_numbers) >= self.filled
    }

    pub fn is_years(&self) -> bool {
        self.numbers > 0 && self.years == self.numbers
    }

    /// Whether the numbers count the rows from 0 or 1, or rank them with a few ties.
    pub fn is_running(&self) -> bool {
        let ranks = self.sample.iter().filter_map(|cell| Numeral::scan(cell.trim_matches('=')));
        let ranks = ranks.map(|rank| rank.digits.parse().unwrap_or(usize::MAX)).collect_vec();
        let Some(&first) = ranks.first().filter(|&&first| first <= 1 && ranks.len() >= 3) else {
            return false;
        };
        let is_in_place = |at: usize| ranks[at] == first + at;
        (1..ranks.len()).all(|at| is_in_place(at) || ranks[at] == ranks[at - 1])
            && 4 * (0..ranks.len()).filter(|&at| is_in_place(at)).count() >= 3 * ranks.len()
    }

    /// How many different cells the sample has.
    pub fn distinct(&self) -> usize {
        self.sample.iter().unique().count()
    }
}
