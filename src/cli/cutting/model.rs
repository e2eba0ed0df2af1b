//! `wsgdb model`

use std::path::PathBuf;
use std::time::Duration;

use super::batch::write_rows;
use crate::cli::context::seconds;
use crate::cli::input::source::SourceArgs;
use crate::cli::output::protect;
use crate::output::{Compression, Destination, Format, Output};
use crate::programs::{Formulation, IntegerProgram, MaxGap, Subpatterns};
use crate::rows::Column;
use crate::{Context, Error, Result};

/// Write an integer program as an LP or MPS file, or solve it with HiGHS
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb model arc-flow 30:6,6,6,6,10,10,15 -o fieldhouse.lp
  wsgdb model max-gap 5 3 --solve")]
pub(in crate::cli) struct Args {
    #[command(subcommand)]
    program: ProgramArgs,
    /// Run HiGHS on the program, and decode and check its answer
    #[arg(long, global = true)]
    solve: bool,
    /// Stop building and solving each program after so many seconds
    #[arg(long, global = true, value_name = "S", value_parser = seconds, requires = "solve", allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Write to this file. With --solve it takes the answer, unless it ends in .lp or .mps
    #[arg(short, long, global = true, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format [default: what the extension of -o says, or else lp, or with --solve table]
    #[arg(long, global = true, value_name = "NAME", ignore_case = true)]
    format: Option<Form>,
}

#[derive(clap::Subcommand)]
enum ProgramArgs {
    /// The class of least z_C among those of N items with z_D >= K. Its gap is at least K minus the optimum
    #[command(
        after_help = "Examples:\n  wsgdb model max-gap 6 3 -o gap.mps\n  wsgdb model max-gap 5 --solve"
    )]
    MaxGap {
        /// The number of items, up to 12
        #[arg(value_parser = clap::value_parser!(u8).range(1..=MaxGap::MAX_ITEMS as i64))]
        n: u8,
        /// The least z_D [default with --solve: each from 1 to N]
        k: Option<u8>,
        /// The big M, which also bounds the capacity [default: the paper's]
        #[arg(long, value_name = "M", value_parser = clap::value_parser!(u64).range(1..=MaxGap::MAX_BIG_M))]
        big_m: Option<u64>,
    },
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
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Form {
    Lp,
    Mps,
    Table,
    Csv,
    Jsonl,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let (formulation, CuttingArgs { file, relax, source }) = match self.program {
            ProgramArgs::MaxGap { n, k, big_m } => {
                return self.max_gap(n.into(), k.map(usize::from), big_m, context);
            }
            ProgramArgs::ArcFlow(ref cutting) => (Formulation::ArcFlow, cutting),
            ProgramArgs::GilmoreGomory { full, ref cutting } => {
                (Formulation::GilmoreGomory { full }, cutting)
            }
            ProgramArgs::Subpattern { parts, patterns, strengthen, proper, symmetry, ref cutting } => (
                Formulation::Subpattern(Subpatterns { parts, patterns, strengthen, proper, symmetry }),
                cutting,
            ),
        };
        protect([file], &self.output)?;
        let (form, output) = self.open(Formulation::columns(*relax))?;
        let jobs =
            if form.is_some() { vec![source.job(file, context)?] } else { source.jobs(file, context)? };
        self.save(form, || formulation.program(&jobs[0].instance, *relax, context))?;
        let Some(mut output) = output else { return Ok(()) };
        let rows = jobs.iter().map(|job| formulation.row(job, *relax, self.time_limit, context));
        write_rows("model", rows, &mut output, context)?;
        output.finish().and(context.stop.check())
    }

    fn max_gap(&self, n: usize, k: Option<usize>, big_m: Option<u64>, context: &Context) -> Result<()> {
        let (form, output) = self.open(MaxGap::COLUMNS)?;
        // A file holds one program, so there a missing K is refused like K = 0.
        let all = k.or(form.map(|_| 0)).map_or(1..=n, |k| k..=k);
        let programs = all.map(|k| MaxGap::new(n, k, big_m)).collect::<Result<Vec<_>>>()?;
        self.save(form, || programs[0].program(context))?;
        let Some(mut output) = output else { return Ok(()) };
        write_rows(
            "model",
            programs.iter().map(|one| one.row(self.time_limit, context)),
            &mut output,
            context,
        )?;
        output.finish().and(context.stop.check())
    }

    /// The format of the program, if that is to be written, and where the answer goes.
    fn open(&self, columns: &[Column]) -> Result<(Option<Form>, Option<Output>)> {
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
        let answer = || Output::open(path.filter(|_| form.is_none()), rows, columns, None);
        Ok((form.or((!self.solve).then_some(Form::Lp)), self.solve.then(answer).transpose()?))
    }

    fn save(&self, form: Option<Form>, build: impl Fn() -> Result<IntegerProgram>) -> Result<()> {
        let Some(form) = form else { return Ok(()) };
        let file = Destination::open(self.output.as_deref())?;
        file.save(if form == Form::Mps { build()?.to_mps() } else { build()?.to_lp() })
    }
}
