//! Ledgers: files with a line for each finished unit, by which long runs resume and shards are joined.
//!
//! A long run is cut into numbered units. Each kind of run says how its lines are written, and this module
//! does the rest. Programs reach it through [`count`](crate::count), [`search`](crate::search) and
//! [`merge`](crate::merge).

mod journal;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::model::Shard;
use crate::{Context, Error, Result};
use journal::{Journal, RawLine};

/// What all lines of one ledger share.
pub(crate) trait Run: Sized + Sync {
    /// The header without `checksum`. It tells the kinds of ledger apart.
    const COLUMNS: &'static [&'static str];

    /// What one unit found.
    type Record: PartialEq + Send;

    /// The run that a line names.
    fn of(fields: &[String]) -> Option<Self>;

    fn units(&self) -> usize;

    /// Reads a line that has a field for each column. An error goes on from the words `FILE, line 3`.
    fn parse(&self, fields: &[String]) -> Result<Line<Self::Record>, String>;

    /// No field may hold a comma or a line break.
    fn fields(&self, line: &Line<Self::Record>) -> Vec<String>;

    /// Whether two records of one unit can both be true.
    fn agree(old: &Self::Record, new: &Self::Record) -> bool {
        old == new
    }

    /// Whether a record is to replace another with which it agrees.
    fn says_more(_this: &Self::Record, _other: &Self::Record) -> bool {
        false
    }
}

/// A finished unit.
pub(crate) struct Line<T> {
    pub unit: usize,
    /// The shard that did it.
    pub shard: Shard,
    pub record: T,
}

/// The finished units of a run, and perhaps the file that keeps them.
pub(crate) struct Ledger<R: Run> {
    pub run: R,
    lines: BTreeMap<usize, Line<R::Record>>,
    journal: Option<Journal>,
}

/// Whether a file starts with the header of this kind of run.
pub(crate) fn is_of<R: Run>(path: &Path) -> Result<bool> {
    journal::has_columns(path, R::COLUMNS)
}

/// The run that a file belongs to, if it is there and has a line yet.
pub(crate) fn run_of<R: Run>(path: &Path) -> Result<Option<R>> {
    let rows = if path.is_file() { journal::read(path, R::COLUMNS)? } else { Vec::new() };
    let run = |row: &RawLine| R::of(&row.fields).ok_or_else(|| refusal(path, row, "names no run; delete it"));
    rows.first().map(run).transpose()
}

fn refusal(path: &Path, row: &RawLine, cause: &str) -> Error {
    Error::input(format!("{}, line {} {cause}", path.display(), row.line))
}

impl<R: Run> Ledger<R> {
    /// Locks and reads the file, which need not exist. With no file, the units are kept in memory alone.
    pub fn resume(run: R, path: Option<&Path>, context: &Context) -> Result<Self> {
        Self::join(run, &[], path, context)
    }

    /// Reads the sources, and adds to `target` the lines that it lacks. It writes nothing unless all agree.
    pub fn merge(sources: &[PathBuf], target: Option<&Path>, context: &Context) -> Result<Self> {
        let mut files = sources.iter().map(PathBuf::as_path).chain(target);
        let run = files.find_map(|path| run_of(path).transpose()).transpose()?;
        let run = run.ok_or_else(|| Error::failure("no ledger holds a unit yet; run the shards first"))?;
        Self::join(run, sources, target, context)
    }

    fn join(run: R, sources: &[PathBuf], target: Option<&Path>, context: &Context) -> Result<Self> {
        let mut ledger = Self { run, lines: BTreeMap::new(), journal: None };
        // The sources come before the lock. One of them may be the target, and on Windows a lock bars readers.
        for source in sources {
            ledger.take(source, &journal::read(source, R::COLUMNS)?)?;
        }
        if let Some(path) = target {
            let (journal, rows) = Journal::open(path, R::COLUMNS, context)?;
            let present = ledger.take(path, &rows)?;
            let lacking = ledger.lines.values().filter(|line| !present.contains(&line.unit));
            let lacking: Vec<_> = lacking.map(|line| ledger.run.fields(line)).collect();
            if rows.is_empty() || !lacking.is_empty() {
                journal.append(&lacking)?;
            }
            ledger.journal = Some(journal);
        }
        Ok(ledger)
    }

    /// Takes in the rows of a file. Returns the units of which the file says all that is known.
    fn take(&mut self, path: &Path, rows: &[RawLine]) -> Result<BTreeSet<usize>> {
        let mut present = BTreeSet::new();
        for row in rows {
            let line = self.run.parse(&row.fields).map_err(|cause| refusal(path, row, &cause))?;
            let (unit, old) = (line.unit, self.record(line.unit));
            if unit >= self.run.units() {
                return Err(refusal(path, row, "belongs to another run: this one has no such unit"));
            }
            if old.is_some_and(|old| !R::agree(old, &line.record)) {
                return Err(Error::failure(format!(
                    "{}, line {} conflicts with another line for unit {unit}; \
                     one of them is wrong, so delete both, and the unit is redone",
                    path.display(),
                    row.line
                )));
            }
            if !old.is_some_and(|old| R::says_more(old, &line.record)) {
                present.insert(unit);
                self.lines.insert(unit, line);
            }
        }
        Ok(present)
    }

    /// Records one unit, for a run that spreads each unit over the threads itself.
    pub fn add(&mut self, line: Line<R::Record>) -> Result<()> {
        self.journal.iter().try_for_each(|journal| journal.append(&[self.run.fields(&line)]))?;
        self.lines.insert(line.unit, line);
        Ok(())
    }

    /// Does the `units` on all threads, starting them in this order. Each is on the disk as soon as it is done,
    /// and is kept even if another then fails.
    pub fn fill(
        &mut self,
        shard: Shard,
        units: &[usize],
        work: impl Fn(&R, usize) -> Result<R::Record> + Sync,
    ) -> Result<()> {
        let (run, journal) = (&self.run, &self.journal);
        let (next, lines) = (AtomicUsize::new(0), Mutex::new(&mut self.lines));
        let take_turns = || {
            while let Some(&unit) = units.get(next.fetch_add(1, Ordering::Relaxed)) {
                let line = Line { unit, shard, record: work(run, unit)? };
                journal.iter().try_for_each(|journal| journal.append(&[run.fields(&line)]))?;
                lines.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).insert(unit, line);
            }
            Ok(())
        };
        let ends =
            rayon::broadcast(|_| take_turns().inspect_err(|_| next.store(units.len(), Ordering::Relaxed)));
        // A thread that was interrupted by another's failure must not hide the cause.
        let errors = ends.into_iter().filter_map(Result::err);
        errors.min_by_key(|error| matches!(error, Error::Interrupted)).map_or(Ok(()), Err)
    }

    pub fn record(&self, unit: usize) -> Option<&R::Record> {
        self.lines.get(&unit).map(|line| &line.record)
    }

    /// The finished units of a shard, in order.
    pub fn records(&self, shard: Shard) -> impl Iterator<Item = (usize, &R::Record)> {
        self.lines.values().filter(move |line| shard.holds(line.unit)).map(|line| (line.unit, &line.record))
    }

    /// How many units a shard has.
    pub fn held(&self, shard: Shard) -> usize {
        shard.units(self.run.units()).count()
    }

    /// The units of a shard that have no line.
    pub fn missing(&self, shard: Shard) -> Vec<usize> {
        shard.units(self.run.units()).filter(|unit| !self.lines.contains_key(unit)).collect()
    }

    /// Fails, naming the shards to run, unless every unit has a line. `remark` follows their number.
    pub fn require_whole(&self, remark: &str) -> Result<()> {
        let missing = self.missing(Shard::default());
        if missing.is_empty() {
            return Ok(());
        }
        let finest = self.lines.values().map(|line| line.shard).max_by_key(|shard| shard.count());
        Err(Error::failure(format!(
            "{} of {} units are missing{remark}; run or resume {}, and merge again",
            missing.len(),
            self.run.units(),
            finest.unwrap_or_default().name_holders(missing)
        )))
    }
}
