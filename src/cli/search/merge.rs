//! Joining the ledgers of a search's shards.

use std::path::{Path, PathBuf};

use super::answer;
use super::ledger::{COLUMNS, Ledger};
use crate::cli::Context;
use crate::cli::output::OutputArgs;
use crate::ledger::journal::{self, Journal};
use crate::model::Shard;
use crate::{Error, Result};

/// Adds to `target` the lines that it lacks, and shows the answer if all units are there.
/// Nothing is written unless all sources agree.
pub(in crate::cli) fn merge(
    context: &Context,
    sources: &[PathBuf],
    target: Option<&Path>,
    output: &OutputArgs,
) -> Result<()> {
    let (whole, mut ledger, mut new) = (Shard::default(), None, Vec::new());
    let output = answer::open(output, whole)?;
    let open = |path| Journal::open(path, COLUMNS);
    // A target that exists is locked and read first. One that does not is made only once it has lines to get.
    let mut journal = None;
    if let Some(path) = target.filter(|path| path.exists()) {
        let (opened, records) = open(path)?;
        Ledger::absorb(&mut ledger, path, records)?;
        journal = Some(opened);
    }
    for source in sources {
        new.extend(Ledger::absorb(&mut ledger, source, journal::read(source, COLUMNS)?)?);
    }
    let Ledger { run, tally, finest } =
        ledger.ok_or_else(|| Error::failure("no ledger holds a unit yet; run the shards first"))?;
    if let Some(path) = target.filter(|_| !new.is_empty()) {
        let journal = journal.map_or_else(|| open(path).map(|(journal, _)| journal), Ok)?;
        journal.append_all(new.iter().map(|record| &record.fields))?;
    }

    if tally.is_complete() {
        return answer::show(output, run.search, &tally, whole, context);
    }
    let (missing, so_far) = (tally.missing(whole), answer::so_far(&tally));
    Err(Error::failure(if missing.is_empty() {
        let command = answer::command(run.search);
        format!(
            "all shards are there, but they left out ties ({so_far}); merge with --ledger FILE, then run `{command} --ledger FILE`"
        )
    } else {
        let (lacking, all) = (missing.len(), tally.units());
        format!(
            "{lacking} of {all} units are missing ({so_far}); run or resume {}, and merge again",
            finest.name_holders(missing)
        )
    }))
}
