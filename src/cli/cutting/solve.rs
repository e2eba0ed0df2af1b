//! `wsgdb solve`

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use itertools::Itertools;

use super::session::{ANSWER, Sources, answer, spell, with_pulse};
use super::{Context, drawing};
use crate::cli::output::{OutputArgs, protect};
use crate::cutting::{Budget, Relaxation, Solution, solve_watched};
use crate::input::instances::Job;
use crate::output::{Cell, Column, Destination, Kind, Output};
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb solve 30:6,6,6,6,10,10,15
  wsgdb solve instance.txt --time-limit 60 --format csv
  wsgdb solve order.csv --capacity 6000 --kerf 3.2 --svg plan.svg --plan plan.csv")]
pub(in crate::cli) struct Args {
    #[command(flatten)]
    sources: Sources,
    /// Draw the plan in this SVG file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Write the plan to this file, a row a pattern. Its extension picks the format
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
}

/// These follow [`ANSWER`].
const DETAILS: [Column; 5] = [
    Column::new("lp_status", Kind::Text),
    Column::new("irup", Kind::Bool),
    Column::new("irup_proper", Kind::Bool),
    Column::new("waste", Kind::Text),
    Column::new("plan", Kind::List(&Kind::Text)),
];

const PLAN_COLUMNS: [Column; 5] = [
    Column::new("name", Kind::Text),
    Column::new("bins", Kind::Int),
    Column::new("waste", Kind::Text),
    Column::new("lengths", Kind::List(&Kind::Text)),
    Column::new("counts", Kind::INTS),
];

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let jobs = args.sources.read()?;
    let targets: Vec<&PathBuf> = [&args.output.output, &args.svg, &args.plan].into_iter().flatten().collect();
    protect(&args.sources.paths, targets.iter().copied())?;
    if let Some(path) = targets.iter().duplicates().next() {
        return Err(Error::input(format!("{} is named for two outputs; give each its own", path.display())));
    }
    let mut columns = [&ANSWER[..], &DETAILS].concat();
    let mut output = args.output.open(&columns)?;
    if output.is_table() && jobs.len() > 1 {
        // Plans would make the rows too long to compare.
        columns.pop();
        output = args.output.open(&columns)?;
    }
    let svg = args.svg.as_deref().map(|path| Destination::open(Some(path))).transpose()?;
    let mut plans =
        args.plan.as_deref().map(|path| Output::open(Some(path), None, &PLAN_COLUMNS, None)).transpose()?;

    let mut solutions = Vec::new();
    let progress = (jobs.len() > 1).then(|| context.progress("solve", "instances", 0, jobs.len() as u64));
    for job in &jobs {
        let solution = solve(job, &Budget::new(args.sources.time_limit, &context.stop), context)?;
        output
            .row(&[&answer(&job.name, &solution)[..], &details(job, &solution)].concat()[..columns.len()])?;
        if !output.is_table() {
            output.flush()?;
        }
        if let Some(plans) = &mut plans {
            write_plan(job, &solution, plans)?;
        }
        solutions.extend(svg.is_some().then_some(solution));
        progress.iter().for_each(|progress| progress.advance(1, 1));
    }
    drop(progress);
    // The files come first, so that they are written even if standard output is a closed pipe.
    svg.map(|svg| svg.save(drawing::draw(&jobs, &solutions))).transpose()?;
    plans.map(Output::finish).transpose()?;
    output.finish()?;
    context.stop.check()
}

fn solve(job: &Job, budget: &Budget, context: &Context) -> Result<Solution> {
    let (lower, upper) = (AtomicU64::new(0), AtomicU64::new(0));
    let state = || match (lower.load(Relaxed), upper.load(Relaxed)) {
        (lower, upper) if lower < upper => format!("{}: {lower} to {upper} bins", job.name),
        (_, bins) => format!("{}: {bins} bins are optimal, and the LP values are not yet exact", job.name),
    };
    let watch = |at_least, at_most| {
        lower.store(at_least, Relaxed);
        upper.store(at_most, Relaxed);
    };
    with_pulse(context, state, || solve_watched(&job.instance, budget, &watch))
}

fn details(job: &Job, solution: &Solution) -> [Cell; DETAILS.len()] {
    let plan = solution.plan();
    let waste =
        plan.cuts().iter().map(|(pattern, times)| u128::from(job.waste(pattern)) * u128::from(*times));
    let exact = solution.z_c().exact().and(solution.z_c_plain().exact()).is_some();
    [
        if exact { "exact" } else { "interval" }.into(),
        solution.rounds_up(Relaxation::Plain).into(),
        solution.rounds_up(Relaxation::Proper).into(),
        job.measure(waste.sum::<u128>()).into(),
        plan.cuts().iter().map(|(pattern, times)| spell(job, pattern.runs(), *times)).collect(),
    ]
}

fn write_plan(job: &Job, solution: &Solution, output: &mut Output) -> Result<()> {
    solution.plan().cuts().iter().try_for_each(|(pattern, times)| {
        output.row(&[
            job.name.as_str().into(),
            (*times).into(),
            job.measure(job.waste(pattern)).into(),
            pattern.runs().iter().map(|run| job.original(job.instance.lengths()[run.0])).collect(),
            pattern.runs().iter().map(|run| run.1).collect(),
        ])
    })
}
