//! `export`: every weighted game on n voters, from the store.

mod field;
mod filter;
mod scan;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::cli::Context;
use crate::cli::output::OutputArgs;
use crate::cli::store::GroupOutput;
use crate::model::{Fraction, Range};
use crate::output::{Column, Kind, Output};
use crate::power::StoredGame;
use crate::store::Store;
use crate::{Error, Result};
use field::{Field, RowWriter, Scalar};
use filter::{Filter, FilterArgs};
use scan::{Games, Piece};

/// The classes in one chunk of rows that list coalitions. It keeps a chunk to a few megabytes.
const LONG_ROWS: u32 = 2048;

/// List every weighted game on N voters, with its minimal representation
///
/// Each game comes once, those with null voters and passers too, and always in the same order. The store
/// must hold the classes of sizes 1 to N: run `wsgdb enumerate N` first.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb export -n 6 --columns quota,weights,banzhaf -o games.parquet
  wsgdb export -n 7 --decisive --without null --format lines
  wsgdb export -n 7 --homogeneous --group-by types")]
pub(in crate::cli) struct Args {
    /// The number of voters, from 1 to 9
    #[arg(short, value_name = "N")]
    n: usize,
    /// The columns to write, separated by commas
    #[arg(long, value_name = "NAMES", value_delimiter = ',', default_value = "n,quota,weights")]
    #[arg(value_parser = column_parser())]
    columns: Vec<Choice>,
    /// Stop after K games
    #[arg(long, value_name = "K", conflicts_with = "sample")]
    limit: Option<u64>,
    /// K different games drawn at random, up to ten million
    #[arg(long, value_name = "K")]
    sample: Option<u64>,
    /// Makes a sample repeatable [default: a new one, shown on standard error]
    #[arg(long, value_name = "S", requires = "sample")]
    seed: Option<u64>,
    /// Only count the games
    #[arg(long, conflicts_with_all = ["columns", "group_by", "limit", "sample"])]
    count: bool,
    /// Count the games by columns that have one number or truth value
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with_all = ["columns", "limit"])]
    #[arg(value_parser = key_parser())]
    group_by: Vec<Field>,
    #[command(flatten)]
    filter: FilterArgs,
    #[command(flatten)]
    output: OutputArgs,
}

/// One field, or all.
#[derive(Clone, Copy)]
struct Choice(Option<Field>);

fn column_parser() -> impl TypedValueParser<Value = Choice> {
    let names = Field::value_variants().iter().filter_map(Field::to_possible_value);
    PossibleValuesParser::new(names.chain([PossibleValue::new("all").help("All of these")]))
        .map(|name| Choice(Field::from_str(&name, false).ok()))
}

fn key_parser() -> impl TypedValueParser<Value = Field> {
    let keys = Field::value_variants().iter().filter(|field| field.is_scalar());
    PossibleValuesParser::new(keys.map(|field| field.column().name))
        .try_map(|name| Field::from_str(&name, false))
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    if !(1..=StoredGame::MAX_VOTERS).contains(&args.n) {
        let (n, most) = (args.n, StoredGame::MAX_VOTERS);
        return Err(Error::input(format!("a store has the games on 1 to {most} voters, not {n}")));
    }
    let filter = args.filter.resolve(args.n)?;
    if args.count {
        let mut output = args.output.open(&[Column::new("count", Kind::Int)])?;
        output.row(&[select(args, filter, context, |games, _| games.count())?.into()])?;
        output.finish()
    } else if args.group_by.is_empty() {
        let all =
            |choice: &Choice| choice.0.map_or_else(|| Field::value_variants().to_vec(), |field| vec![field]);
        let fields = args.columns.iter().flat_map(all).collect_vec();
        let mut output = args.output.open(&columns(&fields, "--columns")?)?;
        select(args, filter, context, |mut games, limit| {
            if fields.iter().any(|field| field.is_long()) {
                games.set_piece(LONG_ROWS);
            }
            if args.output.output.is_none() && io::stdout().is_terminal() {
                games.hide_progress();
            }
            list(&games, &fields, limit, &mut output, context)
        })?;
        output.finish()
    } else {
        let output = GroupOutput::open(&args.output, &columns(&args.group_by, "--group-by")?)?;
        let groups = select(args, filter, context, |games, _| groups(&games, &args.group_by, context))?;
        let cells =
            |keys: Vec<Scalar>| args.group_by.iter().zip(keys).map(|(field, key)| field.cell(key)).collect();
        output.finish(groups.into_iter().map(|(keys, count)| (cells(keys), count)).collect())
    }
}

fn columns(fields: &[Field], flag: &str) -> Result<Vec<Column>> {
    match fields.iter().duplicates().next() {
        Some(field) => Err(Error::input(format!("{flag} names {} twice", field.column().name))),
        None => Ok(fields.iter().map(|field| field.column()).collect()),
    }
}

/// Hands `work` the games that were asked for, and the limit if the index could not apply it.
fn select<T>(
    args: &Args,
    mut filter: Filter,
    context: &Context,
    work: impl FnOnce(Games, Option<u64>) -> Result<T>,
) -> Result<T> {
    let store = Store::open(&context.db)?;
    let mut sizes = [args.n].into_iter().chain(filter.sources.iter().map(|(size, _)| *size));
    if let Some(cause) = sizes.find_map(|size| store.unfinished(size)) {
        return Err(Error::failure(cause));
    }
    if filter.needs_largest_gap() {
        filter.set_gap(&Range::default());
        let largest = Games::new(&store, args.n, &filter, context)?.largest_gap()?;
        filter.set_gap(&largest.unwrap_or_default().to_string().parse()?);
    }
    let mut games = Games::new(&store, args.n, &filter, context)?;
    if let Some(k) = args.sample {
        games.keep_sample(&store, k, context.seed(args.seed))?;
    }
    let mut limit = args.limit;
    if let Some(k) = limit.take_if(|_| filter.is_indexed()) {
        games.keep_first(k)?;
    }
    work(games, limit)
}

/// Writes the rows. Under a limit, each piece keeps its games, so that the last can be cut short.
fn list(
    games: &Games,
    fields: &[Field],
    limit: Option<u64>,
    output: &mut Output,
    context: &Context,
) -> Result<()> {
    let encoder = output.encoder();
    let writer = || RowWriter::new(fields, encoder.chunk(), &context.stop);
    let encode = |piece: &mut Piece| {
        let (mut writer, mut kept) = (writer(), Vec::new());
        piece.each(|game, _| {
            match limit {
                Some(limit) if kept.len() as u64 >= limit => return Ok(()),
                Some(_) => kept.push(*game),
                None => {}
            }
            writer.write(game)
        })?;
        Ok((writer.chunk.pack()?, kept))
    };
    let mut left = limit.unwrap_or(u64::MAX);
    games.scan(encode, |(mut packed, kept)| {
        if packed.rows() > left {
            let mut writer = writer();
            kept[..left as usize].iter().try_for_each(|game| writer.write(game))?;
            packed = writer.chunk.pack()?;
        }
        left -= packed.rows();
        output.write(packed)?;
        Ok(if left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })
}

/// The number of games for each list of keys, in rising order. A missing key comes first.
fn groups(games: &Games, fields: &[Field], context: &Context) -> Result<Vec<(Vec<Scalar>, u64)>> {
    let count = |piece: &mut Piece| {
        let (mut counts, mut keys) = (FxHashMap::<Vec<Scalar>, u64>::default(), vec![None; fields.len()]);
        piece.each(|game, _| {
            for (key, field) in keys.iter_mut().zip(fields) {
                *key = field.scalar(game, &context.stop)?;
            }
            match counts.get_mut(&keys) {
                Some(count) => *count += 1,
                None => drop(counts.insert(keys.clone(), 1)),
            }
            Ok(())
        })?;
        Ok(counts)
    };
    let mut totals = FxHashMap::default();
    games.scan(count, |counts| {
        counts.into_iter().for_each(|(keys, count)| *totals.entry(keys).or_default() += count);
        Ok(ControlFlow::Continue(()))
    })?;
    let values = |keys: &[Scalar]| keys.iter().map(|key| key.map(Fraction::from)).collect_vec();
    Ok(totals.into_iter().sorted_by_cached_key(|(keys, _)| values(keys)).collect())
}
