//! Whose the files in a store's folder are.
//!
//! RocksDB goes by names alone. It replays any `NUMBER.log` and then deletes it, and it deletes several other
//! kinds of name unread. Users keep job logs with just such names.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use tempfile::TempDir;

use super::fault::unreadable;
use crate::{Error, Result};

/// The file that the writer locks.
pub(super) const LOCK: &str = "wsgdb.lock";

/// Each writer begins a new manifest, and numbers its files on from there. It makes a few dozen.
const MOST_FILES_OF_A_RUN: u64 = 10_000;

/// The files whose names mean something to RocksDB, sorted.
pub(super) struct RocksFiles {
    /// Those that it wrote, but for its lock and its temporary files.
    pub own: Vec<String>,
    /// Those that someone else wrote.
    pub strangers: Vec<String>,
}

pub(super) fn names(folder: &Path) -> io::Result<Vec<String>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
}

/// Whether a file system, a file manager or a version control system puts this into folders that look empty.
pub(super) fn is_clutter(name: &str) -> bool {
    let visible = ["lost+found", "Thumbs.db", "desktop.ini", "Icon\r", "@eaDir", "$RECYCLE.BIN"];
    name.starts_with('.') || visible.iter().any(|clutter| name.eq_ignore_ascii_case(clutter))
}

/// The digits in a name that RocksDB reads as one of its numbered files.
fn digits(name: &str) -> Option<&str> {
    let digits = match name.split_once('-') {
        Some(("MANIFEST", rest)) => rest,
        Some(("OPTIONS", rest)) => rest.split(|letter: char| !letter.is_ascii_digit()).next()?,
        _ => [".log", ".sst", ".ldb", ".blob", ".dbtmp"].iter().find_map(|end| name.strip_suffix(end))?,
    };
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}

/// The number of a file, if the name is just as RocksDB writes it with our options.
fn number(name: &str) -> Option<u64> {
    let number: u64 = digits(name)?.parse().ok()?;
    let form = name.replacen(&format!("{number:06}"), "#", 1);
    ["#.log", "#.sst", "#.dbtmp", "MANIFEST-#", "OPTIONS-#", "OPTIONS-#.dbtmp"]
        .contains(&&*form)
        .then_some(number)
}

/// Whether a file starts as text does. The seventh byte of a write-ahead log is a control character.
fn is_text(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(16).read_to_end(&mut start));
    read.is_ok_and(|bytes| bytes > 0)
        && start.iter().all(|byte| *byte >= b' ' || b"\t\n\r\x1b".contains(byte))
}

impl RocksFiles {
    pub fn of(folder: &Path) -> Result<Self> {
        let mut names = names(folder).map_err(|error| unreadable(folder, error))?;
        names.sort_unstable();
        let manifests = names.iter().filter(|name| name.starts_with("MANIFEST"));
        let newest = manifests.filter_map(|name| number(name)).max().unwrap_or(0);
        let is_own = |name: &String| {
            let is_recent =
                number(name).is_some_and(|number| number.saturating_sub(newest) < MOST_FILES_OF_A_RUN);
            ["CURRENT", "IDENTITY"].contains(&&**name)
                || (is_recent && !(name.ends_with(".log") && is_text(&folder.join(name))))
        };
        let (mut own, mut strangers): (Vec<_>, Vec<_>) = names.into_iter().partition(is_own);
        own.retain(|name| !name.ends_with(".dbtmp"));
        strangers.retain(|name| digits(name).is_some() || name.ends_with(".trash"));
        Ok(Self { own, strangers })
    }

    /// If a stranger would be replayed as a log: a temporary folder with copies of the true logs alone.
    pub fn logs_apart(&self, folder: &Path) -> Result<Option<TempDir>> {
        let is_log = |name: &&String| name.ends_with(".log");
        let Some(stranger) = self.strangers.iter().find(is_log) else { return Ok(None) };
        let copy = || {
            let apart = tempfile::tempdir()?;
            for name in self.own.iter().filter(is_log) {
                fs::copy(folder.join(name), apart.path().join(name))?;
            }
            Ok(Some(apart))
        };
        let action = format!("cannot keep {} apart from the store's logs", folder.join(stranger).display());
        copy().map_err(|error| Error::io(action, error))
    }

    /// Fails if the system cannot read a file that is there. Of a table it tries only the start.
    pub fn try_reading(&self, folder: &Path) -> Result<()> {
        self.own.iter().try_for_each(|name| {
            let (path, most) = (folder.join(name), if name.ends_with(".sst") { 1 } else { u64::MAX });
            match File::open(&path).and_then(|file| io::copy(&mut file.take(most), &mut io::sink())) {
                Err(error) if error.kind() != ErrorKind::NotFound => Err(unreadable(&path, error)),
                _ => Ok(()),
            }
        })
    }
}
