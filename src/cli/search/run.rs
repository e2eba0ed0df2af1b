//! `wsgdb search`: the classes with a large gap.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use num_traits::{Signed, ToPrimitive};

use super::answer;
use super::ledger::{COLUMNS, Ledger, Run, check_search};
use crate::cli::Context;
use crate::cli::context::seconds;
use crate::cli::output::{OutputArgs, protect};
use crate::context::Progress;
use crate::ledger::journal::Journal;
use crate::model::{Fraction, Shard, parse_exact};
use crate::search::{Control, MAX_ITEMS, Observer, Outcome, Plan, Search};
use crate::{Error, Result};

/// With a denominator up to this, every gap has a numerator that fits an `i64`.
const MAX_DENOMINATOR: i64 = 10i64.pow(17);

/// Find the classes with a large gap, by branch and bound
///
/// The classes go to the output, and what was proven to standard error. A search that does not finish
/// writes no rows, and its exit code is 1.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("goal").required(true))]
#[command(after_help = "Examples:
  wsgdb search 10 --min-gap 1
  wsgdb search 13 --max --min-zd 6
  wsgdb search 12 --max --ledger search-12.csv --time-limit 60")]
pub(in crate::cli) struct Args {
    /// The number of items, from 1 to 14
    #[arg(allow_negative_numbers = true)]
    n: usize,
    /// List every class whose gap is at least G, such as 1, 0.98 or 126/125
    #[arg(long, group = "goal", value_name = "G", value_parser = gap, allow_hyphen_values = true)]
    min_gap: Option<Fraction>,
    /// Find the largest gap, and list every class that has it
    #[arg(long, group = "goal")]
    max: bool,
    /// Search only the classes that need at least K bins
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..), allow_negative_numbers = true)]
    min_zd: Option<u32>,
    /// Search only the classes that have an integer instance with a capacity of at most L
    #[arg(long, value_name = "L", value_parser = clap::value_parser!(u64).range(1..), allow_negative_numbers = true)]
    max_capacity: Option<u64>,
    /// Record each finished unit in this file, and resume from it
    #[arg(long, value_name = "FILE")]
    ledger: Option<PathBuf>,
    /// Search only share I of M, for `merge` to join later
    #[arg(long, value_name = "I/M", default_value_t, hide_default_value = true)]
    shard: Shard,
    /// Give up after this many seconds
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Save the classes in the store, marked as the result of this search
    #[cfg(feature = "store")]
    #[arg(long)]
    save: bool,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn gap(text: &str) -> Result<Fraction> {
    let gap = parse_exact(text)?;
    if gap.is_negative() || gap > num_bigint::BigInt::from(MAX_ITEMS).into() {
        return Err(Error::input(format!("a gap is from 0 to {MAX_ITEMS}")));
    }
    let parts = gap.numer().to_i64().zip(gap.denom().to_i64().filter(|&below| below <= MAX_DENOMINATOR));
    parts
        .map(Fraction::from)
        .ok_or_else(|| Error::input("write the gap with at most 17 decimals, or as a fraction like 31/30"))
}

impl Args {
    fn search(&self) -> Result<Search> {
        let search =
            self.min_gap.map_or_else(|| Search::largest_gap(self.n), |gap| Search::min_gap(self.n, gap))?;
        let (n, z_d) = (self.n, self.min_zd.unwrap_or(1));
        if z_d as usize > n {
            return Err(Error::input(format!("{n} items never need {z_d} bins; lower --min-zd")));
        }
        Ok(Search { max_capacity: self.max_capacity, ..search.min_z_d(z_d) })
    }
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let deadline = args.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let (search, mut ledger, mut journal) = (args.search()?, None, None);
    #[cfg(feature = "store")]
    if args.save {
        if args.shard.count() > 1 {
            return Err(Error::input(
                "a shard cannot be saved; merge the ledgers, then search with that ledger and --save",
            ));
        }
        crate::store::check_writable(&context.db)?;
    }
    if let Some(path) = &args.ledger {
        let (opened, records) = Journal::open(path, COLUMNS)?;
        Ledger::absorb(&mut ledger, path, records)?;
        ledger.iter().try_for_each(|ledger| check_search(search, ledger.run.search, path))?;
        journal = Some(opened);
    }
    protect(&args.ledger, &args.output.output)?;
    let output = answer::open(&args.output, args.shard)?;

    let control = Control { backend: context.backend, stop: &context.stop, deadline };
    let tally = match (finish(args, context, control, &mut ledger, journal.as_ref()), ledger) {
        (Ok(()), Some(ledger)) => ledger.tally,
        (Ok(()) | Err(Error::Interrupted), ledger) => return Err(unfinished(args, context, ledger)),
        (Err(error), _) => return Err(error),
    };
    #[cfg(feature = "store")]
    if args.save {
        // The rows come first, so that a store that fails loses nothing. A closed pipe does not stop the saving.
        let shown = answer::show(output, search, &tally, args.shard, context);
        return save(search, &tally, context).and(shown);
    }
    answer::show(output, search, &tally, args.shard, context)
}

/// Searches the pending units of the shard. A ledger that has none needs no plan.
fn finish(
    args: &Args,
    context: &Context,
    control: Control,
    ledger: &mut Option<Ledger>,
    journal: Option<&Journal>,
) -> Result<()> {
    let (search, shard) = (args.search()?, args.shard);
    if ledger.as_ref().is_some_and(|ledger| ledger.tally.pending(shard).is_empty()) {
        return Ok(());
    }
    if search.n > 12 {
        context.note("cutting the search into units");
    }
    let plan = &Plan::new(search, control)?;
    let run = Run::new(search, plan);
    let Ledger { run: held, tally, .. } = ledger.get_or_insert_with(|| Ledger::new(run));
    args.ledger.iter().try_for_each(|path| run.check(*held, path))?;
    let total: u64 = (0..plan.units()).filter(|&unit| shard.holds(unit)).map(|unit| plan.weight(unit)).sum();
    loop {
        let pending = tally.pending(shard);
        if pending.is_empty() {
            return Ok(());
        }
        let left: u64 = pending.iter().map(|&unit| plan.weight(unit)).sum();
        let title =
            format!("n = {}{}", search.n, if tally.missing(shard).is_empty() { ", ties" } else { "" });
        let progress = context.progress(&title, "nodes", total - left, total);
        plan.run(&pending, tally, control, &Recorder { run, shard, plan, journal, progress })?;
    }
}

struct Recorder<'a> {
    run: Run,
    shard: Shard,
    plan: &'a Plan,
    journal: Option<&'a Journal>,
    progress: Progress,
}

impl Observer for Recorder<'_> {
    fn pulse(&self, nodes: u64) {
        self.progress.advance(0, nodes);
    }

    fn finished(&self, unit: usize, outcome: &Outcome) -> Result<()> {
        self.journal
            .iter()
            .try_for_each(|journal| journal.append(&self.run.fields(self.shard, unit, outcome)))?;
        self.progress.advance(self.plan.weight(unit), 0);
        Ok(())
    }
}

fn unfinished(args: &Args, context: &Context, ledger: Option<Ledger>) -> Error {
    let state = ledger.map_or("before its first unit".to_owned(), |Ledger { tally, .. }| {
        let held = (0..tally.units()).filter(|&unit| args.shard.holds(unit)).count();
        format!("with {} of {held} units left ({})", tally.pending(args.shard).len(), answer::so_far(&tally))
    });
    let advice =
        if args.ledger.is_some() { "run it again to resume" } else { "with --ledger FILE it could resume" };
    let message = format!("the search is unfinished and proves nothing: it ended {state}; {advice}");
    if context.stop.is_requested() {
        context.warn(message);
        return Error::Interrupted;
    }
    Error::failure(format!("time limit: {message}"))
}

#[cfg(feature = "store")]
fn save(search: Search, tally: &crate::search::Tally, context: &Context) -> Result<()> {
    use crate::store::{Scope, save_search};

    let Search { n, min_z_d, max_capacity, .. } = search;
    let scope = Scope { n, min_gap: tally.threshold().unwrap_or_default(), min_z_d, max_capacity };
    save_search(&context.db, &scope, &tally.found(Shard::default()))?;
    context.note(format_args!("saved in {}", context.db.display()));
    Ok(())
}
