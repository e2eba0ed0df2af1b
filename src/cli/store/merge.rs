//! `wsgdb merge`, when its sources are stores.

use std::path::PathBuf;

use crate::Result;
use crate::cli::Context;
use crate::cli::output::OutputArgs;
use crate::store::Store;

/// Adds the sources to the store in `--db`, and shows it. It fails if a size is then still unfinished.
pub(in crate::cli) fn merge(context: &Context, sources: &[PathBuf], output: &OutputArgs) -> Result<()> {
    let output = output.open(Store::SIZE_COLUMNS)?;
    let store = Store::merge(&context.db, sources, context)?;
    let shown = output.save(store.size_rows()?);
    store.require_complete().and(shown)
}
