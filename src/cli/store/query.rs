//! `wsgdb query` and `wsgdb export`: one set of flags, for classes and for games.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::Result;
use crate::cli::Context;
use crate::cli::count::require_distinct;
use crate::cli::filter::FilterArgs;
use crate::cli::groups::GroupOutput;
use crate::cli::output::OutputArgs;
use crate::model::Shard;
use crate::query::{Answer, Field, Query, Subject};

#[derive(clap::Subcommand)]
pub(in crate::cli) enum Command {
    /// List, count, group or sample the classes of one size
    ///
    /// Up to 100,000 rows (1,000 for n = 9) are sorted by label. More come in the store's order, which is the
    /// same for every run. Sizes up to 8 need no store, and --compute needs none up to 10.
    #[command(after_help = "Examples:
  wsgdb query -n 8 --gap max
  wsgdb query -n 8 --zd 3 --gap 9/10: -o large-gaps.csv
  wsgdb query -n 8 --group-by z_d
  wsgdb query -n 7 --top 3 --by capacity
  wsgdb query -n 6 --sample 3 --seed 1 --columns label,maximal_patterns")]
    #[command(mut_arg("columns", |arg| arg.value_parser(names(Subject::Classes))))]
    Query(Box<Args>),
    /// List, count, group or sample the weighted games on N voters
    ///
    /// Each game comes once, in its minimal representation, those with null voters and passers too, and always
    /// in the same order. Sizes up to 8 need no store, and --compute needs none up to 10.
    #[command(after_help = "Examples:
  wsgdb export -n 6 --columns quota,weights,banzhaf -o games.parquet
  wsgdb export -n 7 --decisive --without null --format lines
  wsgdb export -n 7 --homogeneous --group-by types
  wsgdb export -n 10 --compute --decisive --limit 5")]
    #[command(mut_arg("columns", |arg| arg.value_parser(names(Subject::Games))))]
    Export(Box<Args>),
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("extremes").requires("by").conflicts_with_all(["count", "group_by", "sample"]))]
#[command(group = clap::ArgGroup::new("counts").conflicts_with_all(["columns", "limit"]))]
pub(in crate::cli) struct Args {
    /// The number of items or voters
    #[arg(short, value_name = "N")]
    n: usize,
    /// The columns to write, separated by commas
    #[arg(long, value_name = "NAMES", value_delimiter = ',', ignore_case = true)]
    columns: Vec<String>,
    /// Only the first K rows
    #[arg(long, value_name = "K")]
    limit: Option<u64>,
    /// K different rows drawn at random, up to ten million
    #[arg(long, value_name = "K")]
    sample: Option<u64>,
    /// Makes a sample repeatable [default: a new one, shown on standard error]
    #[arg(long, value_name = "S", requires = "sample")]
    seed: Option<u64>,
    /// The K rows, up to a million, with the largest values of the column --by
    #[arg(long, value_name = "K", group = "extremes")]
    top: Option<u64>,
    /// The K rows with its least values
    #[arg(long, value_name = "K", group = "extremes")]
    bottom: Option<u64>,
    /// The column for --top or --bottom
    #[arg(long, value_name = "COLUMN", requires = "extremes")]
    by: Option<Field>,
    /// Only count the rows
    #[arg(long, group = "counts", conflicts_with = "sample")]
    count: bool,
    /// Count the rows by columns that have one number or truth value
    #[arg(long, value_name = "NAMES", value_delimiter = ',', group = "counts")]
    group_by: Vec<Field>,
    /// Answer from an unfinished size, with a warning
    #[arg(long, conflicts_with = "compute")]
    partial: bool,
    /// Take the rows from the engine, with no store, for N up to 10
    #[arg(long)]
    compute: bool,
    /// Compute only share I of M
    #[arg(long, value_name = "I/M", requires = "compute")]
    shard: Option<Shard>,
    /// Record the counts of each finished unit in this file, and resume from it. `merge` joins such files
    #[arg(long, value_name = "FILE", requires_all = ["compute", "counts"], conflicts_with = "sample")]
    ledger: Option<PathBuf>,
    #[command(flatten)]
    filter: FilterArgs,
    #[command(flatten)]
    output: OutputArgs,
}

fn names(subject: Subject) -> PossibleValuesParser {
    let name = |field: &Field| match field {
        Field::ZD | Field::ZC => {
            PossibleValue::new(field.name()).alias(if *field == Field::ZD { "zd" } else { "zc" })
        }
        _ => PossibleValue::new(field.name()),
    };
    let names = subject.fields().iter().map(|field| name(field).help(field.help()));
    PossibleValuesParser::new(names.chain([PossibleValue::new("all").help("All of these")]))
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Query(args) => args.run(Subject::Classes, context),
            Self::Export(args) => args.run(Subject::Games, context),
        }
    }
}

impl Args {
    fn run(&self, subject: Subject, context: &Context) -> Result<()> {
        let query =
            Query::of(subject, self.n).filter(self.filter.resolve()?).shard(self.shard.unwrap_or_default());
        let query = if self.partial { query.partial() } else { query };
        let query = match (self.by, self.top, self.bottom) {
            (Some(field), Some(k), _) => query.top(k, field),
            (Some(field), _, Some(k)) => query.bottom(k, field),
            _ => query,
        };
        if self.count || !self.group_by.is_empty() {
            return self.write_counts(&query, context);
        }
        let mut fields = subject.parse_fields(&self.columns)?;
        fields.extend(self.by.filter(|by| self.columns.is_empty() && !subject.usual_fields().contains(by)));
        let mut output = self.output.open(&Field::columns(&fields)?)?;
        // Rows on a terminal are their own progress, and a bar would be drawn over them.
        let in_sight = self.output.output.is_none() && io::stdout().is_terminal();
        self.answer(&query, context, |answer| {
            let answer = if in_sight { answer.without_progress() } else { answer };
            answer.page(0, self.limit.unwrap_or(u64::MAX)).write(&fields, &mut output)
        })?;
        output.finish()
    }

    fn write_counts(&self, query: &Query, context: &Context) -> Result<()> {
        require_distinct(&self.output.output, &self.ledger)?;
        let is_whole =
            !self.partial && self.sample.is_none() && self.shard.is_none_or(|shard| shard.count() == 1);
        let output = GroupOutput::open(&self.output, &self.group_by, is_whole)?;
        output.finish(match &self.ledger {
            Some(ledger) => query.count_with_ledger(&self.group_by, ledger, context)?,
            None => self.answer(query, context, |answer| answer.count_by(&self.group_by))?,
        })
    }

    fn answer<T>(
        &self,
        query: &Query,
        context: &Context,
        work: impl FnOnce(Answer) -> Result<T>,
    ) -> Result<T> {
        let store = if self.compute {
            None
        } else {
            query.open_store(context.is_db_named.then_some(&context.db), context)?
        };
        let answer =
            store.as_ref().map_or_else(|| query.compute(context), |store| query.ask(store, context))?;
        work(match self.sample {
            Some(k) => answer.sample(k, context.seed(self.seed))?,
            None => answer,
        })
    }
}
