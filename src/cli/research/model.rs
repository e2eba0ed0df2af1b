//! `wsgdb model`

use std::path::PathBuf;
use std::time::Duration;

use super::max_gap;
use crate::cli::Context;
use crate::cli::context::seconds;
use crate::cli::cutting::session::{spell, with_pulse};
use crate::cli::input::source::SourceArgs;
use crate::cli::output::protect;
use crate::cutting::{Budget, Instance};
use crate::input::instances::Job;
use crate::output::{Cell, Column, Compression, Destination, Format, Kind, Output};
use crate::research::programs::files::{Lp, Mps};
use crate::research::programs::{Answer, Formulation, Model, Status, arc_flow, gilmore_gomory, subpattern};
use crate::{Error, Result};

/// Write an integer program as an LP or MPS file, or solve it with HiGHS
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb model arc-flow 30:6,6,6,6,10,10,15 -o fieldhouse.lp
  wsgdb model max-gap 5 3 --solve")]
pub(in crate::cli) struct Args {
    #[command(subcommand)]
    program: Program,
}

#[derive(clap::Subcommand)]
enum Program {
    MaxGap(max_gap::Args),
    /// Patterns that are put together from subpatterns
    #[command(
        after_help = "Example:\n  wsgdb model subpattern 30:6,6,6,6,10,10,15 --parts 2 --strengthen --solve"
    )]
    Subpattern {
        /// Make each pattern of P subpatterns: 2 for half-patterns [default: single-product subpatterns]
        #[arg(long, value_name = "P", value_parser = clap::value_parser!(u64).range(2..=1000))]
        parts: Option<u64>,
        /// How many different patterns there may be [default: enough for an optimum]
        #[arg(long, value_name = "K", value_parser = clap::value_parser!(u64).range(1..))]
        patterns: Option<u64>,
        /// Keep unused patterns empty, and hold each pattern to P parts
        #[arg(long)]
        strengthen: bool,
        /// Allow no pattern more pieces of a length than are wanted
        #[arg(long)]
        proper: bool,
        /// Order the patterns by how often they are cut
        #[arg(long)]
        symmetry: bool,
        #[command(flatten)]
        cutting: CuttingArgs,
    },
    /// One variable for each maximal pattern
    #[command(after_help = "Example:\n  wsgdb model gilmore-gomory 30:6,6,6,6,10,10,15 --relax --solve")]
    GilmoreGomory {
        /// Take all feasible patterns, not only the proper ones
        #[arg(long)]
        full: bool,
        #[command(flatten)]
        cutting: CuttingArgs,
    },
    /// Bins as paths in a reduced graph of positions
    #[command(after_help = "Example:\n  wsgdb model arc-flow 30:6,6,6,6,10,10,15 --solve --time-limit 60")]
    ArcFlow(CuttingArgs),
}

#[derive(clap::Args)]
struct CuttingArgs {
    /// The instance: a file, - for standard input, or a class like 30:6,6,10,10,11,15
    file: PathBuf,
    /// Take the continuous relaxation
    #[arg(long)]
    relax: bool,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    action: ActionArgs,
}

/// What to do with a program.
#[derive(clap::Args)]
pub(super) struct ActionArgs {
    /// Run HiGHS on the program, and decode and check its answer
    #[arg(long)]
    pub solve: bool,
    /// Stop HiGHS after so many seconds on each program
    #[arg(long, value_name = "S", value_parser = seconds, requires = "solve", allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Write to this file. With --solve it takes the answer, unless it ends in .lp or .mps
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format [default: what the extension of -o says, or else lp, or with --solve table]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    format: Option<Form>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Form {
    Lp,
    Mps,
    Table,
    Csv,
    Jsonl,
}

/// An open file for one program.
pub(super) struct ProgramFile(Destination, Form);

impl ProgramFile {
    pub fn save(self, model: &Model) -> Result<()> {
        let text = if self.1 == Form::Mps { Mps(model).to_string() } else { Lp(model).to_string() };
        self.0.save(text)
    }
}

impl ActionArgs {
    /// Where the program goes, and where the answer goes.
    pub fn open(&self, columns: &[Column]) -> Result<(Option<ProgramFile>, Option<Output>)> {
        let path = self.output.as_deref();
        let (name, _) = Compression::split(path)?;
        let named = [(".lp", Form::Lp), (".mps", Form::Mps)].into_iter().find(|(end, _)| name.ends_with(end));
        let (asked, rows) = match self.format {
            Some(Form::Table) => (None, Some(Format::Table)),
            Some(Form::Csv) => (None, Some(Format::Csv)),
            Some(Form::Jsonl) => (None, Some(Format::Jsonl)),
            program => (program, None),
        };
        let form = asked.or(named.map(|named| named.1));
        if !self.solve && (rows.is_some() || (form.is_none() && Format::is_named(path))) {
            return Err(Error::input("a program is written as lp or mps; for a table, add --solve"));
        }
        if self.solve && form.is_some() && path.is_none() {
            return Err(Error::input(
                "the answer goes to standard output, so give the program a file with -o",
            ));
        }
        let form = form.or((!self.solve).then_some(Form::Lp));
        let file = |form| Destination::open(path).map(|destination| ProgramFile(destination, form));
        let answer = || Output::open(path.filter(|_| form.is_none()), rows, columns, None);
        Ok((form.map(file).transpose()?, self.solve.then(answer).transpose()?))
    }

    pub fn run_highs(&self, model: &Model, context: &Context) -> Result<Answer> {
        let state =
            || format!("HiGHS is at {} variables and {} rows", model.variables.len(), model.rows.len());
        let answer = with_pulse(context, state, || model.solve(&Budget::new(self.time_limit, &context.stop)));
        context.stop.check()?;
        answer
    }
}

/// A bound of HiGHS that is this close above a whole number is taken for it.
const BOUND_TOLERANCE: f64 = 1e-4;

const ANSWER: &[Column] = &[
    Column::new("name", Kind::Text),
    Column::new("z_d", Kind::Int),
    Column::new("lower_bound", Kind::Int),
    Column::new("status", Kind::Text),
    Column::new("variables", Kind::Int),
    Column::new("rows", Kind::Int),
    Column::new("plan", Kind::List(&Kind::Text)),
];

const RELAXED: &[Column] =
    &[ANSWER[0], Column::new("relaxation", Kind::Float), ANSWER[3], ANSWER[4], ANSWER[5]];

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        match self.program {
            Program::MaxGap(args) => args.run(context),
            Program::ArcFlow(cutting) => {
                cutting.run(context, |instance| Ok((arc_flow::formulate(instance)?, true)))
            }
            Program::GilmoreGomory { full, cutting } => {
                cutting.run(context, |instance| Ok((gilmore_gomory::formulate(instance, full)?, true)))
            }
            Program::Subpattern { parts, patterns, strengthen, proper, symmetry, cutting } => {
                cutting.run(context, |instance| {
                    let enough = subpattern::enough_patterns(instance);
                    let patterns = patterns.unwrap_or(enough);
                    let options = subpattern::Options { parts, patterns, strengthen, proper, symmetry };
                    Ok((subpattern::formulate(instance, options)?, patterns >= enough))
                })
            }
        }
    }
}

impl CuttingArgs {
    /// `formulate` also says whether the program's optimum is sure to be z_D.
    fn run(
        &self,
        context: &Context,
        formulate: impl Fn(&Instance) -> Result<(Formulation, bool)>,
    ) -> Result<()> {
        protect([&self.file], &self.action.output)?;
        let (mut file, mut output) = self.action.open(if self.relax { RELAXED } else { ANSWER })?;
        let jobs =
            if file.is_some() { vec![self.source.one(&self.file)?] } else { self.source.all(&self.file)? };
        for job in jobs {
            let (mut formulation, complete) = formulate(&job.instance)?;
            if self.relax {
                formulation.model.relax();
            }
            file.take().map(|file| file.save(&formulation.model)).transpose()?;
            let Some(output) = &mut output else { break };
            let answer = self.action.run_highs(&formulation.model, context)?;
            if self.relax {
                output.row(&relaxed_row(&job, &formulation.model, &answer))?;
            } else {
                output.row(&answer_row(&job, &formulation, complete, &answer)?)?;
            }
        }
        output.map_or(Ok(()), Output::finish)
    }
}

fn relaxed_row(job: &Job, model: &Model, answer: &Answer) -> [Cell; RELAXED.len()] {
    let value = answer.best.as_ref().map(|best| (best.1 * 1e6).round() / 1e6);
    let (name, status) = (job.name.as_str(), answer.verdict());
    [name.into(), value.into(), status.into(), model.variables.len().into(), model.rows.len().into()]
}

fn answer_row(
    job: &Job,
    formulation: &Formulation,
    complete: bool,
    answer: &Answer,
) -> Result<[Cell; ANSWER.len()]> {
    let plan = answer.best.as_ref().map(|best| formulation.plan(&job.instance, &best.0)).transpose()?;
    let bins = plan.as_ref().map(|plan| plan.iter().map(|cut| cut.1).sum::<u64>());
    let bound = answer.lower_bound.filter(|_| complete).map(|bound| (bound - BOUND_TOLERANCE).ceil() as u64);
    if complete
        && (answer.status == Status::Infeasible || bins.zip(bound).is_some_and(|(bins, bound)| bins < bound))
    {
        return Err(Error::failure(
            "HiGHS contradicts itself: the numbers are too large for it; use `solve`",
        ));
    }
    let status = match answer.status {
        Status::Optimal if !complete => "restricted",
        _ if bins.is_some() && bins == bound => "optimal",
        _ => answer.verdict(),
    };
    let cuts =
        plan.map(|plan| plan.iter().map(|(pattern, times)| spell(job, pattern, *times)).collect::<Cell>());
    let Model { variables, rows, .. } = &formulation.model;
    let name = job.name.as_str();
    Ok([
        name.into(),
        bins.into(),
        bound.into(),
        status.into(),
        variables.len().into(),
        rows.len().into(),
        cuts.into(),
    ])
}
