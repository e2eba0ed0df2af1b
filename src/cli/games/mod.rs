//! The commands for game theorists, and those that describe the program itself.

mod inspect;
mod manual;
mod nearest;

use super::Context;
use crate::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Inspect(Box<inspect::Args>),
    Nearest(Box<nearest::Args>),
    #[command(display_order = 900)]
    Completions(manual::CompletionsArgs),
    #[command(display_order = 900)]
    Man(manual::ManArgs),
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Inspect(args) => inspect::run(&args, context),
            Self::Nearest(args) => nearest::run(&args, context),
            Self::Completions(args) => manual::completions(&args),
            Self::Man(args) => manual::man(&args),
        }
    }
}
