//! Joining stores. Units are copied whole, a unit to a commit, so a merge resumes as a run does.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::db::Commit;
use super::key::Key;
use super::reader::{Store, done_units};
use super::records::{BlockId, Card, Done, SavedSearch, Size};
use super::searches;
use super::writer::{WriteAccess, Writer};
use crate::{Context, Error, Result};

/// All that the stores seen so far hold, and where each piece was first seen.
#[derive(Default)]
struct Union {
    sizes: BTreeMap<u8, (Size, PathBuf)>,
    units: BTreeMap<(u8, u32), (Done, PathBuf)>,
    searches: Vec<(SavedSearch, PathBuf)>,
}

impl Union {
    fn add(&mut self, store: &Store) -> Result<()> {
        let here = store.db.folder();
        let refuse = |there: &Path, cause: String| {
            Err(Error::failure(format!(
                "{} and {} {cause}; nothing was merged",
                there.display(),
                here.display()
            )))
        };
        for size in store.sizes() {
            let n = size.n;
            let (first, there) = self.sizes.entry(n).or_insert_with(|| (*size, here.to_owned()));
            if (first.unit_list, first.units) != (size.unit_list, size.units) {
                return refuse(
                    there,
                    format!("belong to different runs: they split n = {n} into other units"),
                );
            }
            for (unit, done) in done_units(&store.db, size)? {
                let (first, there) = self.units.entry((n, unit)).or_insert_with(|| (done, here.to_owned()));
                if (first.classes, first.digest) != (done.classes, done.digest) {
                    return refuse(
                        there,
                        format!("conflict: they have other classes in unit {unit} of n = {n}"),
                    );
                }
            }
        }
        for search in store.searches() {
            match self.searches.iter().find(|(first, _)| first.scope == search.scope) {
                Some((first, there)) if first != search => {
                    return refuse(there, format!("conflict: they have other results for {}", search.scope));
                }
                Some(_) => {}
                None => self.searches.push((search.clone(), here.to_owned())),
            }
        }
        Ok(())
    }
}

impl Store {
    /// Adds all that the `sources` hold to the store in `folder`. Nothing is written unless all parts agree.
    ///
    /// ```
    /// use wsgdb::{Context, model::Shard, store::Store};
    ///
    /// let (folder, context) = (tempfile::tempdir().unwrap(), Context::default());
    /// let [first, second, whole] = ["0.db", "1.db", "all.db"].map(|name| folder.path().join(name));
    /// Store::fill(&first, 6, Shard::new(0, 2)?, &context)?;
    /// Store::fill(&second, 6, Shard::new(1, 2)?, &context)?;
    /// assert!(Store::merge(&whole, &[first], &context)?.require_complete().is_err());
    /// Store::merge(&whole, &[second], &context)?.require_complete()?;
    /// # Ok::<(), wsgdb::Error>(())
    /// ```
    pub fn merge(folder: impl AsRef<Path>, sources: &[impl AsRef<Path>], context: &Context) -> Result<Self> {
        merge(folder.as_ref(), &sources.iter().map(AsRef::as_ref).unique().collect_vec(), context)?;
        Self::open(folder)
    }

    /// Fails if a size is begun but unfinished, and names the shards that it lacks.
    pub fn require_complete(&self) -> Result<()> {
        let unfinished = self.sizes().iter().filter(|size| !size.is_complete());
        let lacks = unfinished.chunk_by(|size| self.missing_shards(size).unwrap_or("some units".into()));
        let lacks = lacks
            .into_iter()
            .map(|(lack, sizes)| format!("{lack} for n = {}", sizes.map(Size::n).join(", ")));
        match lacks.collect_vec().join("; ") {
            lacks if lacks.is_empty() => Ok(()),
            lacks => Err(Error::failure(format!(
                "{} keeps the parts that it has, but some are missing or unfinished: {lacks}; \
                 finish those, and merge again",
                self.db.folder().display()
            ))),
        }
    }
}

fn merge(folder: &Path, sources: &[&Path], context: &Context) -> Result<()> {
    let stop = &context.stop;
    let mut union = Union::default();
    for source in sources {
        stop.check()?;
        union.add(&Store::open(source)?)?;
    }
    let claim = WriteAccess::new(folder)?;
    let mut present = Union::default();
    if let Some(store) = &claim.store {
        union.add(store)?;
        present.add(store)?;
    }
    union.units.retain(|unit, _| !present.units.contains_key(unit));
    union.searches.retain(|(search, _)| present.searches.iter().all(|(other, _)| other != search));
    let is_whole = |n: &u8| claim.size((*n).into()).is_some_and(Size::is_complete);
    if union.sizes.keys().all(is_whole) && union.searches.is_empty() && claim.is_closed() {
        return Ok(());
    }

    let progress = context.progress("merge", "classes", 0, union.units.len() as u64);
    claim.write(|writer| {
        writer.commit(Commit::default(), |catalog| {
            for (size, _) in union.sizes.values() {
                let empty = Size::empty(size.n, size.unit_list, size.units, size.shards);
                let own = *catalog.size(size.n()).unwrap_or(&empty);
                catalog.set(Size { shards: if size.shards > 1 { size.shards } else { own.shards }, ..own });
            }
        })?;
        for source in sources {
            let store = Store::open(source)?;
            for (&(n, unit), &(done, _)) in union.units.iter().filter(|(_, (_, from))| from == source) {
                stop.check()?;
                copy_unit(&store, writer, n, unit, done)?;
                progress.advance(1, done.classes);
            }
            for (search, _) in union.searches.iter().filter(|(_, from)| from == source) {
                searches::add(writer, &search.scope, &store.found(&search.scope)?)?;
            }
        }
        union.sizes.keys().try_for_each(|&n| writer.complete_if_done(n.into(), stop))
    })
}

fn copy_unit(from: &Store, to: &Writer, n: u8, unit: u32, done: Done) -> Result<()> {
    let mut commit = Commit::default();
    for id in (0..done.blocks).map(|number| BlockId { unit, number }) {
        commit.put(Key::Card(n, id), &from.db.get::<Card>(Key::Card(n, id))?)?;
        from.db.read(Key::Body(n, id), |body| {
            commit.put_bytes(Key::Body(n, id), body);
            Some(())
        })?;
    }
    to.commit_unit(n, unit, done, commit)
}
