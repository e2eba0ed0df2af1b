//! `wsgdb verify`

use std::path::PathBuf;

use rayon::prelude::*;

use crate::cli::Context;
use crate::model::Entry;
use crate::output::Destination;
use crate::query::{Query, sample_ranks};
use crate::store::Store;
use crate::{Error, Result, exact};

/// Check the store: every checksum, the index, the totals and the published counts
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wsgdb verify\n  wsgdb verify --deep 1000")]
pub(in crate::cli) struct Args {
    /// Also recompute K random classes of each size and saved search by the plain reference
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u64).range(..=1_000_000))]
    deep: Option<u64>,
    /// Makes the choice of those classes repeatable [default: a new one, shown on standard error]
    #[arg(long, value_name = "S", requires = "deep")]
    seed: Option<u64>,
    /// Write the findings to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let mut output = Destination::open(args.output.as_deref())?;
    // Nothing is printed until all is checked: a closed pipe must not turn a failed check into a success.
    let mut findings = Vec::new();
    let files = Store::verify_files(&context.db, &context.stop)?;
    let store = Store::open(&context.db)?;
    findings.push(match files {
        0 => "files: a writer is at work or was stopped, so only the records in them are checked".to_owned(),
        _ => format!("files: all {files} are as they were written"),
    });
    let deep = args.deep.map(|k| (k, context.seed(args.seed)));

    for size in store.sizes() {
        let n = size.n();
        store.verify_size(size, &context.stop, |units| {
            let progress = context.progress(&format!("n = {n}"), "classes", 0, units);
            move |classes| progress.advance(1, classes)
        })?;
        let mut finding = match size.digest() {
            Some(digest) => {
                format!(
                    "n = {n}: the count is {}, as published, and the digest {digest:016x}",
                    size.classes()
                )
            }
            None => format!("n = {n}: unfinished, {}", size.progress()),
        };
        if let Some((k, seed)) = deep {
            let mut sample = Vec::new();
            Query::new(n).partial().run(&store, &context.stop)?.sample(k, seed)?.for_each(|entry| {
                sample.push(entry);
                Ok(())
            })?;
            finding += &recompute(&sample, context)?;
        }
        findings.push(finding);
    }
    for search in store.searches() {
        let found = store.found(&search.scope)?;
        let mut finding = format!("search result for {}: {} classes", search.scope, found.len());
        if let Some((k, seed)) = deep {
            let ranks = sample_ranks(search.classes, k, seed)?;
            finding += &recompute(
                &ranks.iter().map(|&rank| found[rank as usize].clone()).collect::<Vec<_>>(),
                context,
            )?;
        }
        findings.push(finding);
    }
    findings.push(format!("ok: {} is sound\n", context.db.display()));
    output.write(findings.join("\n").as_bytes())?;
    output.finish()
}

/// Returns the words to add to a finding.
fn recompute(entries: &[Entry], context: &Context) -> Result<String> {
    let progress = context.progress("reference", "classes", 0, entries.len() as u64);
    entries.par_iter().try_for_each(|stored| {
        context.stop.check()?;
        let class = stored.class();
        let z_d = exact::packing(class)?.len() as u32;
        let right = Entry::new(exact::label(class)?, z_d, exact::relaxation(class)?.value());
        if right != *stored {
            let describe = |entry: &Entry| {
                format!("{} with z_D = {}, z_C = {}", entry.class(), entry.z_d(), entry.z_c())
            };
            let (stored, right) = (describe(stored), describe(&right));
            return Err(Error::failure(format!(
                "the store has {stored}, but the reference gives {right}; please report this"
            )));
        }
        progress.advance(1, 1);
        Ok(())
    })?;
    Ok(format!("; {} recomputed", entries.len()))
}
