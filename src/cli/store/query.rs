//! `wsgdb query`

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use itertools::Itertools;

use super::GroupOutput;
use super::columns::{Field, Row, RowWriter};
use crate::cli::Context;
use crate::cli::output::OutputArgs;
use crate::model::{Fraction, Range};
use crate::output::{Column, Kind, Output};
use crate::query::{Answer, Filter, Gap, Query, Rows, Source};
use crate::store::Store;
use crate::{Error, Result};

/// Rows that a thread encodes at once, where each is long or slow. It bounds memory, and the wait for Ctrl-C.
const PIECE: u32 = 4096;

/// List, count, group or sample the stored classes of one size
///
/// A range is 3, 3:5, 9/10: or :0.5, with its ends included. Up to 100,000 rows (1,000 for n = 9) are sorted
/// by label. More come in the store's order, which is the same for every run.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb query -n 8 --gap max
  wsgdb query -n 8 --zd 3 --gap 9/10: -o large-gaps.csv
  wsgdb query -n 8 --group-by z_d
  wsgdb query -n 6 --sample 3 --seed 1 --columns label,maximal_patterns")]
pub(in crate::cli) struct Args {
    /// The number of items
    #[arg(short, value_name = "N")]
    n: usize,
    /// Only classes that need so many bins
    #[arg(long, value_name = "RANGE", allow_hyphen_values = true)]
    zd: Option<Range>,
    /// Only classes with such a gap, or with `max` the largest among those that pass the other filters
    #[arg(long, value_name = "RANGE", allow_hyphen_values = true)]
    gap: Option<Gap>,
    /// Only classes whose label has such a capacity
    #[arg(long, value_name = "RANGE", allow_hyphen_values = true)]
    capacity: Option<Range>,
    /// Only the first K rows
    #[arg(long, value_name = "K")]
    limit: Option<u64>,
    /// K different rows drawn at random, up to ten million
    #[arg(long, value_name = "K")]
    sample: Option<u64>,
    /// Makes a sample repeatable [default: a new one, shown on standard error]
    #[arg(long, value_name = "S", requires = "sample")]
    seed: Option<u64>,
    /// The columns to show, separated by commas [default: n,capacity,lengths,z_d,z_c,gap]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', ignore_case = true)]
    columns: Vec<Field>,
    /// Show how many classes match
    #[arg(long, conflicts_with_all = ["limit", "sample", "columns", "group_by"])]
    count: bool,
    /// Count by z_d, gap or both, separated by a comma
    #[arg(long, value_name = "KEYS", value_delimiter = ',', ignore_case = true)]
    #[arg(conflicts_with_all = ["limit", "sample", "columns"])]
    group_by: Vec<GroupKey>,
    /// Answer from an unfinished size, with a warning
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
enum GroupKey {
    #[value(name = "z_d", alias = "zd")]
    ZD,
    Gap,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let filter = Filter {
        z_d: args.zd.clone().unwrap_or_default(),
        gap: args.gap.clone().unwrap_or_default(),
        capacity: args.capacity.clone().unwrap_or_default(),
    };
    let query = Query { n: args.n, filter, partial: args.partial };
    query.check()?;
    if args.count {
        let mut output = args.output.open(&[Column::new("count", Kind::Int)])?;
        answer(&query, context, |answer| output.row(&[answer.count()?.into()]))?;
        output.finish()
    } else if args.group_by.is_empty() {
        let fields = if args.columns.is_empty() { Field::USUAL } else { &args.columns };
        let mut output = args.output.open(&columns(fields, "--columns")?)?;
        answer(&query, context, |answer| write_rows(args, context, answer, fields, &mut output))?;
        output.finish()
    } else {
        let field = |key: &GroupKey| if *key == GroupKey::ZD { Field::ZD } else { Field::Gap };
        let keys = columns(&args.group_by.iter().map(field).collect_vec(), "--group-by")?;
        let output = GroupOutput::open(&args.output, &keys)?;
        answer(&query, context, |answer| write_groups(&args.group_by, &answer, output))
    }
}

fn columns(fields: &[Field], flag: &str) -> Result<Vec<Column>> {
    match fields.iter().duplicates().next() {
        Some(field) => Err(Error::input(format!("{flag} names {} twice", field.column().name))),
        None => Ok(fields.iter().map(|field| field.column()).collect()),
    }
}

fn answer(query: &Query, context: &Context, write: impl FnOnce(Answer) -> Result<()>) -> Result<()> {
    let store = Store::open(&context.db)?;
    let answer = query.run(&store, &context.stop)?;
    if let Some(shortfall) = answer.shortfall() {
        context.warn(format_args!("this answer is partial: {shortfall}"));
    }
    if let Some(scope) = &answer.search {
        context.note(format_args!("from the search result for {scope}"));
    }
    write(answer)
}

fn write_groups(keys: &[GroupKey], answer: &Answer, output: GroupOutput) -> Result<()> {
    let mut counts = BTreeMap::<Vec<Fraction>, u64>::new();
    for group in answer.groups()? {
        let value =
            |key: &GroupKey| if *key == GroupKey::ZD { i64::from(group.z_d).into() } else { group.gap };
        *counts.entry(keys.iter().map(value).collect()).or_default() += group.count;
    }
    output.finish(
        counts.into_iter().map(|(keys, count)| (keys.into_iter().map_into().collect(), count)).collect(),
    )
}

fn write_rows(
    args: &Args,
    context: &Context,
    mut answer: Answer,
    fields: &[Field],
    output: &mut Output,
) -> Result<()> {
    if let Some(k) = args.sample {
        answer = answer.sample(k, context.seed(args.seed))?;
    }
    let encoder = output.encoder();
    let mut selection = match answer.into_rows(args.limit)? {
        Source::Blocks(selection) => selection,
        Source::List(entries) => {
            let mut writer = RowWriter::new(fields, encoder.chunk());
            return entries.chunks(PIECE as usize).try_for_each(|entries| {
                context.stop.check()?;
                for entry in entries {
                    let (class, z_d, z_c) = (entry.class(), entry.z_d().into(), entry.z_c().into_raw());
                    writer.write(&Row { capacity: class.capacity(), lengths: class.lengths(), z_d, z_c });
                }
                output.write(writer.chunk.pack()?)
            });
        }
    };
    if fields.iter().any(|field| field.is_dear()) {
        selection.set_piece(PIECE);
    }
    // Rows on a terminal are their own progress, and a bar would be drawn over them.
    let in_sight = args.output.output.is_none() && std::io::IsTerminal::is_terminal(&std::io::stdout());
    let progress = (!in_sight).then(|| context.progress("query", "rows", 0, selection.work()));
    let encode = |rows: &Rows| {
        let mut writer = RowWriter::new(fields, encoder.chunk());
        rows.for_each(|label, value, _| {
            let (z_d, z_c) = (value.z_d.into(), (value.z_c.0.into(), value.z_c.1.into()));
            writer.write(&Row { capacity: label.capacity, lengths: label.lengths(), z_d, z_c });
        });
        Ok((writer.chunk.pack()?, rows.work()))
    };
    selection.scan(encode, |(packed, work)| {
        progress.iter().for_each(|progress| progress.advance(work, packed.rows()));
        output.write(packed).map(ControlFlow::Continue)
    })
}
