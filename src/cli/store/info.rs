//! `wsgdb info`

use itertools::Itertools;

use crate::Result;
use crate::cli::Context;
use crate::cli::output::OutputArgs;
use crate::output::{Cell, Column, Kind, Output};
use crate::store::Store;

pub(super) const COLUMNS: &[Column] = &[
    Column::new("n", Kind::Int),
    Column::new("classes", Kind::Int),
    Column::new("complete", Kind::Bool),
    Column::new("digest", Kind::Text),
];

const SEARCH_COLUMNS: &[Column] = &[
    Column::new("n", Kind::Int),
    Column::new("classes", Kind::Int),
    Column::new("min_gap", Kind::Fraction),
    Column::new("min_z_d", Kind::Int),
    Column::new("max_capacity", Kind::Int),
    Column::new("digest", Kind::Text),
];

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
    let mut output = args.output.open(if args.searches { SEARCH_COLUMNS } else { COLUMNS })?;
    let store = Store::open(&context.db)?;
    if args.searches {
        for search in store.searches().iter().sorted_by_key(|search| search.scope.n) {
            let scope = &search.scope;
            let bounds = [scope.min_gap.into(), scope.min_z_d.into(), scope.max_capacity.into()];
            let (n, classes) = (scope.n.into(), search.classes.into());
            output.row(&[&[n, classes][..], &bounds, &[hex(Some(search.digest))]].concat())?;
        }
        return output.finish();
    }
    write_sizes(&store, output)?;
    for size in store.sizes().iter().filter(|size| !size.is_complete()) {
        context.note(format_args!("n = {} is unfinished: {}", size.n(), size.progress()));
    }
    for search in store.searches() {
        context.note(format_args!("search result for {}: {} classes", search.scope, search.classes));
    }
    Ok(())
}

fn hex(digest: Option<u64>) -> Cell {
    digest.map(|digest| format!("{digest:016x}")).into()
}

/// A size that only searches have touched shows their classes, and is not complete.
pub(super) fn write_sizes(store: &Store, mut output: Output) -> Result<()> {
    let searched = store.searches().iter().map(|search| search.scope.n);
    for n in store.sizes().iter().map(|size| size.n()).chain(searched).sorted_unstable().dedup() {
        let (classes, digest) = match store.size(n) {
            Some(size) => (size.classes(), size.digest()),
            None => (store.all_found(n)?.len() as u64, None),
        };
        output.row(&[n.into(), classes.into(), digest.is_some().into(), hex(digest)])?;
    }
    output.finish()
}
