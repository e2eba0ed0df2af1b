//! `wsgdb irup`

use super::Context;
use super::session::{Sources, spell, with_pulse};
use crate::cli::output::{OutputArgs, protect};
use crate::cutting::{Budget, Relaxation, test_irup_from};
use crate::input::instances::Job;
use crate::input::text::quoted;
use crate::output::{Column, Kind};
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  wsgdb irup instance.txt\n  wsgdb irup 30:6,6,6,6,10,10,15 --format jsonl"
)]
pub(in crate::cli) struct Args {
    #[command(flatten)]
    sources: Sources,
    /// Use the unrestricted relaxation along the chain, in place of the stronger proper one
    #[arg(long)]
    plain: bool,
    /// Try this pattern first, given by its lengths, like 650+342
    #[arg(long, value_name = "PATTERN", value_delimiter = '+')]
    first: Vec<String>,
    #[command(flatten)]
    output: OutputArgs,
}

const COLUMNS: [Column; 9] = [
    Column::new("name", Kind::Text),
    Column::new("verdict", Kind::Text),
    Column::new("status", Kind::Text),
    Column::new("bins", Kind::Int),
    Column::new("z_c_plain", Kind::BigFraction),
    Column::new("z_start", Kind::BigFraction),
    Column::new("chain", Kind::List(&Kind::Text)),
    Column::new("z_without", Kind::List(&Kind::BigFraction)),
    Column::new("z_rest", Kind::List(&Kind::BigFraction)),
];

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let jobs = args.sources.read()?;
    protect(&args.sources.paths, &args.output.output)?;
    let firsts: Vec<_> = jobs.iter().map(|job| find_pattern(job, &args.first)).collect::<Result<_>>()?;
    let mut output = args.output.open(&COLUMNS)?;
    let relaxation = if args.plain { Relaxation::Plain } else { Relaxation::Proper };
    let progress = (jobs.len() > 1).then(|| context.progress("irup", "instances", 0, jobs.len() as u64));
    for (job, first) in jobs.iter().zip(&firsts) {
        let budget = Budget::new(args.sources.time_limit, &context.stop);
        let work = || test_irup_from(&job.instance, relaxation, first, &budget);
        let test = with_pulse(context, || format!("{}: no verdict", job.name), work);
        output.row(&[
            job.name.as_str().into(),
            if test.non_irup { "non-irup" } else { "undecided" }.into(),
            if test.finished { "finished" } else { "limit" }.into(),
            test.z_c_plain.as_ref().map(|value| value.ceil()).into(),
            test.z_c_plain.into(),
            test.start.into(),
            test.chain.iter().map(|step| spell(job, step.pattern.runs(), step.times)).collect(),
            test.chain.iter().map(|step| step.without.clone()).collect(),
            test.chain.iter().map(|step| step.rest.clone()).collect(),
        ])?;
        if !output.is_table() {
            output.flush()?;
        }
        progress.iter().for_each(|progress| progress.advance(1, 1));
    }
    drop(progress);
    output.finish()?;
    context.stop.check()
}

/// The indices of the lengths in `--first`.
fn find_pattern(job: &Job, words: &[String]) -> Result<Vec<usize>> {
    let lengths = job.instance.lengths();
    let find = |word: &String| {
        let item = lengths.iter().position(|&length| job.original(length) == word.trim());
        item.ok_or_else(|| Error::input(format!("--first: {} has no length {}", job.name, quoted(word))))
    };
    let items: Vec<usize> = words.iter().map(find).collect::<Result<_>>()?;
    if items.iter().map(|&item| u128::from(lengths[item])).sum::<u128>() > job.instance.capacity().into() {
        return Err(Error::input(format!("--first: the pattern does not fit the stock of {}", job.name)));
    }
    Ok(items)
}
