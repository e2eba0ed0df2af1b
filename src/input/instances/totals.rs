//! Telling the totals of a cut list from its pieces, one row after another.
//!
//! As among voters, a row is left out only if it is a sum and something else sets it apart.

use super::columns::Roles;
use crate::Result;
use crate::input::remarks::Remarks;
use crate::input::table::{Row, Table};
use crate::input::text::words::Claim;
use crate::input::text::{Numeral, Text, quoted};

/// The numbers of a row. A blank cell is `None`.
#[derive(Clone, Copy)]
pub(super) struct Amounts {
    pub length: Option<f64>,
    /// `None` if the table has no quantities.
    pub demand: Option<Option<f64>>,
}

/// The sums over some rows of pieces.
#[derive(Clone, Copy, Default)]
struct Sum {
    rows: usize,
    lengths: f64,
    demands: f64,
    products: f64,
}

impl Sum {
    fn add(&mut self, length: f64, demand: f64) {
        *self = Self {
            rows: self.rows + 1,
            lengths: self.lengths + length,
            demands: self.demands + demand,
            products: self.products + length * demand,
        };
    }

    /// Whether each number of a row adds up these rows. A length may be rounded.
    fn is(&self, row: Amounts, slack: f64) -> bool {
        let is_length = |total: f64| {
            [self.lengths, self.products].iter().any(|sum| (total - sum).abs() <= (1e-9 + slack) * total)
        };
        self.rows > 0
            && row.length.is_none_or(is_length)
            && row.demand.flatten().is_none_or(|total| total == self.demands)
    }
}

#[derive(Default)]
pub(super) struct Totals {
    all: Sum,
    /// The rows since the last total.
    group: Sum,
    /// A piece without a name has been seen, so a missing name sets no row apart.
    has_unnamed: bool,
    /// A total that stands above its rows, with its line and its text.
    leading: Option<(usize, String, Amounts)>,
    /// The rows that are no sums of others, and those of them since the last that is.
    plain: [Sum; 2],
    /// The first piece, with its line and its text, and the sum of the later ones that are plain.
    first: Option<(usize, String, Amounts, Sum)>,
    /// The line of the last piece.
    pub last_piece: usize,
}

impl Totals {
    /// Whether a cell is the label of a total, which may stand in the column of the lengths.
    pub fn is_label(&self, cell: &str) -> bool {
        !cell.starts_with(|c: char| c.is_ascii_digit()) && Claim::of(cell) >= Claim::Total
    }

    /// Whether a row claims to be a total, and has its numbers only in columns that are not read.
    pub fn is_bare_label(&self, row: &Row, roles: &Roles, table: &Table) -> bool {
        let has_number = |column: &usize| Numeral::scan(row.cell(*column)).is_some();
        !roles.lengths.iter().chain(&roles.demand).any(has_number)
            && claim(row) >= Claim::Total
            && !table.keeps(row)
    }

    /// Whether a row is a total. Otherwise it is added to the sums.
    pub fn takes(
        &mut self,
        row: &Row,
        amounts: Amounts,
        name: &str,
        table: &Table,
        remarks: &Remarks,
    ) -> Result<bool> {
        let is_sum = |least: usize, slack: f64| {
            [self.all, self.group].iter().any(|sum| sum.rows >= least && sum.is(amounts, slack))
        };
        let is_complete = amounts.length.is_some() && amounts.demand != Some(None);
        let has_number = amounts.length.is_some() || amounts.demand.flatten().is_some();
        let (claim, is_kept) = (claim(row), table.keeps(row));
        let lacks_name = name.is_empty() && !self.has_unnamed;
        let is_marked = !is_complete || lacks_name || claim == Claim::Perhaps;
        if !is_kept
            && has_number
            && ((claim >= Claim::Total && is_sum(1, 0.005)) || (is_marked && is_sum(2, 0.0)))
        {
            remarks.warn(
                row.line,
                row.raw,
                "is left out, as it is the sum of the rows above; --keep-rows makes it a piece",
            );
            self.settle_leading(table.text, remarks)?;
            (self.group, self.plain[1]) = (Sum::default(), Sum::default());
            return Ok(true);
        }
        if !is_kept && claim >= Claim::Total {
            let is_only_label = row.filled().any(|cell| self.is_label(cell) && cell.split(' ').count() == 1);
            if !is_complete || is_only_label {
                self.settle_leading(table.text, remarks)?;
                (self.leading, self.group) = (Some((row.line, row.raw.to_owned(), amounts)), Sum::default());
                return Ok(true);
            }
            remarks.warn(
                row.line,
                row.raw,
                "is read as a piece, since it is no sum of the rows above; --skip-rows leaves it out",
            );
        }
        if let (Some(length), Some(demand)) = (amounts.length, amounts.demand.unwrap_or(Some(1.0))) {
            if !is_kept && self.plain.iter().any(|sum| sum.rows > 1 && sum.is(amounts, 0.0)) {
                remarks.warn(row.line, row.raw, SUSPECT);
                self.plain[1] = Sum::default();
            } else {
                self.plain.iter_mut().for_each(|sum| sum.add(length, demand));
                match &mut self.first {
                    Some((.., later)) => later.add(length, demand),
                    None if is_kept => {}
                    None => self.first = Some((row.line, row.raw.to_owned(), amounts, Sum::default())),
                }
            }
            self.has_unnamed |= name.is_empty();
            self.last_piece = row.line;
            self.all.add(length, demand);
            self.group.add(length, demand);
        }
        Ok(false)
    }

    /// Checks that a total which was no sum of the rows above it is the sum of those below.
    fn settle_leading(&mut self, text: &Text, remarks: &Remarks) -> Result<()> {
        let Some((line, shown, amounts)) = self.leading.take() else { return Ok(()) };
        if !self.group.is(amounts, 0.005) {
            let cause = format!(
                "{} looks like a total, but is not the sum of the rows; give --skip-rows {line} or --keep-rows {line}",
                quoted(&shown)
            );
            return Err(text.error(line, cause));
        }
        remarks.warn(
            line,
            &shown,
            "is left out, as it is the sum of the rows below; --keep-rows makes it a piece",
        );
        Ok(())
    }

    pub fn finish(&mut self, text: &Text, remarks: &Remarks) -> Result<()> {
        if let Some((line, shown, ..)) =
            self.first.as_ref().filter(|(_, _, first, later)| later.rows > 1 && later.is(*first, 0.0))
        {
            remarks.warn(*line, shown, SUSPECT);
        }
        self.settle_leading(text, remarks)
    }

    /// Whether the quantities add up to more than the lengths do, as they would if the columns were swapped.
    pub fn has_more_pieces_than_length(&self) -> bool {
        self.all.demands > self.all.lengths
    }
}

const SUSPECT: &str = "is read as a piece, but it equals the sum of other rows; --skip-rows leaves it out";

/// What the first cell of words in a row claims.
fn claim(row: &Row) -> Claim {
    row.filled().find(|cell| cell.starts_with(char::is_alphabetic)).map_or(Claim::Nothing, Claim::of)
}
