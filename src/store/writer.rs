//! The one writer of a store. Each commit holds whole units, and the catalog that counts them.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::db::{Commit, Db};
use super::fault::unreadable;
use super::folder::RocksFiles;
use super::head::{Head, Listed};
use super::index::Index;
use super::key::Key;
use super::lock::Lock;
use super::reader::{Store, diagnose};
use super::records::{Catalog, Done, Size};
use crate::{Error, Result, Stop};

/// A power cut loses about so much work. A kill loses no finished unit.
const SYNC_EVERY: Duration = Duration::from_secs(1);

/// The right to write to a store, and a sound view of it. Nothing has been changed yet.
pub(super) struct WriteAccess {
    folder: PathBuf,
    head: Head,
    /// `None` if the store is new.
    pub store: Option<Store>,
    _lock: Lock,
}

pub(super) struct Writer {
    pub db: Db,
    /// As of the last commit, or the message of the one that failed. Nothing is written after that.
    catalog: Mutex<Result<Catalog, String>>,
}

impl WriteAccess {
    /// RocksDB's recovery deletes what a damaged store no longer refers to, so this looks first.
    pub fn new(folder: &Path) -> Result<Self> {
        // A folder that is not ours, or is newer than we are, must not gain so much as a lock file.
        Head::read(folder)?;
        let lock = Lock::take(folder)?;
        let head = Head::read(folder)?.unwrap_or_default();
        let recover = || Store::checked(Db::open_as_recovered(folder, &RocksFiles::of(folder)?)?, &head);
        let store =
            (head.commits > 0).then(recover).transpose().map_err(|error| diagnose(folder, &head, error))?;
        Ok(Self { folder: folder.to_owned(), head, store, _lock: lock })
    }

    pub fn size(&self, n: usize) -> Option<&Size> {
        self.store.as_ref()?.size(n)
    }

    /// Whether the last writer ran to its end.
    pub fn is_closed(&self) -> bool {
        !self.head.files.is_empty()
    }

    /// Refuses a folder in which a writer would delete a file of the user's.
    pub fn check_strangers(&self) -> Result<()> {
        match &RocksFiles::of(&self.folder)?.strangers[..] {
            [] => Ok(()),
            strangers => Err(Error::failure(format!(
                "cannot write to the store {}: RocksDB would take {} for its own, and might delete it; \
                 rename it or move it out of the folder, and run the same command again",
                self.folder.display(),
                strangers.join(" and ")
            ))),
        }
    }

    /// Runs `work` with a writer. Whatever it commits is kept, even if it then fails.
    pub fn write(self, work: impl FnOnce(&Writer) -> Result<()>) -> Result<()> {
        self.check_strangers()?;
        let is_unmarked = self.is_closed() || self.store.is_none();
        let Self { folder, head, store, _lock } = self;
        let catalog = store.map(|store| store.catalog);
        // A head that lists no files may be a live writer's, whose kind of lock this machine does not see.
        // It stays until RocksDB has its own lock.
        if is_unmarked {
            Head { commits: head.commits, files: Vec::new() }.write(&folder)?;
        }
        let is_new = catalog.is_none();
        let db = Db::open_to_write(&folder, is_new)?;
        if let Some(catalog) = &catalog
            && db.get::<Catalog>(Key::Catalog)?.commits != catalog.commits
        {
            return Err(Error::failure(format!(
                "{} changed while it was opened; try again",
                folder.display()
            )));
        }
        let writer = Writer { db, catalog: Mutex::new(Ok(catalog.unwrap_or_default())) };
        if is_new {
            writer.commit(Commit::default(), |_| ())?;
            writer.sync()?;
        }
        let worked = writer.syncing(|| work(&writer));
        let synced = writer.sync();
        let commits = worked.and(synced)?;
        writer.db.flush()?;
        drop(writer);

        // Tables never change. Keeping their old hashes is quick, and keeps any damage to them visible.
        let list =
            |name: String| match head.files.iter().find(|old| old.name == name && name.ends_with(".sst")) {
                Some(old) => Ok(old.clone()),
                None => {
                    Listed::measure(&folder, &name).map_err(|error| unreadable(&folder.join(&name), error))
                }
            };
        let files = RocksFiles::of(&folder)?.own.into_iter().map(list).collect::<Result<_>>()?;
        Head { commits, files }.write(&folder)
    }
}

impl Writer {
    fn lock(&self) -> MutexGuard<'_, Result<Catalog, String>> {
        self.catalog.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn catalog(&self) -> Result<Catalog> {
        self.lock().clone().map_err(Error::Failure)
    }

    /// Writes the records, and the catalog as `change` leaves it, in one step.
    pub fn commit(&self, mut commit: Commit, change: impl FnOnce(&mut Catalog)) -> Result<()> {
        let mut state = self.lock();
        let catalog = state.as_mut().map_err(|message| Error::failure(&**message))?;
        change(catalog);
        catalog.commits += 1;
        let written = commit.put(Key::Catalog, catalog).and_then(|()| self.db.write(commit));
        written.inspect_err(|error| *state = Err(error.to_string()))
    }

    /// Writes the blocks of a unit together with the mark that it is done.
    pub fn commit_unit(&self, n: u8, unit: u32, done: Done, mut blocks: Commit) -> Result<()> {
        blocks.put(Key::Unit(n, unit), &done)?;
        self.commit(blocks, |catalog| {
            for size in catalog.sizes.iter_mut().filter(|size| size.n == n) {
                size.units_done += 1;
                size.classes += done.classes;
                size.digest = size.digest.wrapping_add(done.digest);
            }
        })
    }

    /// If all units of size `n` are done, writes its index and marks it complete.
    pub fn complete_if_done(&self, n: usize, stop: &Stop) -> Result<()> {
        let size = self.catalog()?.size(n).copied();
        let Some(size) = size.filter(|size| !size.complete && size.units_done == size.units) else {
            return Ok(());
        };
        let mut commit = Commit::default();
        Index::from_cards(&self.db, &size, stop)?.put(&mut commit)?;
        self.commit(commit, |catalog| catalog.set(Size { complete: true, ..size }))
    }

    /// Waits for the disk, and only then lets the head vouch for the commits. Returns their number.
    fn sync(&self) -> Result<u64> {
        let commits = self.catalog()?.commits;
        self.db.sync()?;
        Head { commits, files: Vec::new() }.write(self.db.folder())?;
        Ok(commits)
    }

    /// Syncs now and then on a thread of its own, so that `work` never waits for the disk.
    fn syncing(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        std::thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            let sync = move || {
                while ended.recv_timeout(SYNC_EVERY) == Err(RecvTimeoutError::Timeout) {
                    if let Err(error) = self.sync() {
                        *self.lock() = Err(error.to_string());
                    }
                }
            };
            let spawned = std::thread::Builder::new().spawn_scoped(scope, sync);
            spawned.map_err(|error| Error::io("cannot start a thread", error))?;
            work()
        })
    }
}
