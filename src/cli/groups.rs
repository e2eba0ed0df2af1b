//! Counts by group, with a bar beside each on a terminal.

use std::io::{self, IsTerminal};

use super::output::OutputArgs;
use crate::output::{Format, Output};
use crate::query::{Breakdown, Field};
use crate::rows::{Column, Kind};
use crate::{Error, Result};

/// The length of the longest bar, in characters.
const WIDTH: u128 = 40;

/// The result of `--count` or `--group-by`: the keys, then `count`.
pub(super) struct GroupOutput {
    output: Output,
    bars: bool,
}

impl GroupOutput {
    /// Call it before the work starts. `is_whole` says that the counts will be of all rows.
    pub fn open(args: &OutputArgs, keys: &[Field], is_whole: bool) -> Result<Self> {
        let mut columns = Breakdown::columns(keys)?;
        let output = args.open(&columns)?;
        if output.format() == Format::Bfile && !is_whole {
            return Err(Error::input(
                "a b-file lists whole counts; leave out --partial, --sample and --shard",
            ));
        }
        if keys.is_empty() || !(output.is_table() && args.output.is_none() && io::stdout().is_terminal()) {
            return Ok(Self { output, bars: false });
        }
        columns.push(Column::new("", Kind::Text));
        Ok(Self { output: args.open(&columns)?, bars: true })
    }

    pub fn finish(mut self, Breakdown { groups, .. }: Breakdown) -> Result<()> {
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
