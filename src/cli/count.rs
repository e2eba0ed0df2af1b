//! `wsgdb count`: the counts of one size, with no store.

use std::path::PathBuf;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::Context;
use super::output::{OutputArgs, protect};
use crate::enumerate::{Counts, Walk};
use crate::ledger::count::Ledger;
use crate::model::Shard;
use crate::output::{Cell, Column, Kind, Output};
use crate::{Backend, Error, Result};

/// Count the classes, games and threshold functions of one size, with no store
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wsgdb count 9\n  wsgdb count 10 --ledger count-10.csv --recheck 20")]
pub(super) struct Args {
    /// The number of items or voters, from 1 to 10
    #[arg(allow_negative_numbers = true)]
    n: usize,
    /// Record each finished unit in this file, and resume from it
    #[arg(long, value_name = "FILE")]
    ledger: Option<PathBuf>,
    /// Count only share I of M, for `merge` to join later
    #[arg(long, value_name = "I/M", default_value_t, hide_default_value = true)]
    shard: Shard,
    /// Then count K random units again, by another branching order and another back end
    #[arg(long, value_name = "K", default_value_t = 0, hide_default_value = true)]
    recheck: usize,
    /// The seed that picks those units [default: a new one]
    #[arg(long, value_name = "S", requires = "recheck")]
    seed: Option<u64>,
    #[command(flatten)]
    output: OutputArgs,
}

const COLUMNS: [Column; 6] = [
    Column::new("n", Kind::Int),
    Column::new("classes", Kind::Int),
    Column::new("games", Kind::Int),
    Column::new("families", Kind::Int),
    Column::new("threshold_functions", Kind::BigInt),
    Column::new("shard", Kind::Text),
];

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let (mut ledger, shard) = (Ledger::new(args.n)?, args.shard);
    let journal = args.ledger.as_deref().map(|path| ledger.open(path)).transpose()?;
    protect(&args.ledger, &args.output.output)?;
    let output = open(&args.output, shard)?;

    let walk = Walk::new(args.n, context.backend, &context.stop)?;
    let mut missing = ledger.missing(shard);
    let held = (0..ledger.units.len()).filter(|&unit| shard.holds(unit)).count();
    // Neighbours in the list are alike, so a shuffled order gives an honest estimate of the time left.
    missing.shuffle(&mut ChaCha8Rng::seed_from_u64(0));
    let progress =
        context.progress(&format!("n = {}", args.n), "families", (held - missing.len()) as u64, held as u64);
    let count = |unit: usize| {
        let entry = (shard, walk.count(&ledger.units[unit])?);
        journal.as_ref().map_or(Ok(()), |journal| journal.append(&ledger.line(unit, entry)))?;
        progress.advance(1, entry.1.families as u64);
        Ok((unit, entry))
    };
    let counted: Vec<_> = missing.into_iter().par_bridge().map(count).collect::<Result<_>>()?;
    drop(progress);
    for (unit, entry) in counted {
        ledger.entries[unit] = Some(entry);
    }

    if args.recheck > 0 {
        recheck(args, &ledger, context)?;
    }
    if shard.count() > 1 {
        context.warn(format_args!(
            "these are the counts of shard {shard} alone; `wsgdb merge` joins the ledgers"
        ));
    }
    show(output, &ledger, shard)
}

/// The counts of one shard of several have a further column, so that they cannot pass for the totals.
fn columns(shard: Shard) -> &'static [Column] {
    &COLUMNS[..COLUMNS.len() - usize::from(shard.count() == 1)]
}

pub(super) fn open(output: &OutputArgs, shard: Shard) -> Result<Output> {
    output.open(columns(shard))
}

pub(super) fn show(mut output: Output, ledger: &Ledger, shard: Shard) -> Result<()> {
    let Counts { classes, games, families, threshold_functions, .. } = ledger.total(shard);
    let mut cells =
        [ledger.n as u128, classes, games, families, threshold_functions].map(Cell::from).to_vec();
    cells.push(shard.to_string().as_str().into());
    output.row(&cells[..columns(shard).len()])?;
    output.finish()
}

fn recheck(args: &Args, ledger: &Ledger, context: &Context) -> Result<()> {
    let backend = Backend::available().into_iter().find(|&backend| backend != context.backend);
    let backend = backend.unwrap_or_else(|| {
        context.warn(
            "this processor has only one back end, so the recheck differs in its branching order alone",
        );
        context.backend
    });
    let walk = Walk::new(args.n, backend, &context.stop)?.reordered();
    let entries = ledger.entries.iter().enumerate().filter(|&(unit, _)| args.shard.holds(unit));
    let mut drawn: Vec<(usize, Counts)> =
        entries.filter_map(|(unit, entry)| Some((unit, (*entry)?.1))).collect();
    drawn.shuffle(&mut ChaCha8Rng::seed_from_u64(context.seed(args.seed)));
    drawn.truncate(args.recheck);

    let families = drawn.iter().map(|(_, counts)| counts.families).sum::<u128>();
    let progress = context.progress("recheck", "families", 0, drawn.len() as u64);
    drawn.iter().par_bridge().try_for_each(|&(unit, recorded)| {
        let again = walk.count(&ledger.units[unit])?;
        progress.advance(1, again.families as u64);
        if again == recorded {
            return Ok(());
        }
        Err(Error::failure(format!(
            "the recheck disagrees on unit {unit}: it found {again:?}, not {recorded:?}; \
             do not trust this count, and please report it"
        )))
    })?;
    drop(progress);
    let (units, all) = (drawn.len(), ledger.total(args.shard).families.max(1));
    let hundredths = families * 10_000 / all;
    let share = format!("{}.{:02}%", hundredths / 100, hundredths % 100);
    context.note(format_args!(
        "rechecked {units} units on {backend}: {families} families, {share} of all. They agree"
    ));
    Ok(())
}
