//! `wsgdb report`

use std::path::PathBuf;

use crate::cli::Context;
use crate::output::Destination;
use crate::query::Query;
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
    if let Some((n, z_d)) = args.plot {
        let mut groups = Query::new(n.into()).run(&store, &context.stop)?.groups()?;
        groups.retain(|group| group.z_d == u32::from(z_d));
        return destination.save(report::plot(n.into(), z_d.into(), &groups)?);
    }
    for size in store.sizes().iter().filter(|size| !size.is_complete()) {
        context.warn(format_args!(
            "n = {} is unfinished, so the report leaves it out: {}",
            size.n(),
            size.progress()
        ));
    }
    destination.save(report::page(&store, &context.stop)?)
}
