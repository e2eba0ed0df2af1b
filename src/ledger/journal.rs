//! CSV files that gain one checksummed line for each finished unit.
//!
//! The first line names the columns, of which the last is `checksum`: the XXH3-64 of the text before the
//! line's last comma, in 16 hex digits. No field holds a comma. A last line that fails its checksum was
//! torn by a crash, and is dropped. Any other that fails is damage, and is reported.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use xxhash_rust::xxh3::xxh3_64;

use crate::input::text::Text;
use crate::{Error, Result};

/// The largest journal that is read.
const MAX_BYTES: u64 = 1 << 30;

/// One line, without its checksum.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// Counted from 1.
    pub line: usize,
    /// One for each column.
    pub fields: Vec<String>,
}

/// A journal that this process alone may add to. It can be shared between threads.
pub(crate) struct Journal {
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
pub(crate) fn header(columns: &[&str]) -> String {
    format!("{},checksum\n", columns.join(","))
}

/// A line of a journal.
pub(crate) fn line(fields: &[String]) -> String {
    let text = fields.join(",");
    format!("{text},{:016x}\n", xxh3_64(text.as_bytes()))
}

/// The records of a journal that must exist, and may be growing.
pub(crate) fn read(path: &Path, columns: &[&str]) -> Result<Vec<Record>> {
    Ok(Contents::parse(path, &bytes(path, &mut existing(path)?)?, columns)?.records)
}

/// Whether a file starts as a journal with these columns does.
pub(crate) fn has_columns(path: &Path, columns: &[&str]) -> Result<bool> {
    let bytes = bytes(path, &mut existing(path)?)?;
    let text = utf16(path, &bytes)?.map_or(bytes, String::into_bytes);
    Ok(lines(&text).next().is_some_and(|(_, _, first)| first == header(columns).trim_end()))
}

impl Journal {
    /// Opens or creates a journal, and returns what it holds. Nothing changes until a line is added.
    pub fn open(path: &Path, columns: &[&str]) -> Result<(Self, Vec<Record>)> {
        let (mut file, mut refusal) =
            (File::options().read(true).write(true).create(true).truncate(false).open(path), None);
        if let (Err(error), true) = (&file, path.is_file()) {
            (refusal, file) = (Some(error.to_string()), File::open(path));
        }
        let mut file = file
            .map_err(|error| Error::input(format!("cannot open the ledger {}: {error}", path.display())))?;
        // Some cluster file systems have no locks. There the ledger goes without one.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let path = path.display();
            return Err(Error::failure(format!(
                "another run is writing {path}; wait for it, or use another ledger"
            )));
        }
        let Contents { records, length, owed, is_utf16 } =
            Contents::parse(path, &bytes(path, &mut file)?, columns)?;
        let refusal = refusal.or(is_utf16.then(|| "it is UTF-16; save it as UTF-8".to_owned()));
        let end = Mutex::new(End { file: refusal.map_or(Ok(file), Err), length, owed });
        Ok((Self { path: path.to_owned(), end }, records))
    }

    /// Adds a line, and waits until the disk has it.
    pub fn append(&self, fields: &[String]) -> Result<()> {
        self.append_all([fields])
    }

    /// Adds lines, and waits until the disk has them.
    pub fn append_all(&self, records: impl IntoIterator<Item = impl AsRef<[String]>>) -> Result<()> {
        let mut end = self.end.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let text = records.into_iter().fold(end.owed.clone(), |text, fields| text + &line(fields.as_ref()));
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

struct Contents {
    records: Vec<Record>,
    length: u64,
    owed: String,
    is_utf16: bool,
}

impl Contents {
    fn parse(path: &Path, bytes: &[u8], columns: &[&str]) -> Result<Self> {
        let (name, header, decoded) = (path.display(), header(columns), utf16(path, bytes)?);
        let bytes = decoded.as_ref().map_or(bytes, String::as_bytes);
        let mut contents =
            Self { records: Vec::new(), length: 0, owed: header.clone(), is_utf16: decoded.is_some() };
        let mut lines = lines(bytes).peekable();
        let mut end = match lines.next() {
            Some((_, end, first)) if first == header.trim_end() => end,
            _ if header.as_bytes().starts_with(bytes.trim_ascii()) => return Ok(contents),
            _ => {
                let header = header.trim_end();
                return Err(Error::input(format!(
                    "{name} is not a ledger of this command, which starts `{header}`"
                )));
            }
        };
        while let Some((number, line_end, text)) = lines.next() {
            let mut fields: Vec<String> = text.split(',').map(str::to_owned).collect();
            fields.pop();
            if fields.len() == columns.len() && line(&fields).trim_end() == text {
                contents.records.push(Record { line: number, fields });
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

fn utf16(path: &Path, bytes: &[u8]) -> Result<Option<String>> {
    let wide = matches!(
        bytes,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, 1..=255, 0, ..] | [1..=255, 0, 1..=255, 0, ..]
    );
    wide.then(|| Ok(Text::decode(&path.display().to_string(), bytes)?.content)).transpose()
}

fn existing(path: &Path) -> Result<File> {
    File::open(path)
        .map_err(|error| Error::input(format!("cannot open the ledger {}: {error}", path.display())))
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
