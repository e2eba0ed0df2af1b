//! The commands for one cutting stock instance.

#[cfg(feature = "highs")]
mod drawing;
#[cfg(feature = "highs")]
mod irup;
#[cfg(feature = "highs")]
pub(super) mod session;
#[cfg(feature = "highs")]
mod solve;

use super::Context;
use crate::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Solve a cutting stock instance exactly, with both LP bounds and a cutting plan
    #[cfg(feature = "highs")]
    Solve(solve::Args),
    /// Try to prove that an instance lacks the integer round-up property, by Kartak's test
    #[cfg(feature = "highs")]
    Irup(irup::Args),
}

impl Command {
    #[cfg_attr(not(feature = "highs"), expect(unused_variables))]
    pub(super) fn run(self, context: &Context) -> Result<()> {
        match self {
            #[cfg(feature = "highs")]
            Self::Solve(args) => solve::run(args, context),
            #[cfg(feature = "highs")]
            Self::Irup(args) => irup::run(args, context),
        }
    }
}
