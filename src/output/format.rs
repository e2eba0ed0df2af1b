//! The formats, and how a file's name chooses one.

use std::io::Write;
use std::path::Path;

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Aligned columns, for reading
    Table,
    /// Comma-separated values with a header (.csv)
    Csv,
    /// One JSON object a line (.jsonl)
    Jsonl,
    /// Typed columns for pandas, R and DuckDB (.parquet)
    Parquet,
    /// One game or label a line, as it is typed
    Lines,
    /// A LaTeX tabular (.tex)
    Latex,
    /// An OEIS b-file of counts (b000619.txt)
    Bfile,
    /// A class as a BPPLIB instance (.bpp), or many as the files of a folder
    Bpplib,
}

/// Chunks are compressed one by one. Both formats define a run of members as one stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    None,
    Gzip,
    Zstd,
}

impl Format {
    /// The format that was asked for, or else the one that the name suggests, and the name's compression.
    pub(super) fn choose(path: Option<&Path>, asked: Option<Self>) -> Result<(Self, Compression)> {
        let (name, compression) = Compression::split(path)?;
        let format = asked.map_or_else(|| Self::of_name(&name), Ok)?;
        if compression != Compression::None && matches!(format, Self::Parquet | Self::Bpplib) {
            return Err(Error::input("Parquet and BPPLIB files take no .gz or .zst; drop it from the name"));
        }
        Ok((format, compression))
    }

    /// Whether a file's name asks for more than plain text.
    pub fn is_named(path: Option<&Path>) -> bool {
        !matches!(Self::choose(path, None), Ok((Self::Table, _)))
    }

    fn of_name(name: &str) -> Result<Self> {
        let is_sequence = |stem: &str| {
            stem.strip_prefix('b').is_some_and(|id| id.len() == 6 && id.bytes().all(|b| b.is_ascii_digit()))
        };
        Ok(match name.rsplit_once('.').unwrap_or_default() {
            (_, "csv") => Self::Csv,
            (_, "jsonl" | "ndjson") => Self::Jsonl,
            (_, "parquet" | "pq") => Self::Parquet,
            (_, "tex") => Self::Latex,
            (_, "bpp") => Self::Bpplib,
            (stem, "txt") if is_sequence(stem) => Self::Bfile,
            (_, other @ ("json" | "tsv" | "xls" | "xlsx" | "ods" | "html" | "pdf" | "feather" | "arrow")) => {
                return Err(Error::input(format!(
                    "cannot write .{other} files; end the name in .csv, .jsonl, .parquet or .tex, or give --format"
                )));
            }
            _ => Self::Table,
        })
    }
}

impl Compression {
    /// A file's name in lower case, without the ending that asks for compression, and that compression.
    pub fn split(path: Option<&Path>) -> Result<(String, Self)> {
        let name = path.and_then(Path::file_name).unwrap_or_default().to_string_lossy().to_lowercase();
        match name.rsplit_once('.') {
            Some((rest, "gz")) => Ok((rest.to_owned(), Self::Gzip)),
            Some((rest, "zst")) => Ok((rest.to_owned(), Self::Zstd)),
            Some((_, other @ ("bz2" | "xz" | "zip" | "7z" | "lz4"))) => {
                Err(Error::input(format!("cannot write .{other} files; end the name in .gz or .zst")))
            }
            _ => Ok((name, Self::None)),
        }
    }

    pub fn apply(self, bytes: Vec<u8>) -> Result<Vec<u8>> {
        let compressed = match self {
            Self::None => Ok(bytes),
            Self::Gzip => {
                let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(2));
                encoder.write_all(&bytes).and_then(|()| encoder.finish())
            }
            Self::Zstd => zstd::bulk::Compressor::new(1).and_then(|mut compressor| {
                compressor.include_checksum(true)?;
                compressor.compress(&bytes)
            }),
        };
        compressed.map_err(|error| Error::io("cannot compress the output", error))
    }
}
