//! `wsgdb family`

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::cli::Context;
use crate::cli::context::seconds;
use crate::cli::cutting::session::{ANSWER, answer, with_pulse};
use crate::cli::input::source::{SourceArgs, instance_file};
use crate::cli::output::{OutputArgs, protect};
use crate::cutting::{self, Instance, Relaxation};
use crate::model::Range;
use crate::output::{Column, Destination, Kind};
use crate::research::families;
use crate::research::full_class::FullClass;
use crate::research::patterns::Pattern;
use crate::{Error, Result};

/// The most choices of parameters in one run.
const MAX_MEMBERS: u64 = 100_000;

/// These follow [`ANSWER`].
const DETAILS: &[Column] = &[
    Column::new("irup", Kind::Bool),
    Column::new("capacity", Kind::Int),
    Column::new("lengths", Kind::INTS),
    Column::new("demands", Kind::INTS),
];

type Values = RangeInclusive<u64>;

/// Build non-IRUP instances: one as a file that `solve` reads, or a range as a table of their gaps
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wsgdb family nica 3 4 11 -o nica.txt\n  wsgdb family divisible 1:5")]
pub(in crate::cli) struct Args {
    #[command(subcommand)]
    family: Family,
}

#[derive(clap::Subcommand)]
enum Family {
    /// Nica's family: the lengths are 1/K of the stock, for pairwise coprime K
    #[command(after_help = "Example:\n  wsgdb family nica 3 4 5:20")]
    Nica {
        /// Three or more rising numbers or ranges
        #[arg(required = true, value_parser = values, value_delimiter = ',')]
        k: Vec<Values>,
        #[command(flatten)]
        members: MemberArgs,
    },
    /// The lengths are 1/3P, 1/(3P+1) and 1/(9P+2) of the stock
    #[command(after_help = "Example:\n  wsgdb family divisible 1:5")]
    Divisible {
        /// A number or a range, from 1 up
        #[arg(value_parser = values)]
        p: Values,
        #[command(flatten)]
        members: MemberArgs,
    },
    /// Nine pieces, of length T to T+16, that fill three bins exactly, but from T = 7 on need four
    #[command(after_help = "Example:\n  wsgdb family triples 20:25")]
    Triples {
        /// A number or a range, from 1 up
        #[arg(value_parser = values)]
        t: Values,
        #[command(flatten)]
        members: MemberArgs,
    },
    /// Theorem 8 of Rietz, Scheithauer and Terno: three more lengths, and one more bin
    #[command(
        visible_alias = "theorem8",
        after_help = "Example:\n  wsgdb family extend 60:12,12,19,20,22,30 2:6"
    )]
    Extend {
        #[command(flatten)]
        source: Source,
        /// How many middle pieces fill the stock: a number or a range, from 2 up
        #[arg(value_parser = values)]
        p: Values,
        /// The factor on the source's lengths
        #[arg(long, value_name = "Q", default_value = "2")]
        scale: u64,
        /// Build on the source's own numbers, and not, as the paper does, on its smallest equivalent
        #[arg(long)]
        as_given: bool,
        #[command(flatten)]
        members: MemberArgs,
    },
    /// A (1,K)-instance: the longest piece fits once, and each other K times
    #[command(after_help = "Example:\n  wsgdb family lift 60:12,12,19,20,22,30 10:14")]
    Lift {
        #[command(flatten)]
        source: Source,
        /// A number or a range [default: the least possible]
        #[arg(value_parser = values)]
        k: Option<Values>,
        #[command(flatten)]
        members: MemberArgs,
    },
    /// A (K,K+1)-instance: each piece fits K or K+1 times
    #[command(after_help = "Example:\n  wsgdb family shift 60:12,12,19,20,22,30 4:8")]
    Shift {
        #[command(flatten)]
        source: Source,
        /// A number or a range [default: the least possible]
        #[arg(value_parser = values)]
        k: Option<Values>,
        #[command(flatten)]
        members: MemberArgs,
    },
    /// Raise the demands by the patterns of an optimal LP solution
    #[command(after_help = "Example:\n  wsgdb family raise 30:6,6,6,6,10,10,15 0:3")]
    Raise {
        #[command(flatten)]
        source: Source,
        /// How often each pattern is added: a number or a range
        #[arg(value_parser = values, default_value = "1")]
        times: Values,
        /// Add only these patterns, numbered from 1 with the longest pieces first [default: all]
        #[arg(long, value_name = "J,..", value_delimiter = ',')]
        patterns: Vec<usize>,
        #[command(flatten)]
        members: MemberArgs,
    },
}

#[derive(clap::Args)]
struct Source {
    /// The instance to build on: a file, - for standard input, or a class like 30:6,6,10,10,11,15
    file: PathBuf,
    #[command(flatten)]
    reading: SourceArgs,
}

#[derive(clap::Args)]
struct MemberArgs {
    /// Give the table of gaps even for one member. A range or a format does so too
    #[arg(long)]
    gaps: bool,
    /// Also write each member of the table into this folder, as NAME.txt
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
    /// Stop solving each member after this many seconds, and give what is proven by then
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    output: OutputArgs,
}

fn values(text: &str) -> Result<Values> {
    let values = text.parse::<Range>()?.wholes();
    if values.is_empty() || text.trim_start().starts_with(':') || values.end() - values.start() >= MAX_MEMBERS
    {
        return Err(Error::input(format!(
            "give a whole number, or a range like 2:6 of at most {MAX_MEMBERS}"
        )));
    }
    Ok(values)
}

/// An instance to build on, with what its unrestricted LP says.
struct Base {
    instance: Instance,
    /// The LP value, rounded up.
    bins: u64,
    patterns: Vec<Pattern>,
}

impl Source {
    fn read(&self, members: &MemberArgs, context: &Context) -> Result<Base> {
        protect([&self.file], &members.output.output)?;
        let instance = self.reading.one(&self.file)?.instance;
        let solution = cutting::relax(&instance, Relaxation::Plain, &context.stop)?;
        let value: BigRational = solution.iter().map(|(_, amount)| amount).sum();
        let bins = value.ceil().to_u64().expect("there are at most as many bins as pieces");
        let patterns = solution.iter().map(|(pattern, _)| pattern.runs().to_vec()).sorted().collect();
        Ok(Base { instance, bins, patterns })
    }
}

/// The smallest instance with the same feasible patterns, which has the same LP.
fn smallest(instance: &Instance, context: &Context) -> Result<Instance> {
    match FullClass::new(instance).and_then(|class| class.smallest()) {
        Ok(smallest) if smallest != *instance => {
            let (capacity, lengths) = (smallest.capacity(), smallest.lengths().iter().join(" "));
            context
                .note(format_args!("Building on the smallest equivalent: lengths {lengths} in {capacity}"));
            Ok(smallest)
        }
        Err(Error::Input(limit)) => {
            context.note(format_args!("Building on the source as given: {limit}"));
            Ok(instance.clone())
        }
        same => same,
    }
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        match self.family {
            Family::Nica { k, members } => {
                let choices = k.iter().try_fold(1u64, |count, k| count.checked_mul(k.end() - k.start() + 1));
                let choices = choices.filter(|&choices| choices <= MAX_MEMBERS).ok_or_else(|| {
                    Error::input(format!("the ranges give over {MAX_MEMBERS} choices; narrow them"))
                })?;
                let all = || k.iter().cloned().multi_cartesian_product();
                let valid = all().filter(|k| families::check_nica(k).is_ok()).collect_vec();
                if valid.is_empty() {
                    all().try_for_each(|k| families::check_nica(&k))?;
                }
                let built =
                    valid.iter().map(|k| Ok((format!("nica-{}", k.iter().join("-")), families::nica(k)?)));
                members.write(built.collect::<Result<_>>()?, choices > 1, context)
            }
            Family::Divisible { p, members } => members.each("divisible", p, families::divisible, context),
            Family::Triples { t, members } => members.each("triples", t, families::triples, context),
            Family::Extend { source, p, scale, as_given, members } => {
                let mut base = source.read(&members, context)?;
                if !as_given {
                    base.instance = smallest(&base.instance, context)?;
                }
                members.each("extend", p, |p| families::extend(&base.instance, base.bins, p, scale), context)
            }
            Family::Lift { source, k, members } => {
                let base = source.read(&members, context)?;
                let least = families::least_lift(&base.instance);
                let lift = |k| families::lift(&base.instance, base.bins, k);
                members.each("lift", k.unwrap_or(least..=least), lift, context)
            }
            Family::Shift { source, k, members } => {
                let base = source.read(&members, context)?;
                let least = families::least_shift(&base.instance);
                let shift = |k| families::shift(&base.instance, base.bins, k);
                members.each("shift", k.unwrap_or(least..=least), shift, context)
            }
            Family::Raise { source, times, patterns, members } => {
                let base = source.read(&members, context)?;
                let numbered = |&number: &usize| {
                    base.patterns.get(number.wrapping_sub(1)).cloned().ok_or_else(|| {
                        Error::input(format!(
                            "the LP's patterns are 1 to {}, not {number}",
                            base.patterns.len()
                        ))
                    })
                };
                let chosen = patterns.iter().map(numbered).collect::<Result<Vec<_>>>()?;
                let added = if chosen.is_empty() { &base.patterns } else { &chosen };
                members.each("raise", times, |times| families::raise(&base.instance, added, times), context)
            }
        }
    }
}

impl MemberArgs {
    fn each(
        &self,
        family: &str,
        values: Values,
        build: impl Fn(u64) -> Result<Instance>,
        context: &Context,
    ) -> Result<()> {
        let built = values.clone().map(|value| Ok((format!("{family}-{value}"), build(value)?)));
        self.write(built.collect::<Result<_>>()?, values.start() < values.end(), context)
    }

    fn write(&self, members: Vec<(String, Instance)>, is_range: bool, context: &Context) -> Result<()> {
        if !(is_range || self.gaps || self.files.is_some() || self.output.asks_for_rows()) {
            return Destination::open(self.output.output.as_deref())?.save(instance_file(&members[0].1));
        }
        let mut output = self.output.open(&[&ANSWER, DETAILS].concat())?;
        if let Some(folder) = &self.files {
            std::fs::create_dir_all(folder)
                .map_err(|error| Error::io(format!("cannot create {}", folder.display()), error))?;
            for (name, instance) in &members {
                context.stop.check()?;
                Destination::open(Some(&folder.join(format!("{name}.txt"))))?
                    .save(instance_file(instance))?;
            }
        }
        let progress = context.progress("family", "members", 0, members.len() as u64);
        for (name, instance) in members {
            let solve = || cutting::solve(&instance, self.time_limit, &context.stop);
            let solution = with_pulse(context, || format!("{name}: still solving"), solve)?;
            context.stop.check()?;
            let details = [
                solution.rounds_up(Relaxation::Plain).into(),
                instance.capacity().into(),
                instance.lengths().into(),
                instance.demands().into(),
            ];
            output.row(&[&answer(&name, &solution)[..], &details].concat())?;
            progress.advance(1, 1);
        }
        drop(progress);
        output.finish()
    }
}
