//! Typed rows, written in any format, to standard output or to a file that appears only when it is whole.
//!
//! A few rows go through [`Output::row`]. For many, each worker fills a [`Chunk`] and packs it, which does
//! the encoding and compression, and one thread hands the packs to [`Output::write`] in order.
#![cfg_attr(not(all(feature = "store", feature = "highs")), allow(dead_code, reason = "for gated commands"))]

mod bpplib;

mod chunk;
mod destination;
mod format;
#[cfg(feature = "store")]
mod leaves;
#[cfg(feature = "store")]
mod parquet;
mod syntax;
mod table;
#[cfg(test)]
mod tests;
mod text;

use std::path::Path;
use std::sync::Arc;

pub(crate) use crate::rows::{Cell, Column, Kind, class_columns};
use chunk::Payload;
pub(crate) use chunk::{Chunk, Encoder, Packed};
pub(crate) use destination::Destination;
pub(crate) use format::{Compression, Format};
use syntax::Syntax;

use crate::{Error, Result};

/// Rows that come one at a time are packed in runs of this many.
const RUN: u64 = 4096;

/// Rows on their way out. Dropped without [`Output::finish`], it leaves no file.
pub(crate) struct Output {
    encoder: Encoder,
    pending: Chunk,
    writer: Writer,
}

enum Writer {
    Text(Stream),
    Table(table::Aligner, Stream),
    Bpplib(bpplib::Files),
    #[cfg(feature = "store")]
    Parquet(Box<parquet::File>),
}

impl Output {
    /// Checks the path and the format, and writes nothing yet. With no path, rows go to standard output.
    ///
    /// `sequence` names the column that a b-file lists.
    pub fn open(
        path: Option<&Path>,
        format: Option<Format>,
        columns: &[Column],
        sequence: Option<&str>,
    ) -> Result<Self> {
        let (format, compression) = Format::choose(path, format)?;
        if sequence.is_some() && format != Format::Bfile {
            return Err(Error::input("--sequence picks the column of a b-file; add --format bfile"));
        }
        if format == Format::Parquet {
            return Self::parquet(path, columns);
        }
        let syntax = Arc::new(Syntax::new(format, columns, sequence)?);
        let stream = || -> Result<Stream> {
            let (head, tail) = (syntax.head.clone(), syntax.tail);
            Ok(Stream { destination: Destination::open(path)?, compression, head, tail })
        };
        let (writer, in_workers) = match format {
            Format::Table => (Writer::Table(table::Aligner::new(columns), stream()?), Compression::None),
            Format::Bpplib => (Writer::Bpplib(bpplib::Files::open(path)?), Compression::None),
            _ => (Writer::Text(stream()?), compression),
        };
        Ok(Self::new(Encoder::text(syntax, in_workers), writer))
    }

    #[cfg(feature = "store")]
    fn parquet(path: Option<&Path>, columns: &[Column]) -> Result<Self> {
        let file = parquet::File::new(Destination::open(path)?, columns)?;
        Ok(Self::new(Encoder::leaves(columns), Writer::Parquet(Box::new(file))))
    }

    #[cfg(not(feature = "store"))]
    fn parquet(_: Option<&Path>, _: &[Column]) -> Result<Self> {
        Err(Error::input("this build cannot write Parquet; use CSV, or build with the `store` feature"))
    }

    fn new(encoder: Encoder, writer: Writer) -> Self {
        Self { pending: encoder.chunk(), encoder, writer }
    }

    /// Makes a table show each row as a block of `name  value` lines. A single wide row does so unasked.
    pub fn in_blocks(mut self) -> Self {
        if let Writer::Table(aligner, _) = &mut self.writer {
            aligner.use_blocks();
        }
        self
    }

    /// Whether the rows are laid out for a person to read.
    pub fn is_table(&self) -> bool {
        matches!(self.writer, Writer::Table(..))
    }

    /// The source of chunks for this output, to share between threads.
    pub fn encoder(&self) -> Encoder {
        self.encoder.clone()
    }

    /// Adds a row, with one cell a column.
    pub fn row(&mut self, cells: &[Cell]) -> Result<()> {
        for cell in cells {
            self.pending.cell(cell);
        }
        self.pending.end_row();
        if self.pending.rows() >= RUN { self.write_pending() } else { Ok(()) }
    }

    /// Adds the rows that a worker has packed.
    pub fn write(&mut self, packed: Packed) -> Result<()> {
        self.write_pending()?;
        self.writer.write(packed)
    }

    /// Shows the rows so far, for work that is slow between rows.
    pub fn flush(&mut self) -> Result<()> {
        self.write_pending()?;
        match &mut self.writer {
            Writer::Table(aligner, stream) => stream.compress(aligner.flush()),
            _ => Ok(()),
        }
    }

    /// Ends the output, and gives the file its name.
    pub fn finish(mut self) -> Result<()> {
        self.write_pending()?;
        match self.writer {
            Writer::Text(stream) => stream.finish(),
            Writer::Table(aligner, mut stream) => {
                stream.compress(aligner.finish())?;
                stream.finish()
            }
            Writer::Bpplib(files) => files.finish(),
            #[cfg(feature = "store")]
            Writer::Parquet(file) => file.finish(),
        }
    }

    fn write_pending(&mut self) -> Result<()> {
        if self.pending.rows() == 0 { Ok(()) } else { self.writer.write(self.pending.pack()?) }
    }
}

impl Writer {
    fn write(&mut self, packed: Packed) -> Result<()> {
        match (self, packed.payload) {
            (Self::Text(stream), Payload::Bytes(bytes)) => stream.write(&bytes),
            (Self::Table(aligner, stream), Payload::Bytes(bytes)) => stream.compress(aligner.push(&bytes)),
            (Self::Bpplib(files), Payload::Bytes(bytes)) => files.write(&bytes),
            #[cfg(feature = "store")]
            (Self::Parquet(file), Payload::Leaves(leaves)) => file.write(leaves),
            #[cfg(feature = "store")]
            _ => Err(Error::failure("rows were packed for another output")),
        }
    }
}

/// Text between a head and a tail. The head waits for the first row, so an early error prints nothing.
struct Stream {
    destination: Destination,
    compression: Compression,
    head: Vec<u8>,
    tail: &'static [u8],
}

impl Stream {
    /// Writes bytes that are compressed already.
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        if !self.head.is_empty() {
            self.destination.write(&self.compression.apply(std::mem::take(&mut self.head))?)?;
        }
        self.destination.write(bytes)
    }

    fn compress(&mut self, text: Vec<u8>) -> Result<()> {
        if text.is_empty() { Ok(()) } else { self.write(&self.compression.apply(text)?) }
    }

    /// The last member is written even if it is empty, because no bytes at all are not a valid archive.
    fn finish(mut self) -> Result<()> {
        self.head.extend_from_slice(self.tail);
        self.destination.write(&self.compression.apply(self.head)?)?;
        self.destination.finish()
    }
}
