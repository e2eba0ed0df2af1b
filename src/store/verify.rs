//! Checking a store against itself, the published values and the plain reference.

use std::io::ErrorKind;
use std::path::Path;

use itertools::Itertools;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::fault::{damaged, unreadable};
use super::head::{Head, Listed};
use super::index::Index;
use super::key::Key;
use super::reader::{Store, done_units};
use super::records::{BlockId, Card, Done, Size, ValueCount};
use super::{digest, published};
use crate::model::{Entry, Label};
use crate::{Context, Error, Result, Stop, exact};

/// Asks [`Store::verify`] to work out random classes again, by the plain reference.
#[derive(Clone, Copy, Debug)]
pub struct DeepCheck {
    /// How many of each size and of each saved search, up to [`DeepCheck::MAX_CLASSES`].
    pub classes: u64,
    /// Makes the choice repeatable. With none, a new one is drawn, and told as a note.
    pub seed: Option<u64>,
}

impl DeepCheck {
    /// The chosen classes are held in memory.
    pub const MAX_CLASSES: u64 = 1_000_000;

    /// The positions of the chosen classes among `total`, rising.
    fn ranks(self, total: u64) -> Vec<u64> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed.unwrap_or_default());
        let ranks = rand::seq::index::sample(&mut random, total as usize, self.classes.min(total) as usize);
        ranks.iter().map(|rank| rank as u64).sorted_unstable().collect()
    }
}

impl Store {
    /// Checks every checksum, the index, the totals and the published counts of the store in `folder`.
    ///
    /// The first fault is an error. A sound store gives a line about its files, each size and each saved search.
    ///
    /// ```
    /// use wsgdb::Context;
    /// use wsgdb::store::{DeepCheck, Store};
    ///
    /// let (folder, context) = (tempfile::tempdir().unwrap(), Context::default());
    /// Store::enumerate(&folder, 4, &context.stop)?;
    /// let findings = Store::verify(&folder, Some(DeepCheck { classes: 10, seed: Some(1) }), &context)?;
    /// assert!(findings[4].starts_with("n = 4: the count is 17") && findings[4].ends_with("10 recomputed"));
    /// # Ok::<(), wsgdb::Error>(())
    /// ```
    pub fn verify(
        folder: impl AsRef<Path>,
        deep: Option<DeepCheck>,
        context: &Context,
    ) -> Result<Vec<String>> {
        if deep.is_some_and(|deep| deep.classes > DeepCheck::MAX_CLASSES) {
            return Err(Error::input(format!("a deep check takes up to {} classes", DeepCheck::MAX_CLASSES)));
        }
        let mut findings = vec![match verify_files(folder.as_ref(), &context.stop)? {
            0 => "files: a writer is at work or was stopped, so only the records in them are checked"
                .to_owned(),
            files => format!("files: all {files} are as they were written"),
        }];
        let store = Self::open(folder)?;
        let deep = deep.map(|deep| DeepCheck { seed: Some(context.seed(deep.seed)), ..deep });
        let ranks = |total| deep.map_or(Vec::new(), |deep| deep.ranks(total));
        let recomputed = |sample: Vec<Entry>| match deep {
            Some(_) => recompute(&sample, context).map(|()| format!("; {} recomputed", sample.len())),
            None => Ok(String::new()),
        };
        for size in store.sizes() {
            let recomputed = recomputed(store.verify_size(size, &ranks(size.classes), context)?)?;
            let state = match size.digest() {
                Some(digest) => {
                    format!("the count is {}, as published, and the digest {digest:016x}", size.classes)
                }
                None => format!("unfinished, {}", size.progress()),
            };
            findings.push(format!("n = {}: {state}{recomputed}", size.n));
        }
        for search in store.searches() {
            let found = store.found(&search.scope)?;
            let sample = ranks(search.classes).into_iter().map(|rank| found[rank as usize].clone());
            let recomputed = recomputed(sample.collect())?;
            findings.push(format!("search result for {}: {} classes{recomputed}", search.scope, found.len()));
        }
        Ok(findings)
    }

    /// Unpacks every block of a size, and works out its card, index, totals and digest anew.
    /// Returns the classes at the positions `ranks`, which rise.
    fn verify_size(&self, size: &Size, ranks: &[u64], context: &Context) -> Result<Vec<Entry>> {
        let units = done_units(&self.db, size)?;
        let progress = context.progress(&format!("n = {}", size.n), "classes", 0, units.len() as u64);
        let firsts = units.values().scan(0, |next, done| Some(std::mem::replace(next, *next + done.classes)));
        let samples = units.iter().zip(firsts).par_bridge().map(|((&unit, recorded), first)| {
            let (mut found, mut sample) = (Done::default(), Vec::new());
            for number in 0..recorded.blocks {
                context.stop.check()?;
                let first = first + found.classes;
                let wanted =
                    ranks[ranks.partition_point(|&rank| rank < first)..].iter().map(|rank| rank - first);
                let (classes, digest) =
                    self.verify_block(size.n, BlockId { unit, number }, wanted, &mut sample)?;
                found.add_block(classes, digest);
            }
            progress.advance(1, found.classes);
            self.require(found == *recorded && unit < size.units, Key::Unit(size.n, unit)).map(|()| sample)
        });
        let sample = samples.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        let index = Index::from_cards(&self.db, size, &context.stop)?;
        if size.complete {
            self.require(size.units_done == size.units, Key::Catalog)?;
            index.compare_with_stored()?;
            compare_with_published(size, &index.directory.tallies)?;
        }
        Ok(sample)
    }

    /// Returns the number of classes and their digest, and adds those at the positions `ranks` to `sample`.
    fn verify_block(
        &self,
        n: u8,
        id: BlockId,
        mut ranks: impl Iterator<Item = u64>,
        sample: &mut Vec<Entry>,
    ) -> Result<(u64, u64)> {
        let block = self.block(n.into(), id)?;
        let (mut counts, mut capacities) = (vec![0; block.values.len()], (u16::MAX, 0));
        let (mut sum, mut valid, mut rank, mut next, mut chosen) = (0u64, true, 0, ranks.next(), Vec::new());
        let mut meet = |label: Label, code: u16| {
            let value = block.values[usize::from(code)];
            counts[usize::from(code)] += 1;
            capacities = (capacities.0.min(label.capacity), capacities.1.max(label.capacity));
            valid &= label.lengths[0] >= 1 && label.lengths[usize::from(n) - 1] <= label.capacity;
            sum = sum.wrapping_add(digest::of_class(&label, value));
            if next == Some(rank) {
                chosen.push((label, value));
                next = ranks.next();
            }
            rank += 1;
        };
        // Code 0 marks what is no class.
        for (member, codes) in block.members().zip(block.codes.chunks(block.families.max(1))) {
            let label = block.labels(member);
            codes
                .iter()
                .enumerate()
                .filter(|&(_, &code)| code > 0)
                .for_each(|(row, &code)| meet(label(row), code));
        }
        block.explicit.iter().filter(|&&(_, code)| code > 0).for_each(|&(label, code)| meet(label, code));
        let tallies =
            block.values.iter().zip(counts).skip(1).map(|(&value, count)| ValueCount::new(value, count));
        let card = Card { capacities, tallies: tallies.collect() };
        self.require(valid && card == self.db.get(Key::Card(n, id))?, Key::Card(n, id))?;
        sample.extend(chosen.iter().map(|(label, value)| Entry::from_label(label, *value)));
        Ok((card.classes(), sum))
    }

    fn require(&self, holds: bool, key: Key) -> Result<()> {
        if holds {
            Ok(())
        } else {
            Err(damaged(self.db.folder(), format_args!("{key} disagrees with the classes")))
        }
    }
}

/// Compares every byte of the files with what the last writer left. Returns how many files that was:
/// none if a writer is at work, or was stopped.
fn verify_files(folder: &Path, stop: &Stop) -> Result<usize> {
    let head = Head::read(folder)?.unwrap_or_default();
    let checked = head.files.par_iter().try_for_each(|listed| {
        stop.check()?;
        let name = &listed.name;
        match Listed::measure(folder, name) {
            Ok(found) if found == *listed => Ok(()),
            Ok(found) if found.bytes != listed.bytes => {
                Err(damaged(folder, format_args!("{name} has {} bytes, not {}", found.bytes, listed.bytes)))
            }
            Ok(_) => Err(damaged(folder, format_args!("{name} fails its checksum"))),
            Err(error) if error.kind() != ErrorKind::NotFound => Err(unreadable(&folder.join(name), error)),
            Err(_) if listed.is_needed() => Err(damaged(folder, format_args!("{name} is missing"))),
            Err(_) => Ok(()),
        }
    });
    match checked {
        // A writer replaces the head before it touches any other file.
        Err(_) if Head::read(folder)?.unwrap_or_default() != head => Ok(0),
        checked => checked.map(|()| head.files.len()),
    }
}

fn recompute(entries: &[Entry], context: &Context) -> Result<()> {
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
    })
}

fn compare_with_published(size: &Size, tallies: &[ValueCount]) -> Result<()> {
    let n = size.n();
    let Some(row) = published::BY_SIZE.get(n.wrapping_sub(1)) else { return Ok(()) };
    let compare = |what: &str, found: String, published: String| {
        if found == published {
            return Ok(());
        }
        Err(Error::failure(format!(
            "n = {n} is wrong: {what} is {found}, and the published one is {published}"
        )))
    };
    let count = |keep: &dyn Fn(&ValueCount) -> bool| {
        tallies.iter().filter(|t| keep(t)).map(|t| t.classes).sum::<u64>()
    };
    if let Some((classes, attained_by)) = row.classes.zip(row.attained_by) {
        let gap = tallies.iter().map(|tally| tally.value().gap()).max().unwrap_or_default();
        compare("the number of classes", size.classes.to_string(), classes.to_string())?;
        compare("the largest gap", gap.to_string(), row.largest_gap.to_string())?;
        let found = count(&|tally| tally.value().gap() == gap);
        compare("the number of classes with the largest gap", found.to_string(), attained_by.to_string())?;
    }
    if n == 8 {
        let found = (1..=8).map(|z_d| count(&|tally| tally.value().z_d == z_d)).join(", ");
        compare("the count by z_D", found, published::CLASSES_OF_8_BY_Z_D.iter().join(", "))?;
    }
    Ok(())
}
