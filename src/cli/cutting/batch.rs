//! Working through several instances, a row each.

use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;

use crate::cli::context::seconds;
use crate::cli::input::instances::InputArgs;
use crate::input::Job;
use crate::output::Output;
use crate::rows::Cell;
use crate::{Context, Result};

#[derive(clap::Args)]
pub(super) struct Sources {
    /// Files of instances, `-` for standard input, or classes like 30:6,6,10,10,11,15
    #[arg(required = true, value_name = "FILE")]
    pub paths: Vec<PathBuf>,
    /// Stop each instance after this many seconds, and give what is proven by then
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    #[command(flatten)]
    input: InputArgs,
}

impl Sources {
    /// Reads every source before any work starts.
    pub fn read(&self, context: &Context) -> Result<Vec<Job>> {
        self.paths.iter().map(|source| self.input.jobs(source, context)).flatten_ok().collect()
    }
}

/// Writes each row as soon as it is known. A table waits for all of them, or for an error.
pub(super) fn write_rows(
    title: &str,
    rows: impl ExactSizeIterator<Item = Result<Vec<Cell>>>,
    output: &mut Output,
    context: &Context,
) -> Result<()> {
    let progress = (rows.len() > 1).then(|| context.progress(title, "instances", 0, rows.len() as u64));
    for row in rows {
        let row = row.or_else(|error| output.flush().and(Err(error)))?;
        output.row(&row)?;
        if !output.is_table() {
            output.flush()?;
        }
        progress.iter().for_each(|progress| progress.advance(1, 1));
    }
    Ok(())
}
