//! `wsgdb enumerate`

use crate::cli::Context;
use crate::cli::output::OutputArgs;
use crate::model::Shard;
use crate::store::Store;
use crate::{Error, Result};

/// Store every class of sizes 1 to N. Run again, it resumes
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wsgdb enumerate 8\n  wsgdb enumerate 9 --shard 0/4 --db part0.db")]
pub(in crate::cli) struct Args {
    /// The largest number of items, up to 9
    #[arg(value_name = "N")]
    n: usize,
    /// Do only share I of M of the work, with 0 <= I < M. `merge` joins the stores
    #[arg(long, value_name = "I/M")]
    shard: Option<Shard>,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let output = args.output.open(Store::SIZE_COLUMNS)?;
    let store = Store::fill(&context.db, args.n, args.shard.unwrap_or_default(), context);
    if matches!(store, Err(Error::Interrupted)) {
        context.note("Finished units are kept. Run the same command to resume.");
    }
    output.save(store?.size_rows()?)
}
