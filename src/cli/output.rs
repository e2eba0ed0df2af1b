//! The flags that say where results go, and in which format.

use std::path::PathBuf;

use crate::output::{Format, Output, Style};
use crate::rows::Column;
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// Write to this file. Its extension picks the format, and a further .gz or .zst compresses it
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The format [default: table, or what the extension of -o says]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    pub format: Option<Format>,
    /// The column of counts that a b-file lists [default: what its name says, or the first]
    #[arg(long, value_name = "COLUMN", hide_short_help = true)]
    sequence: Option<String>,
    /// In JSON, write integers that can pass 2^63 as strings, which pandas and DuckDB do not round
    #[arg(long, hide_short_help = true)]
    big_as_text: bool,
}

impl OutputArgs {
    /// Whether a format of rows was asked for, by flag or by extension.
    pub fn asks_for_rows(&self) -> bool {
        self.format.is_some() || Format::is_named(self.output.as_deref())
    }

    /// Checks the path and the format. Call it before the work starts.
    pub fn open(&self, columns: &[Column]) -> Result<Output> {
        let style =
            Style { format: self.format, sequence: self.sequence.clone(), big_as_text: self.big_as_text };
        Output::create(self.output.as_deref().unwrap_or("-".as_ref()), style, columns)
    }
}

/// Refuses to write over a file that is being read.
pub(super) fn protect<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let file = |path: &PathBuf| path.canonicalize().ok().filter(|path| path.is_file());
    let inputs: Vec<PathBuf> = inputs.into_iter().filter_map(file).collect();
    match outputs.into_iter().find(|path| file(path).is_some_and(|path| inputs.contains(&path))) {
        Some(path) => Err(Error::input(format!("{} is an input; write to another file", path.display()))),
        None => Ok(()),
    }
}
