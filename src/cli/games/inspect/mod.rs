//! `inspect`: all about one class or game, or about each of many.

mod class;
mod game;

use itertools::Itertools;
use rayon::prelude::*;

use crate::cli::Context;
use crate::cli::input::voters as input;
use crate::cli::output::OutputArgs;
use crate::input::text::{Text, quoted};
use crate::input::voters::{Body, Quota, Subject, subjects};
use crate::output::{Cell, Column, Format, Kind};
use crate::power::MAX_LISTED;
use crate::{Error, Result};

/// The inputs that are worked on side by side, before their rows are written.
const BATCH: usize = 256;
/// A table leaves out longer lists of lists, unless `--columns` asks for them.
const MOST_SHOWN: usize = 60;

/// Show all about a class or a game, with no store
///
/// A class may have up to 16 items. A game of up to 16 voters gets every column, and a larger one gets its
/// exact indices and a note of what was left out. Lists follow the order in which the voters were typed.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb inspect 30:6,6,10,10,11,15
  wsgdb inspect '[12; France:4, Germany:4, Italy:4, Belgium:2, Netherlands:2, Luxembourg:1]'
  wsgdb inspect --quota 2/3 --by-voter council.csv
  wsgdb export -n 4 | wsgdb inspect --columns quota,weights,dual")]
pub(in crate::cli) struct Args {
    /// Classes or games, or a file or - with one a line. With --quota: weights, or a CSV file of names and weights
    #[arg(value_name = "X", allow_negative_numbers = true)]
    input: Vec<String>,
    /// What wins: a weight such as 270, a share such as 2/3 or 65%, majority, or unanimity
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    quota: Option<String>,
    /// The column of the file that has the weights
    #[arg(long, value_name = "NAME", requires = "quota")]
    column: Option<String>,
    /// The columns to write, separated by commas [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    columns: Vec<String>,
    /// Write a row for each voter of a game, with its weight and power
    #[arg(long)]
    by_voter: bool,
    #[command(flatten)]
    output: OutputArgs,
}

/// The cells of one row by the names of their columns. Those that are absent are missing.
#[derive(Default)]
struct Row(Vec<(&'static str, Cell)>);

impl Row {
    fn set(&mut self, name: &'static str, cell: impl Into<Cell>) {
        self.0.push((name, cell.into()));
    }

    fn cells(mut self, columns: &[Column]) -> Vec<Cell> {
        let mut take = |column: &Column| {
            let place = self.0.iter().position(|(name, _)| *name == column.name);
            place.map_or(Cell::Missing, |place| self.0.swap_remove(place).1)
        };
        columns.iter().map(&mut take).collect()
    }
}

/// Whether any of these columns is to be written. Dear ones are computed only then.
fn wants(columns: &[Column], names: &[&str]) -> bool {
    columns.iter().any(|column| names.contains(&column.name))
}

/// The inputs. Many are kept as text, which takes far less memory than their exact numbers.
enum Inputs {
    Body(Body),
    Typed { file: Option<Text>, lines: Vec<(usize, String)> },
}

impl Inputs {
    fn read(args: &Args, context: &Context) -> Result<Self> {
        if let Some(quota) = &args.quota {
            let has_quota = |word: &String| word.starts_with('[') && Subject::parse(word).is_ok();
            if let Some(game) = args.input.iter().find(|word| has_quota(word)) {
                return Err(Error::input(format!("{} has its own quota; drop --quota", quoted(game))));
            }
            let quota = Quota::parse(quota)?;
            let voters = input::voters(&args.input, args.column.as_deref(), "weight", context)?;
            return Ok(Self::Body(Body::new(&quota, voters)?));
        }
        if let Some(text) = input::file(&args.input, context)? {
            return Ok(Self::Typed { lines: subjects(&text)?, file: Some(text) });
        }
        // Without quotes, the shell splits one input at its spaces.
        let mut lines: Vec<(usize, String)> = Vec::new();
        for word in &args.input {
            let is_open = |line: &str| line.contains('[') && !line.contains(']');
            match lines.last_mut() {
                Some((_, line)) if is_open(line) || !Subject::starts(word) => {
                    *line = format!("{line} {word}")
                }
                _ => lines.push((0, word.clone())),
            }
        }
        Ok(Self::Typed { file: None, lines })
    }

    fn len(&self) -> usize {
        match self {
            Self::Body(_) => 1,
            Self::Typed { lines, .. } => lines.len(),
        }
    }

    /// Runs `work` on one input, and adds its line to a complaint about it.
    fn with<T>(&self, index: usize, work: impl FnOnce(&Subject) -> Result<T>) -> Result<T> {
        match self {
            Self::Body(body) => work(&Subject::Game(body.clone())),
            Self::Typed { file, lines } => {
                let (number, line) = &lines[index];
                Subject::parse(line).and_then(|subject| work(&subject)).map_err(|error| match (error, file) {
                    (Error::Input(cause), Some(file)) => file.error(*number, cause),
                    (error, _) => error,
                })
            }
        }
    }
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    input::protect_from(&args.input, &args.output)?;
    let inputs = Inputs::read(args, context)?;
    // Every input is checked before anything is written.
    let check =
        |index| context.stop.check().and_then(|()| inputs.with(index, |subject| layout(subject, args)));
    let layouts: Vec<&[Column]> = (0..inputs.len()).map(check).try_collect()?;
    let runs = layouts.chunk_by(|a, b| a == b).collect_vec();
    let can_mix = matches!(args.output.format, None | Some(Format::Table | Format::Jsonl | Format::Lines));
    if runs.len() > 1 && (args.output.output.is_some() || !can_mix) {
        return Err(Error::input("classes and games have different columns; inspect them in separate runs"));
    }
    let chosen: Vec<Vec<Column>> = runs.iter().map(|run| choose(run[0], &args.columns)).try_collect()?;
    let mut start = 0;
    for (run, columns) in runs.iter().zip(chosen) {
        write(&inputs, start..start + run.len(), &columns, args, context)?;
        start += run.len();
    }
    Ok(())
}

/// All the columns that there are for a subject, if it is within the limits.
fn layout(subject: &Subject, args: &Args) -> Result<&'static [Column]> {
    match subject {
        Subject::Class(_) if args.by_voter => {
            Err(Error::input("--by-voter is for games, and this is a class"))
        }
        Subject::Class(class) if class.n() > MAX_LISTED => Err(Error::input(format!(
            "the class has {} items, and the limit is {MAX_LISTED}; `wsgdb solve` takes larger instances",
            class.n()
        ))),
        Subject::Class(_) => Ok(class::COLUMNS),
        Subject::Game(_) if args.by_voter => Ok(game::VOTER_COLUMNS),
        Subject::Game(_) => Ok(game::COLUMNS),
    }
}

fn choose(all: &[Column], names: &[String]) -> Result<Vec<Column>> {
    if names.is_empty() || names.iter().any(|name| name == "all") {
        return Ok(all.to_vec());
    }
    let find = |name: &String| {
        all.iter().copied().find(|column| column.name == name).ok_or_else(|| {
            let names = all.iter().map(|column| column.name).join(", ");
            Error::input(format!("there is no column {}; choose from {names}", quoted(name)))
        })
    };
    names.iter().unique().map(find).collect()
}

fn write(
    inputs: &Inputs,
    run: std::ops::Range<usize>,
    columns: &[Column],
    args: &Args,
    context: &Context,
) -> Result<()> {
    let mut output = args.output.open(columns)?;
    let is_overview = output.is_table() && args.columns.is_empty() && !args.by_voter;
    if is_overview {
        output = output.in_blocks();
    }
    let rows_of = |subject: &Subject| match subject {
        Subject::Class(class) => Ok(vec![class::row(class, columns, &context.stop)?]),
        Subject::Game(body) if args.by_voter => game::voter_rows(body, context),
        Subject::Game(body) => Ok(vec![game::row(body, columns, context)?]),
    };
    let progress = (run.len() > BATCH).then(|| context.progress("inspect", "inputs", 0, run.len() as u64));
    for start in run.clone().step_by(BATCH) {
        let batch = (start..run.end.min(start + BATCH)).into_par_iter();
        let results: Vec<Result<Vec<Row>>> = batch.map(|index| inputs.with(index, rows_of)).collect();
        progress.iter().for_each(|progress| progress.advance(results.len() as u64, results.len() as u64));
        for row in results.into_iter().flatten_ok() {
            let mut cells = row?.cells(columns);
            if is_overview {
                cells.iter_mut().zip(columns).for_each(|(cell, column)| abridge(cell, column));
            }
            output.row(&cells)?;
        }
        context.stop.check()?;
    }
    output.finish()
}

fn abridge(cell: &mut Cell, column: &Column) {
    let size = match cell {
        Cell::List(items) if column.kind == Kind::INT_LISTS && items.len() > MOST_SHOWN => {
            items.len().to_string()
        }
        Cell::Text(digits) if column.name == "truth_table" && digits.len() > 256 => {
            format!("{} digits", digits.len())
        }
        _ => return,
    };
    *cell = format!("({size}, shown by --columns {})", column.name).into();
}

/// Sets of voters or items, numbered from 1, in the order of their masks.
fn sets(masks: impl Iterator<Item = u32>) -> Cell {
    masks
        .sorted_unstable()
        .map(|mask| crate::power::members(mask).map(|member| member + 1).collect::<Cell>())
        .collect()
}
