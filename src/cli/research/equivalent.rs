//! `wsgdb equivalent`

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::full_class::{self, View};
use crate::cli::Context;
use crate::cli::input::source::SourceArgs;
use crate::cli::output::{OutputArgs, protect};
use crate::input::instances::Job;
use crate::model::Class;
use crate::output::{Cell, Column, Kind};
use crate::research::equivalence::{self, Pair, Witness};
use crate::{Error, Result};

const COLUMNS: &[Column] = &[Column::new("equivalent", Kind::Bool), Column::new("witness", Kind::INTS)];

/// The most items for which a witness is written item by item.
const MAX_ITEMS: u64 = 1_000_000;

/// Whether two instances have the same patterns; or what the class of one instance is
///
/// A witness is a pattern that fits only one of the two. It counts the pieces of each length, longest first,
/// if both are files with the same demands, or with --full the same number of lengths. Otherwise it counts
/// each item, shortest first.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb equivalent 30:6,6,10,10,11,15 10000:2000,2000,3001,3250,3750,5000 --full
  wsgdb equivalent 10000:2000,2000,3001,3250,3750,5000 --show system")]
pub(in crate::cli) struct Args {
    /// An instance: a file, - for standard input, or a class like 30:6,6,10,10,11,15
    a: PathBuf,
    /// The instance to compare it with. Without one, the class of A under --full is described
    b: Option<PathBuf>,
    /// Compare all feasible patterns, also those that cut more of a length than is wanted
    #[arg(long)]
    full: bool,
    /// What to show of one instance
    #[arg(long, value_name = "WHAT", default_value = "summary", conflicts_with = "b")]
    show: View,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        protect(self.b.iter().chain([&self.a]), &self.output.output)?;
        let Some(b) = &self.b else {
            return full_class::show(&self.source.one(&self.a)?.instance, self.show, &self.output, context);
        };
        let mut output = self.output.open(COLUMNS)?;
        let jobs = [self.source.one(&self.a)?, self.source.one(b)?];
        let is_typed = |source: &Path| source.to_string_lossy().parse::<Class>().is_ok();
        let (by_item, [a, b]) = (is_typed(&self.a) || is_typed(b), jobs.each_ref().map(|job| &job.instance));
        let lengths = equivalence::pair_lengths(a, b).filter(|_| self.full || a.demands() == b.demands());
        let (pairs, by_item) = match (lengths, equivalence::pair_items(a, b)) {
            (lengths, Some(items)) if by_item || lengths.is_none() => (items, true),
            (Some(lengths), _) => (lengths, false),
            _ => {
                let [a, b] = [a, b].map(|instance| instance.demands().iter().sum::<u64>());
                context
                    .note(format_args!("A has {a} items and B has {b}, so their patterns do not correspond"));
                output.row(&[false.into(), Cell::Missing])?;
                return output.finish();
            }
        };
        let witness = equivalence::witness([a.capacity(), b.capacity()], &pairs, self.full, &context.stop)?;
        let counts = match &witness {
            Some(witness) if by_item => Some(spread(&pairs, witness, self.full)?),
            witness => witness.as_ref().map(|witness| witness.counts.clone()),
        };
        output.row(&[witness.is_none().into(), counts.into()])?;
        output.finish()?;
        witness.inspect(|witness| context.note(explain(&jobs, &pairs, witness)));
        Ok(())
    }
}

/// The counts item by item. Equal items take one each, and under `full` the first takes what is left.
fn spread(pairs: &[Pair], witness: &Witness, full: bool) -> Result<Vec<u64>> {
    if pairs.iter().map(|pair| pair.demand).sum::<u64>() > MAX_ITEMS {
        return Err(Error::input(format!(
            "the instances differ, but a witness has at most {MAX_ITEMS} items"
        )));
    }
    let items = |(pair, &count): (&Pair, &u64)| {
        let left = if full { count.saturating_sub(pair.demand) } else { 0 };
        (0..pair.demand).map(move |item| u64::from(item < count) + if item == 0 { left } else { 0 })
    };
    Ok(pairs.iter().zip(&witness.counts).flat_map(items).collect())
}

/// The two sums with which a reader can check the witness.
fn explain(jobs: &[Job; 2], pairs: &[Pair], witness: &Witness) -> String {
    let sum = |side: usize| {
        let (job, used) =
            (&jobs[side], || pairs.iter().zip(&witness.counts).filter(|&(_, &count)| count > 0));
        let term = |(pair, &count): (&Pair, &u64)| match (count, job.original(pair.lengths[side])) {
            (1, length) => length,
            (count, length) => format!("{length}*{count}"),
        };
        let kerfs = if job.kerf() > 0 { " + kerfs" } else { "" };
        let total =
            used().map(|(pair, &count)| u128::from(pair.lengths[side]) * u128::from(count)).sum::<u128>();
        let (total, capacity) =
            (job.measure(total - u128::from(job.kerf())), job.original(job.instance.capacity()));
        let relation = if side == witness.side { "<=" } else { ">" };
        format!(
            "In {}: {}{kerfs} = {total} {relation} {capacity}",
            ["A", "B"][side],
            used().map(term).join(" + ")
        )
    };
    format!("{}\n{}", sum(0), sum(1))
}
