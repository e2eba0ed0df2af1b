//! The commands that need HiGHS.

mod batch;
mod family;
mod irup;
mod model;
mod solve;

use crate::{Context, Result};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Solve(solve::Args),
    Irup(irup::Args),
    Family(family::Args),
    Model(model::Args),
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Solve(args) => args.run(context),
            Self::Irup(args) => args.run(context),
            Self::Family(args) => args.run(context),
            Self::Model(args) => args.run(context),
        }
    }
}
