//! CSV files that gain one checksummed line for each finished unit.
//!
//! The first line names the columns, of which the last is `checksum`: the XXH3-64 of the text before the
//! line's last comma, in 16 hex digits. No field holds a comma. A last line that fails its checksum was
//! torn by a crash, and is dropped. Any other that fails is damage, and is reported.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use encoding_rs::{UTF_16BE, UTF_16LE};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Context, Error, Result};

/// The largest journal that is read.
const MAX_BYTES: u64 = 1 << 30;

/// One line, without its checksum.
#[derive(Clone, Debug)]
pub(super) struct RawLine {
    /// Counted from 1.
    pub line: usize,
    /// One for each column.
    pub fields: Vec<String>,
}

/// A journal that this process alone may add to. It can be shared between threads.
pub(super) struct Journal {
    path: PathBuf,
    end: Mutex<End>,
}

struct End {
    /// Or why it cannot be written, which matters only once there is something to write.
    file: Result<File, String>,
    /// Where the sound lines end.
    length: u64,
    /// What must come before the next line: the header, or a missing line end.
    owed: String,
}

/// The header of a journal with these columns.
fn header(columns: &[&str]) -> String {
    format!("{},checksum\n", columns.join(","))
}

/// A line of a journal.
fn line(fields: &[String]) -> String {
    let text = fields.join(",");
    format!("{text},{:016x}\n", xxh3_64(text.as_bytes()))
}

/// The rows of a journal that must exist, and may be growing.
pub(super) fn read(path: &Path, columns: &[&str]) -> Result<Vec<RawLine>> {
    Ok(Parsed::parse(path, &bytes(path, &mut existing(path)?)?, columns)?.rows)
}

/// Whether a file starts as a journal with these columns does.
pub(super) fn has_columns(path: &Path, columns: &[&str]) -> Result<bool> {
    let bytes = bytes(path, &mut existing(path)?)?;
    let text = utf16(&bytes).map_or(bytes, String::into_bytes);
    Ok(lines(&text).next().is_some_and(|(_, _, first)| first == header(columns).trim_end()))
}

impl Journal {
    /// Opens or creates a journal, and returns what it holds. Nothing changes until a line is added.
    pub fn open(path: &Path, columns: &[&str], context: &Context) -> Result<(Self, Vec<RawLine>)> {
        // Not in append mode: Windows cannot lock or shorten a file that was opened only to append.
        let (mut file, refusal) =
            match File::options().read(true).write(true).create(true).truncate(false).open(path) {
                Ok(file) => (file, None),
                Err(error) if path.is_file() => (existing(path)?, Some(error.to_string())),
                Err(error) => return Err(unopened(path, &error)),
            };
        if refusal.is_none() {
            heed_lock(file.try_lock(), path, context)?;
        }
        let Parsed { rows, length, owed, is_utf16 } = Parsed::parse(path, &bytes(path, &mut file)?, columns)?;
        let refusal = refusal.or(is_utf16.then(|| "it is UTF-16; save it as UTF-8".to_owned()));
        let end = Mutex::new(End { file: refusal.map_or(Ok(file), Err), length, owed });
        Ok((Self { path: path.to_owned(), end }, rows))
    }

    /// Adds lines, and waits until the disk has them.
    pub fn append(&self, rows: &[Vec<String>]) -> Result<()> {
        let mut end = self.end.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let text = rows.iter().fold(end.owed.clone(), |text, fields| text + &line(fields));
        end.write(&text).map_err(|error| {
            let advice = if error.kind() == io::ErrorKind::StorageFull {
                " (make room, and run again to resume)"
            } else {
                ""
            };
            Error::io(format!("cannot add to the ledger {}{advice}", self.path.display()), error)
        })
    }
}

impl End {
    /// Cuts off what a crash or a failed write left, and then writes.
    fn write(&mut self, text: &str) -> io::Result<()> {
        let file = self.file.as_mut().map_err(|refusal| io::Error::other(refusal.clone()))?;
        file.set_len(self.length)?;
        file.seek(SeekFrom::Start(self.length))?;
        file.write_all(text.as_bytes())?;
        file.sync_data()?;
        self.length += text.len() as u64;
        self.owed.clear();
        Ok(())
    }
}

struct Parsed {
    rows: Vec<RawLine>,
    length: u64,
    owed: String,
    is_utf16: bool,
}

impl Parsed {
    fn parse(path: &Path, bytes: &[u8], columns: &[&str]) -> Result<Self> {
        let (name, header, decoded) = (path.display(), header(columns), utf16(bytes));
        let bytes = decoded.as_ref().map_or(bytes, String::as_bytes);
        let mut contents =
            Self { rows: Vec::new(), length: 0, owed: header.clone(), is_utf16: decoded.is_some() };
        let mut lines = lines(bytes).peekable();
        let mut end = match lines.next() {
            Some((_, end, first)) if first == header.trim_end() => end,
            _ if header.as_bytes().starts_with(bytes.trim_ascii()) => return Ok(contents),
            _ => {
                let first: String = String::from_utf8_lossy(bytes).chars().take(150).collect();
                return Err(Error::input(format!(
                    "{name} is not a ledger of this kind of run: it starts {:?}; \
                     give a ledger as wsgdb wrote it, and not as a spreadsheet saves it",
                    first.lines().next().unwrap_or_default()
                )));
            }
        };
        while let Some((number, line_end, text)) = lines.next() {
            let mut fields: Vec<String> = text.split(',').map(str::to_owned).collect();
            fields.pop();
            if fields.len() == columns.len() && line(&fields).trim_end() == text {
                contents.rows.push(RawLine { line: number, fields });
                end = line_end;
            } else if lines.peek().is_some() && text != header.trim_end() {
                let advice = "delete that line, and its unit is redone";
                return Err(Error::failure(format!(
                    "{name}, line {number}: the checksum is wrong; {advice}"
                )));
            }
        }
        contents.length = end as u64;
        contents.owed = if bytes[..end].ends_with(b"\n") { "" } else { "\n" }.to_owned();
        Ok(contents)
    }
}

/// The lines that are not blank: their numbers, where they end, and their trimmed text.
fn lines(bytes: &[u8]) -> impl Iterator<Item = (usize, usize, String)> {
    let mut end = 0;
    (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')).filter_map(move |(number, line)| {
        end += line.len();
        let text = String::from_utf8_lossy(line).trim_start_matches('\u{feff}').trim().to_owned();
        (!text.is_empty()).then_some((number, end, text))
    })
}

/// The text, if it is in UTF-16. What cannot be decoded then fails its line's checksum.
fn utf16(bytes: &[u8]) -> Option<String> {
    let encoding = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, ..] => UTF_16BE,
        _ => return None,
    };
    Some(encoding.decode_with_bom_removal(bytes).0.into_owned())
}

/// Acts on the outcome of an attempt to lock the journal.
fn heed_lock(outcome: Result<(), TryLockError>, path: &Path, context: &Context) -> Result<()> {
    let path = path.display();
    match outcome {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            let advice = "wait for it, or use another ledger";
            return Err(Error::failure(format!("another run is writing {path}; {advice}")));
        }
        Err(TryLockError::Error(error)) => context.warn(format_args!(
            "cannot lock {path} ({error}), so a second run could write over its lines; start no other run \
             on it, or keep it where locks work, such as a local disk or Lustre mounted with `-o flock`"
        )),
    }
    Ok(())
}

fn existing(path: &Path) -> Result<File> {
    File::open(path).map_err(|error| unopened(path, &error))
}

fn unopened(path: &Path, error: &io::Error) -> Error {
    Error::input(format!("cannot open the ledger {}: {error}", path.display()))
}

fn bytes(path: &Path, file: &mut File) -> Result<Vec<u8>> {
    if !file.metadata().is_ok_and(|about| about.is_file() && about.len() <= MAX_BYTES) {
        return Err(Error::input(format!(
            "{} is not a ledger: that is a plain file of up to 1 GiB",
            path.display()
        )));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)
        .map_err(|error| Error::io(format!("cannot read {}", path.display()), error))?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Sender, channel};

    use super::*;

    impl crate::Monitor for Sender<String> {
        fn warn(&self, message: &str) {
            self.send(message.to_owned()).unwrap();
        }
    }

    #[test]
    fn a_file_system_without_locks_gets_a_warning() {
        let (sender, warnings) = channel();
        let (path, context) = (Path::new("l.csv"), Context::default().with_monitor(sender));
        heed_lock(Ok(()), path, &context).unwrap();
        heed_lock(Err(TryLockError::WouldBlock), path, &context).unwrap_err();
        assert!(warnings.try_recv().is_err());
        heed_lock(Err(TryLockError::Error(io::ErrorKind::Unsupported.into())), path, &context).unwrap();
        assert!(warnings.try_recv().unwrap().starts_with("cannot lock l.csv (unsupported)"));
    }
}
