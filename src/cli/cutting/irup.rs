//! `wsgdb irup`

use super::batch::{Sources, write_rows};
use crate::cli::output::{OutputArgs, protect};
use crate::non_irup::KartakTest;
use crate::{Context, Result};

/// Try to prove that an instance lacks the integer round-up property, by Kartak's test
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  wsgdb irup instance.txt\n  wsgdb irup 30:6,6,6,6,10,10,15 --format jsonl"
)]
pub(in crate::cli) struct Args {
    /// Use the unrestricted relaxation along the chain, in place of the stronger proper one
    #[arg(long)]
    plain: bool,
    /// Try this pattern first, given by its lengths, like 650+342
    #[arg(long, value_name = "PATTERN", value_delimiter = '+')]
    first: Vec<String>,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let jobs = self.sources.read(context)?;
        protect(&self.sources.paths, &self.output.output)?;
        let test = KartakTest { plain: self.plain, first: self.first, time_limit: self.sources.time_limit };
        jobs.iter().try_for_each(|job| test.first_pattern(job).map(drop))?;
        let mut output = self.output.open(KartakTest::COLUMNS)?;
        write_rows("irup", jobs.iter().map(|job| test.row(job, context)), &mut output, context)?;
        output.finish().and(context.stop.check())
    }
}
