//! `wsgdb verify`

use std::path::PathBuf;

use crate::Result;
use crate::cli::Context;
use crate::output::Destination;
use crate::store::{DeepCheck, Store};

/// Check the store: every checksum, the index, the totals and the published counts
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wsgdb verify\n  wsgdb verify --deep 1000")]
pub(in crate::cli) struct Args {
    /// Also recompute K random classes of each size and saved search by the plain reference
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u64).range(..=DeepCheck::MAX_CLASSES))]
    deep: Option<u64>,
    /// Makes the choice of those classes repeatable [default: a new one, shown on standard error]
    #[arg(long, value_name = "S", requires = "deep")]
    seed: Option<u64>,
    /// Write the findings to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let destination = Destination::open(args.output.as_deref())?;
    // Nothing is printed until all is checked: a closed pipe must not turn a failed check into a success.
    let deep = args.deep.map(|classes| DeepCheck { classes, seed: args.seed });
    let findings = Store::verify(&context.db, deep, context)?.join("\n");
    destination.save(format!("{findings}\nok: {} is sound\n", context.db.display()))
}
