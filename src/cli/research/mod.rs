//! The commands for non-IRUP research.

mod equivalent;
#[cfg(feature = "highs")]
mod family;
mod full_class;
#[cfg(feature = "highs")]
mod max_gap;
#[cfg(feature = "highs")]
mod model;

use super::Context;
use crate::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Equivalent(equivalent::Args),
    #[cfg(feature = "highs")]
    Family(family::Args),
    #[cfg(feature = "highs")]
    Model(model::Args),
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Equivalent(args) => args.run(context),
            #[cfg(feature = "highs")]
            Self::Family(args) => args.run(context),
            #[cfg(feature = "highs")]
            Self::Model(args) => args.run(context),
        }
    }
}
