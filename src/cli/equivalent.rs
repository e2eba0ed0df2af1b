//! `wsgdb equivalent`

use std::path::PathBuf;

use super::input::source::SourceArgs;
use super::output::{OutputArgs, protect};
use crate::cutting::Instance;
use crate::equivalence::{Comparison, Criterion, FullClass, compare};
use crate::model::Class;
use crate::output::Destination;
use crate::{Context, Error, Result};

/// Whether two instances have the same patterns; or what the class of one instance is
///
/// A witness is a pattern that fits only one of the two. It counts the pieces of each length, longest first,
/// if both are files with the same demands, or with --full the same number of lengths. Otherwise it counts
/// each item, shortest first.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb equivalent 30:6,6,10,10,11,15 10000:2000,2000,3001,3250,3750,5000 --full
  wsgdb equivalent 10000:2000,2000,3001,3250,3750,5000 --show system")]
pub(super) struct Args {
    /// An instance: a file, - for standard input, or a class like 30:6,6,10,10,11,15
    a: PathBuf,
    /// The instance to compare it with. Without one, the class of A under --full is described
    b: Option<PathBuf>,
    /// Compare all feasible patterns, also those that cut more of a length than is wanted
    #[arg(long)]
    full: bool,
    /// What to show of one instance
    #[arg(long, value_name = "WHAT", default_value = "summary", conflicts_with = "b")]
    show: Show,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Show {
    /// The numbers of patterns, and the smallest instance
    Summary,
    /// Each maximal pattern, and whether it is dominant or non-dominant
    Patterns,
    /// The inequalities that describe the class
    System,
    /// The smallest instance of the class, as a file that `solve` reads
    Smallest,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        protect(self.b.iter().chain([&self.a]), &self.output.output)?;
        let a = self.source.job(&self.a, context)?;
        let Some(b) = &self.b else { return self.describe(&a.instance, context) };
        let mut output = self.output.open(Comparison::COLUMNS)?;
        let by_item = [&self.a, b].iter().any(|source| source.to_string_lossy().parse::<Class>().is_ok());
        let comparison =
            compare(&a, &self.source.job(b, context)?, Criterion { full: self.full, by_item }, context)?;
        output.row(&comparison.row())?;
        output.finish()?;
        comparison.reason.inspect(|reason| context.note(reason));
        Ok(())
    }

    fn describe(&self, instance: &Instance, context: &Context) -> Result<()> {
        let mut output = match self.show {
            Show::Summary => self.output.open(FullClass::SUMMARY_COLUMNS)?.in_blocks(),
            Show::Patterns => self.output.open(FullClass::PATTERN_COLUMNS)?,
            Show::System => self.output.open(FullClass::SYSTEM_COLUMNS)?,
            Show::Smallest if self.output.asks_for_rows() => {
                return Err(Error::input(
                    "--show smallest writes an instance file; for a table, leave it out",
                ));
            }
            Show::Smallest => {
                let file = Destination::open(self.output.output.as_deref())?;
                return file.save(FullClass::new(instance)?.smallest(context)?.to_bpplib());
            }
        };
        let (class, mut write) =
            (FullClass::new(instance)?, |row: Vec<_>| context.stop.check().and(output.row(&row)));
        match self.show {
            Show::Patterns => class.pattern_rows().try_for_each(write),
            Show::System => class.system_rows().try_for_each(write),
            _ => write(class.summary(context)?),
        }?;
        output.finish()
    }
}
