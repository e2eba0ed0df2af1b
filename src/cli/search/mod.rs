//! The search for large gaps, and the check of its certificates.

mod check;
mod run;
mod show;

pub(super) use show::show;

use super::Context;
use crate::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Search(run::Args),
    Check(check::Args),
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Search(args) => run::run(&args, context),
            Self::Check(args) => check::run(&args, context),
        }
    }
}
