//! Reading the instance that a research command starts from.

use std::path::Path;

use itertools::Itertools;

use crate::cli::input::instances::InputArgs;

use crate::input::Job;
use crate::{Context, Error, Result};

#[derive(clap::Args)]
pub(in crate::cli) struct SourceArgs {
    /// The instance to take from a file that holds several
    #[arg(long, value_name = "NAME")]
    pick: Option<String>,
    #[command(flatten)]
    input: InputArgs,
}

impl SourceArgs {
    /// All instances of a source, or the one that was picked.
    pub fn jobs(&self, source: &Path, context: &Context) -> Result<Vec<Job>> {
        let jobs = self.input.jobs(source, context)?;
        let Some(pick) = self.pick.as_ref().filter(|_| jobs.len() > 1) else { return Ok(jobs) };
        let missing = format!("{} has no instance `{pick}`; it has {}", source.display(), names(&jobs));
        Ok(vec![jobs.into_iter().find(|job| job.name == *pick).ok_or_else(|| Error::input(missing))?])
    }

    /// The only instance of a source, or the one that was picked.
    pub fn job(&self, source: &Path, context: &Context) -> Result<Job> {
        let mut jobs = self.jobs(source, context)?;
        if jobs.len() > 1 {
            let (source, count, names) = (source.display(), jobs.len(), names(&jobs));
            return Err(Error::input(format!("{source} holds {count} instances; --pick one of {names}")));
        }
        Ok(jobs.remove(0))
    }
}

fn names(jobs: &[Job]) -> String {
    let names = jobs.iter().take(5).map(|job| job.name.escape_debug()).join(", ");
    if jobs.len() > 5 { names + " and more" } else { names }
}
