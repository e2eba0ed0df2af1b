//! Certificates in files and pipes.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::findings::Findings;
use crate::certificate::Checker;
use crate::output::Destination;
use crate::{Context, Error, Result};

/// Verifies the certificate in a file, or those of all shards of a search. `-` is standard input.
///
/// ```
/// use wsgdb::search::{self, Search};
///
/// let (folder, context) = (tempfile::tempdir().unwrap(), wsgdb::Context::default());
/// let file = folder.path().join("6.cert");
/// let found = Search::largest_gap(6)?.runner().certificate_file(file.clone()).run(&context)?;
/// assert_eq!(search::check(&[file], &context)?.claim(), found.claim());
/// # Ok::<(), wsgdb::Error>(())
/// ```
pub fn check(certificates: &[PathBuf], context: &Context) -> Result<Findings> {
    let mut checker = Checker::default();
    for path in certificates {
        let name = path.display().to_string();
        if name != "-" {
            let file =
                File::open(path).map_err(|error| Error::input(format!("cannot open {name}: {error}")))?;
            checker.read(&name, file, context)?;
        } else if io::stdin().is_terminal() {
            return Err(Error::input("`-` needs a pipe from `wsgdb search … --certificate -`"));
        } else {
            checker.read("standard input", io::stdin().lock(), context)?;
        }
    }
    checker.conclude().map(Findings::from)
}

/// Where a certificate goes.
pub(super) enum CertificateOutlet<'a> {
    Writer(&'a mut (dyn Write + Send)),
    /// A file gets its name only once the certificate is whole.
    File(Destination),
}

impl CertificateOutlet<'_> {
    pub fn open(path: &Path) -> Result<Self> {
        if path
            .extension()
            .is_some_and(|ending| ["gz", "zst"].iter().any(|name| ending.eq_ignore_ascii_case(name)))
        {
            return Err(Error::input(
                "to compress a certificate, use a pipe: `--certificate - | zstd -o FILE`",
            ));
        }
        Destination::open(Some(path)).map(Self::File)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match self {
            Self::Writer(writer) => writer.write_all(bytes).map_err(unfinished),
            Self::File(file) => file.write(bytes).map_err(unfinished),
        }
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Writer(writer) => writer.flush().map_err(unfinished),
            Self::File(file) => file.finish().map_err(unfinished),
        }
    }
}

/// Even a closed pipe is a failure here, since no proof has arrived.
fn unfinished(error: impl std::fmt::Display) -> Error {
    Error::failure(format!("the certificate is unfinished: {error}"))
}
