//! `nearest`: the games whose power is closest to given shares.

use crate::cli::Context;
use crate::cli::filter::FilterArgs;
use crate::cli::input::table::TableArgs;
use crate::cli::input::voters as input;
use crate::cli::output::OutputArgs;
use crate::nearest::{Index, Nearest, Norm};
use crate::{Error, Result};

/// Find the games whose voting power is closest to given shares
///
/// No game with one voter for each share is nearer than those listed. It needs no store. Lists follow
/// the order of the shares. The distance is an exact fraction, or is rounded to 12 decimals where roots occur.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb nearest --index banzhaf 5,3,2,1
  wsgdb nearest --index shapley-shubik --norm max -k 3 France:68,Italy:59,Belgium:12
  wsgdb nearest --index banzhaf --sqrt --proper populations.csv")]
pub(in crate::cli) struct Args {
    /// Up to 10 shares, which need not add up to 1, or a table of names and shares
    #[arg(value_name = "SHARES", allow_negative_numbers = true)]
    shares: Vec<String>,
    /// The measure of power
    #[arg(long, value_name = "NAME", default_value = "banzhaf", ignore_case = true)]
    index: Index,
    /// The measure of distance
    #[arg(long, value_name = "NAME", default_value = "l1", ignore_case = true)]
    norm: Norm,
    /// How many games to list, up to 100,000
    #[arg(short = 'k', long, value_name = "K", default_value_t = 10)]
    limit: usize,
    /// Aim at the square roots of the shares (Penrose's rule)
    #[arg(long)]
    sqrt: bool,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    filter: FilterArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    input::protect_from(&args.shares, &args.output)?;
    let what = if args.sqrt { "population" } else { "share" };
    let electorates = input::electorates(&args.shares, &args.table, what, context)?;
    let [voters] = &electorates[..] else {
        let count = electorates.len();
        return Err(Error::input(format!(
            "the table has {count} lists of shares; pick one with --where COLUMN=VALUE"
        )));
    };
    let [shares] = &voters.columns[..] else {
        return Err(Error::input("`nearest` aims at one list of shares; give --column once"));
    };
    let mut nearest = Nearest::new(&shares.numbers, args.index, args.norm)?.filter(args.filter.resolve()?);
    if args.sqrt {
        nearest = nearest.sqrt();
    }
    if let Some(names) = &voters.names {
        nearest = nearest.names(names.clone());
    }
    args.output.open(&nearest.columns())?.save(nearest.rows(args.limit, context)?)
}
