//! `wsgdb merge`: joins the stores or ledgers of sharded runs.

use std::path::PathBuf;

use itertools::Itertools;

use super::output::{OutputArgs, protect};
use super::{Context, count};
use crate::ledger::count::{self as ledger, Ledger};
use crate::model::Shard;
use crate::{Error, Result};

/// Join the stores or ledgers of runs with --shard
///
/// Stores are joined into --db, and ledgers into --ledger. The sources stay as they are, and merging one
/// twice changes nothing. If shards are missing, what is there is kept, and the exit code is 1.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wsgdb merge part-0.db part-1.db --db wsgdb.db\n  \
                        wsgdb merge part-*.csv --ledger count-10.csv")]
pub(super) struct Args {
    /// Folders of stores, or ledgers of `count` or of `search`
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// Add the ledgers' lines to this ledger [default: only show the result]
    #[arg(long, value_name = "FILE")]
    ledger: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    if let Some(absent) = args.sources.iter().find(|source| !source.exists()) {
        return Err(Error::input(format!(
            "{} does not exist; run its shard, or leave it out",
            absent.display()
        )));
    }
    protect(args.sources.iter().chain(&args.ledger), &args.output.output)?;
    if args.output.output.is_some() && args.output.output == args.ledger {
        return Err(Error::input("-o and --ledger name the same file; give the result a file of its own"));
    }
    match args.sources.iter().filter(|source| source.is_dir()).count() {
        0 if any_counts(&args.sources)? => merge_counts(args),
        0 => super::search::merge(context, &args.sources, args.ledger.as_deref(), &args.output),
        stores if stores == args.sources.len() && args.ledger.is_none() => merge_stores(args, context),
        _ => Err(Error::input("stores and ledgers cannot be merged with each other; give only one kind")),
    }
}

fn any_counts(sources: &[PathBuf]) -> Result<bool> {
    sources
        .iter()
        .map(|source| ledger::is_ledger(source))
        .process_results(|mut kinds| kinds.any(|counts| counts))
}

#[cfg(feature = "store")]
fn merge_stores(args: &Args, context: &Context) -> Result<()> {
    super::store::merge(context, &args.sources, &args.output)
}

#[cfg(not(feature = "store"))]
fn merge_stores(_: &Args, _: &Context) -> Result<()> {
    Err(Error::input("this build has no store; merge stores with a build that has the feature `store`"))
}

fn merge_counts(args: &Args) -> Result<()> {
    let whole = Shard::default();
    let known = args.sources.iter().chain(args.ledger.iter().filter(|path| path.exists()));
    let n = known.map(|path| ledger::size(path)).process_results(|sizes| sizes.flatten().next())?;
    let mut ledger =
        Ledger::new(n.ok_or_else(|| Error::failure("no ledger holds a unit yet; run the shards first"))?)?;
    let output = count::open(&args.output, whole)?;
    args.sources.iter().try_for_each(|source| ledger.read(source))?;
    args.ledger.as_deref().map(|path| ledger.open(path)).transpose()?;

    let missing = ledger.missing(whole);
    if missing.is_empty() {
        return count::show(output, &ledger, whole);
    }
    let finest = ledger.entries.iter().flatten().map(|&(shard, _)| shard).max_by_key(|shard| shard.count());
    let (lacking, all) = (missing.len(), ledger.units.len());
    let shards = finest.unwrap_or(whole).name_holders(missing);
    Err(Error::failure(format!(
        "{lacking} of {all} units are missing; run or resume {shards}, and merge again"
    )))
}
