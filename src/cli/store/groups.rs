//! Counts by group, with a bar beside each on a terminal.

use std::io::{self, IsTerminal};

use crate::Result;
use crate::cli::output::OutputArgs;
use crate::output::{Cell, Column, Kind, Output};

/// The length of the longest bar, in characters.
const WIDTH: u128 = 40;

/// The result of a `--group-by`: the keys, then `count`.
pub(in crate::cli) struct GroupOutput {
    output: Output,
    bars: bool,
}

impl GroupOutput {
    /// Call it before the work starts.
    pub fn open(args: &OutputArgs, keys: &[Column]) -> Result<Self> {
        let mut columns = [keys, &[Column::new("count", Kind::Int)]].concat();
        let output = args.open(&columns)?;
        if !(output.is_table() && args.output.is_none() && io::stdout().is_terminal()) {
            return Ok(Self { output, bars: false });
        }
        columns.push(Column::new("", Kind::Text));
        Ok(Self { output: args.open(&columns)?, bars: true })
    }

    /// Writes the groups, each as the cells of its keys and its count, in the order given.
    pub fn finish(mut self, groups: Vec<(Vec<Cell>, u64)>) -> Result<()> {
        let largest = groups.iter().map(|&(_, count)| count).max().unwrap_or(0);
        for (mut cells, count) in groups {
            cells.push(count.into());
            cells.extend(self.bars.then(|| bar(count, largest).into()));
            self.output.row(&cells)?;
        }
        self.output.finish()
    }
}

/// Rounded up to eighths of a character, so that only a count of 0 has no bar.
fn bar(count: u64, largest: u64) -> String {
    let eighths = (8 * WIDTH * u128::from(count)).div_ceil(largest.max(1).into()) as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}
