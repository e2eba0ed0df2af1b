//! The answer of a count.

use super::lines::Counting;
use crate::Result;
use crate::enumerate::Counts;
use crate::ledger::Ledger;
use crate::model::Shard;
use crate::rows::{Cell, Column, Kind};

const COLUMNS: [Column; 6] = [
    Column::new("n", Kind::Int),
    Column::new("classes", Kind::Int),
    Column::new("games", Kind::Int),
    Column::new("families", Kind::Int),
    Column::new("threshold_functions", Kind::BigInt),
    Column::new("shard", Kind::Text),
];

/// The counts of one size, or of one shard of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Totals {
    n: usize,
    shard: Shard,
    counts: Counts,
}

impl Totals {
    /// The ledger must have all units of the shard.
    pub(super) fn of<const SECOND: bool>(ledger: &Ledger<Counting<SECOND>>, shard: Shard) -> Self {
        Self { n: ledger.run.n, shard, counts: ledger.records(shard).map(|(_, unit)| unit.counts).sum() }
    }

    /// The totals of merged ledgers, unless they lack a unit.
    pub(crate) fn merged<const SECOND: bool>(ledger: &Ledger<Counting<SECOND>>) -> Result<Self> {
        ledger.require_whole("")?;
        Ok(Self::of(ledger, Shard::default()))
    }

    /// The number of items or voters.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The share that was counted.
    pub fn shard(&self) -> Shard {
        self.shard
    }

    /// The numbers.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// The columns of [`Totals::row`]. One shard of several has a further column, `shard`.
    pub fn columns(shard: Shard) -> &'static [Column] {
        shard.columns(&COLUMNS)
    }

    /// The row that `wsgdb count` prints.
    pub fn row(&self) -> Vec<Cell> {
        let Counts { classes, games, families, threshold_functions, .. } = self.counts;
        let mut cells =
            [self.n as u128, classes, games, families, threshold_functions].map(Cell::from).to_vec();
        cells.push(self.shard.to_string().into());
        self.shard.columns(&cells).to_vec()
    }
}
