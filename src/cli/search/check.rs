//! `wsgdb check`: verifies the certificate of a search.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use super::show::show;
use crate::certificate::Checker;
use crate::cli::output::{OutputArgs, protect};
use crate::model::Shard;
use crate::search::Findings;
use crate::{Context, Error, Result};

/// Verify the certificate of a search, and list its classes
///
/// The checker shares no code with the search. The classes go to the output, and the statement that it has
/// proven to standard error. If a step does not hold or a unit is missing, the exit code is 1.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb search 10 --min-gap 1 --certificate - | wsgdb check -
  wsgdb check part-0.cert part-1.cert")]
pub(in crate::cli) struct Args {
    /// A certificate, or those of all shards. `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    certificates: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    protect(&args.certificates, &args.output.output)?;
    let (output, mut checker) = (args.output.open(Findings::columns(Shard::default()))?, Checker::default());
    for path in &args.certificates {
        let name = path.display().to_string();
        if name != "-" {
            let file =
                File::open(path).map_err(|error| Error::input(format!("cannot open {name}: {error}")))?;
            checker.read(&name, file, context)?;
        } else if io::stdin().is_terminal() {
            return Err(Error::input("`-` needs a pipe from `wsgdb search … --certificate -`"));
        } else {
            checker.read("standard input", io::stdin().lock(), context)?;
        }
    }
    show(Some(output), &checker.conclude()?.into(), context)
}
