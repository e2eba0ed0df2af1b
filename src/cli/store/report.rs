//! `wsgdb report`

use std::path::PathBuf;

use crate::cli::Context;
use crate::output::Destination;
use crate::report;
use crate::store::Store;
use crate::{Error, Result};

/// Write the store's tables and plots as one HTML page that works offline
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wsgdb report -o report.html\n  wsgdb report --plot 8,3 -o gaps.svg")]
pub(in crate::cli) struct Args {
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write only the plot of the gaps for this size and z_D, as SVG
    #[arg(long, value_name = "N,Z_D", value_parser = parse_plot)]
    plot: Option<(u8, u8)>,
}

fn parse_plot(text: &str) -> Result<(u8, u8)> {
    let numbers =
        text.split_once(',').and_then(|(n, z_d)| n.trim().parse().ok().zip(z_d.trim().parse().ok()));
    let numbers = numbers.filter(|&(n, z_d)| (1..=n).contains(&z_d));
    numbers.ok_or_else(|| Error::input("write the size and a z_D from 1 to the size, such as 8,3"))
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let destination = Destination::open(args.output.as_deref())?;
    let store = Store::open(&context.db)?;
    destination.save(match args.plot {
        Some((n, z_d)) => report::plot(&store, n.into(), z_d.into(), context)?,
        None => report::page(&store, context)?,
    })
}
