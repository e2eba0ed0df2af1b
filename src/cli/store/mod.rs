//! The commands that write and read the store.

mod enumerate;
mod info;
mod merge;
mod query;
mod report;
mod verify;

pub(super) use merge::merge;

use super::Context;
use crate::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Enumerate(enumerate::Args),
    Info(info::Args),
    #[command(flatten)]
    Query(query::Command),
    Verify(verify::Args),
    Report(report::Args),
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Enumerate(args) => enumerate::run(&args, context),
            Self::Info(args) => info::run(&args, context),
            Self::Query(command) => command.run(context),
            Self::Verify(args) => verify::run(&args, context),
            Self::Report(args) => report::run(&args, context),
        }
    }
}
