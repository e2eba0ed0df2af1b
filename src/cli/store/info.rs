//! `wsgdb info`

use crate::Result;
use crate::cli::Context;
use crate::cli::output::OutputArgs;
use crate::store::Store;

/// Show what the store holds, a row a size
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wsgdb info\n  wsgdb info --searches --format csv")]
pub(in crate::cli) struct Args {
    /// List the saved search results instead, each with its bounds
    #[arg(long)]
    searches: bool,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let output = args.output.open(if args.searches { Store::SEARCH_COLUMNS } else { Store::SIZE_COLUMNS })?;
    let store = Store::open(&context.db)?;
    if args.searches {
        return output.save(store.search_rows());
    }
    output.save(store.size_rows()?)?;
    for size in store.sizes().iter().filter(|size| !size.is_complete()) {
        context.note(format_args!("n = {} is unfinished: {}", size.n(), size.progress()));
    }
    for search in store.searches() {
        context.note(format_args!("search result for {}: {} classes", search.scope, search.classes));
    }
    Ok(())
}
