//! Saved results of searches. Each is complete for its scope, and none counts towards a size.

use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use super::db::Commit;
use super::fault::damaged;
use super::key::Key;
use super::reader::Store;
use super::records::SavedSearch;
use super::scope::Scope;
use super::writer::{WriteAccess, Writer};
use crate::model::{Class, Entry, Fraction, Label, Value};
use crate::{Error, Result};

/// The most items that a saved class may have.
pub(crate) const MAX_SEARCH_ITEMS: usize = 14;

const CHUNK_CLASSES: usize = 4096;

/// Capacity, lengths, z_D, and the numerator and denominator of z_C.
type StoredEntry = (u64, Vec<u64>, u32, u64, u64);

impl Entry {
    pub(crate) fn from_label(label: &Label, value: Value) -> Self {
        Self::new(label.to_class(), value.z_d.into(), value.z_c())
    }

    fn to_stored(&self) -> StoredEntry {
        let (above, below) = (self.z_c.numer().unsigned_abs(), self.z_c.denom().unsigned_abs());
        (self.class.capacity(), self.class.lengths().to_vec(), self.z_d, above, below)
    }

    fn from_stored((capacity, lengths, z_d, above, below): StoredEntry) -> Option<Self> {
        let below = i64::try_from(below).ok().filter(|&below| below > 0)?;
        Some(Self::new(
            Class::new(capacity, lengths).ok()?,
            z_d,
            Fraction::new(above.try_into().ok()?, below),
        ))
    }
}

/// The record of a search that found these classes.
fn summary(scope: &Scope, found: &[Entry]) -> SavedSearch {
    let hash = |entry: &Entry| {
        let (capacity, lengths, z_d, above, below) = entry.to_stored();
        let numbers = lengths.into_iter().chain([capacity, z_d.into(), above, below]);
        xxh3_64(&numbers.flat_map(u64::to_le_bytes).collect::<Vec<u8>>())
    };
    let digest = found.iter().map(hash).fold(0, u64::wrapping_add);
    SavedSearch { scope: scope.clone(), classes: found.len() as u64, digest }
}

/// Fails if a result could not be saved in `folder` now.
pub(crate) fn check_writable(folder: &Path) -> Result<()> {
    WriteAccess::new(folder)?.check_strangers()
}

/// Saves all the classes that a finished search found. Saving the same again changes nothing.
pub fn save_search(folder: &Path, scope: &Scope, found: &[Entry]) -> Result<()> {
    let scope = &Scope { min_gap: scope.min_gap.max(0.into()), min_z_d: scope.min_z_d.max(1), ..*scope };
    let mut found = found.to_vec();
    found.sort_unstable();
    found.dedup();
    if !(1..=MAX_SEARCH_ITEMS).contains(&scope.n) || !found.iter().all(|entry| scope.admits(entry)) {
        return Err(Error::input(format!("these classes cannot be saved as the result for {scope}")));
    }
    let claim = WriteAccess::new(folder)?;
    let saved = claim.store.iter().flat_map(Store::searches).find(|search| search.scope == *scope);
    match saved {
        None => claim.write(|writer| add(writer, scope, &found)),
        Some(saved) if *saved == summary(scope, &found) => Ok(()),
        Some(saved) => Err(Error::failure(format!(
            "{} already holds another result for {scope}, with {} classes; check it with `wsgdb verify --deep 100`",
            folder.display(),
            saved.classes
        ))),
    }
}

/// Commits a search that the store lacks. Its classes are sorted.
pub(super) fn add(writer: &Writer, scope: &Scope, found: &[Entry]) -> Result<()> {
    let (place, mut commit) = (writer.catalog()?.searches.len() as u32, Commit::default());
    for (number, chunk) in (0..).zip(found.chunks(CHUNK_CLASSES)) {
        commit.put(Key::Found(place, number), &chunk.iter().map(Entry::to_stored).collect::<Vec<_>>())?;
    }
    writer.commit(commit, |catalog| catalog.searches.push(summary(scope, found)))
}

impl Store {
    /// The classes of all saved searches of one size, sorted, each once.
    pub(crate) fn all_found(&self, n: usize) -> Result<Vec<Entry>> {
        let mut found = Vec::new();
        for search in self.searches().iter().filter(|search| search.scope.n == n) {
            found.extend(self.found(&search.scope)?);
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// The classes of the saved search with this scope, sorted, and checked against its digest.
    pub(crate) fn found(&self, scope: &Scope) -> Result<Vec<Entry>> {
        let wrong =
            || damaged(self.db.folder(), format_args!("the saved result for {scope} is not as recorded"));
        let (place, search) =
            (0..).zip(self.searches()).find(|(_, s)| s.scope == *scope).ok_or_else(wrong)?;
        let mut found = Vec::new();
        for number in 0..search.classes.div_ceil(CHUNK_CLASSES as u64) {
            for stored in self.db.get::<Vec<StoredEntry>>(Key::Found(place, number as u32))? {
                found.push(Entry::from_stored(stored).filter(|entry| scope.admits(entry)).ok_or_else(wrong)?);
            }
        }
        if summary(scope, &found) == *search && found.is_sorted() { Ok(found) } else { Err(wrong()) }
    }
}
