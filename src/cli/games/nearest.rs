//! `nearest`: the games whose power is closest to given shares.

use crate::Result;
use crate::cli::Context;
use crate::cli::input::voters as input;
use crate::cli::output::OutputArgs;
use crate::input::voters::as_typed;
use crate::output::{Cell, Column, Kind};
use crate::power::{Index, Nearest, Norm};

/// Find the games whose voting power is closest to given shares
///
/// Every game with one voter for each share is tried, so the answer is exact. It needs no store. Lists follow
/// the order of the shares. The distance is an exact fraction, or is rounded to 12 decimals where roots occur.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb nearest --index banzhaf 5,3,2,1
  wsgdb nearest --index shapley-shubik --norm max -k 3 France:68,Italy:59,Belgium:12
  wsgdb nearest --index banzhaf --sqrt populations.csv")]
pub(in crate::cli) struct Args {
    /// Up to 9 shares, which need not add up to 1, or a CSV file of names and shares
    #[arg(value_name = "SHARES", allow_negative_numbers = true)]
    shares: Vec<String>,
    /// The measure of power
    #[arg(long, value_name = "NAME", default_value = "banzhaf", ignore_case = true)]
    index: IndexName,
    /// The measure of distance
    #[arg(long, value_name = "NAME", default_value = "l1", ignore_case = true)]
    norm: NormName,
    /// How many games to list, up to 100,000
    #[arg(short = 'k', long, value_name = "K", default_value_t = 10)]
    limit: usize,
    /// Aim at the square roots of the shares (Penrose's rule)
    #[arg(long)]
    sqrt: bool,
    /// The column of the file that has the shares
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum IndexName {
    Banzhaf,
    #[value(alias = "shapley_shubik", alias = "shapley")]
    ShapleyShubik,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum NormName {
    /// The sum of the differences
    L1,
    /// The root of the sum of their squares
    L2,
    /// The largest difference
    #[value(alias = "linf", alias = "inf", alias = "maximum")]
    Max,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let (index, power) = match args.index {
        IndexName::Banzhaf => (Index::Banzhaf, "banzhaf"),
        IndexName::ShapleyShubik => (Index::ShapleyShubik, "shapley_shubik"),
    };
    let norm = match args.norm {
        NormName::L1 => Norm::L1,
        NormName::L2 => Norm::L2,
        NormName::Max => Norm::Max,
    };
    input::protect_from(&args.shares, &args.output)?;
    let what = if args.sqrt { "population" } else { "share" };
    let voters = input::voters(&args.shares, args.column.as_deref(), what, context)?;
    let nearest = Nearest::new(&voters.numbers, index, norm)?.backend(context.backend);
    let nearest = if args.sqrt { nearest.sqrt() } else { nearest };

    // The flags alone decide the columns and their types.
    let (is_exact, has_square) = (!args.sqrt && norm != Norm::L2, !args.sqrt && norm == Norm::L2);
    let mut columns = vec![
        Column::new("n", Kind::Int),
        Column::new("quota", Kind::Int),
        Column::new("weights", Kind::INTS),
        Column::new("distance", if is_exact { Kind::BigFraction } else { Kind::Float }),
        Column::new(power, Kind::List(&Kind::Fraction)),
    ];
    columns.extend(has_square.then_some(Column::new("distance_squared", Kind::BigFraction)));
    columns.extend(voters.names.as_ref().map(|_| Column::new("names", Kind::List(&Kind::Text))));
    let mut output = args.output.open(&columns)?;

    let progress = context.progress("nearest", "families", 0, nearest.steps()?);
    let found =
        nearest.find_reporting(args.limit, &context.stop, &|families| progress.advance(1, families))?;
    drop(progress);
    let order = voters.order();
    for neighbour in found {
        let (game, exact) = (neighbour.game(), Cell::from(neighbour.exact_distance().cloned()));
        let mut cells = vec![
            game.n().into(),
            game.quota().into(),
            as_typed(&order, game.weights().iter().copied()).into(),
            if is_exact { exact.clone() } else { ((neighbour.distance() * 1e12).round() / 1e12).into() },
            as_typed(&order, neighbour.power().iter().copied()).into(),
        ];
        cells.extend(has_square.then_some(exact));
        cells.extend(voters.names.clone().map(Cell::from));
        output.row(&cells)?;
    }
    output.finish()
}
