//! Where bytes go: standard output, a stream, or a file that gets its name only when it is whole.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::NamedTempFile;

use super::format::Compression;
use crate::{Error, Result};

/// A place to write to. Open it before the work starts. Dropped unfinished, it leaves any old file as it was.
pub(crate) struct Destination {
    name: String,
    outlet: Outlet,
    compression: Compression,
}

enum Outlet {
    Stdout,
    /// The mutex is never locked. It only lets threads share an `Output`.
    Stream(Mutex<Box<dyn Write + Send>>),
    /// The draft is made at the first write, so a process that is killed before then leaves nothing behind.
    File {
        path: PathBuf,
        permissions: Option<Permissions>,
        draft: Option<NamedTempFile>,
    },
}

impl Destination {
    /// Checks that `path` can be written. No path, or `-`, is standard output.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let (_, compression) = Compression::split(path)?;
        let Some(path) = path.filter(|path| !is_stdout(path)) else {
            return Ok(Self { name: "to standard output".to_owned(), outlet: Outlet::Stdout, compression });
        };
        let name = path.display().to_string();
        if path.is_dir() || name.ends_with(std::path::is_separator) || path.file_name().is_none() {
            return Err(Error::input(format!(
                "cannot write `{name}`: it names a folder; give a file's name"
            )));
        }
        Ok(Self { outlet: Outlet::open(path).map_err(|error| path_error(path, error))?, name, compression })
    }

    pub(super) fn writer(writer: impl Write + Send + 'static) -> Self {
        let outlet = Outlet::Stream(Mutex::new(Box::new(writer)));
        Self { name: "to the stream".to_owned(), outlet, compression: Compression::None }
    }

    /// Whether a person would see the bytes.
    pub(super) fn is_terminal(&self) -> bool {
        matches!(self.outlet, Outlet::Stdout) && io::IsTerminal::is_terminal(&io::stdout())
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.outlet.write(bytes).map_err(|error| Error::io(format!("cannot write {}", self.name), error))
    }

    /// Puts the file on the disk under its name.
    pub fn finish(self) -> Result<()> {
        self.outlet.finish().map_err(|error| Error::io(format!("cannot write {}", self.name), error))
    }

    /// Writes all of the content at once, compressed if the name ends in `.gz` or `.zst`, and finishes.
    pub fn save(mut self, content: impl AsRef<[u8]>) -> Result<()> {
        self.write(&self.compression.apply(content.as_ref().to_vec())?)?;
        self.finish()
    }
}

impl Outlet {
    fn open(path: &Path) -> io::Result<Self> {
        // Appending tests the right to write, and changes nothing.
        let old = match File::options().append(true).open(path) {
            Ok(file) => Some((file.metadata()?, file)),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let is_descriptor = ["/dev/stderr", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start));
        let permissions = match old {
            Some((metadata, file)) if is_descriptor || !metadata.is_file() => {
                return Ok(Self::Stream(Mutex::new(Box::new(file))));
            }
            old => old.map(|(metadata, _)| metadata.permissions()),
        };
        let path = follow_links(path);
        draft_beside(&path)?;
        Ok(Self::File { path, permissions, draft: None })
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Stdout => io::stdout().write_all(bytes),
            Self::Stream(stream) => stream.get_mut().unwrap_or_else(PoisonError::into_inner).write_all(bytes),
            Self::File { draft: Some(draft), .. } => draft.as_file_mut().write_all(bytes),
            Self::File { path, permissions, draft } => {
                let file = draft.insert(draft_beside(path)?).as_file_mut();
                if let Some(permissions) = permissions.take() {
                    // Some file systems have no permissions to set.
                    let _ = file.set_permissions(permissions);
                }
                file.write_all(bytes)
            }
        }
    }

    fn finish(mut self) -> io::Result<()> {
        self.write(&[])?;
        match self {
            Self::Stdout => io::stdout().flush(),
            Self::Stream(stream) => stream.into_inner().unwrap_or_else(PoisonError::into_inner).flush(),
            Self::File { path, draft: Some(draft), .. } => {
                draft.as_file().sync_all()?;
                draft.persist(path).map(drop).map_err(|failure| failure.error)
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// The file that a chain of symbolic links leads to, whether or not it exists yet.
pub(super) fn follow_links(path: &Path) -> PathBuf {
    let next = |path: &PathBuf| fs::read_link(path).ok().map(|target| folder_of(path).join(target));
    std::iter::successors(Some(path.to_owned()), next).take(64).last().unwrap_or_default()
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Names drafts. They get `mode` less the umask, like any new file, instead of being private.
pub(super) fn drafts(mode: u32) -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix("wsgdb-").suffix(".partial");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
    builder
}

fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    drafts(0o666).tempfile_in(folder_of(path)).map_err(|error| error.kind().into())
}

/// Why `path` could not be opened. A path that cannot exist is the user's slip, not a failure.
pub(super) fn path_error(path: &Path, error: io::Error) -> Error {
    let action = format!("cannot write {}", path.display());
    match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => Error::input(format!(
            "{action}: there is no folder {}; create it first",
            folder_of(path).display()
        )),
        _ => Error::io(action, error),
    }
}
