//! Text between a head and a tail.

use super::destination::Destination;
use super::format::Compression;
use super::syntax::Syntax;
use crate::Result;

/// The head waits for the first row, so that an early error prints nothing.
pub(super) struct Stream {
    destination: Destination,
    compression: Compression,
    head: Vec<u8>,
    tail: &'static [u8],
}

impl Stream {
    pub fn new(destination: Destination, compression: Compression, syntax: &Syntax) -> Self {
        Self { destination, compression, head: syntax.head.clone(), tail: syntax.tail }
    }

    /// Writes bytes that are compressed already.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        if !self.head.is_empty() {
            self.destination.write(&self.compression.apply(std::mem::take(&mut self.head))?)?;
        }
        self.destination.write(bytes)
    }

    pub fn compress(&mut self, text: Vec<u8>) -> Result<()> {
        if text.is_empty() { Ok(()) } else { self.write(&self.compression.apply(text)?) }
    }

    /// The last member is written even if it is empty, because no bytes at all are not a valid archive.
    pub fn finish(mut self) -> Result<()> {
        self.head.extend_from_slice(self.tail);
        self.destination.write(&self.compression.apply(self.head)?)?;
        self.destination.finish()
    }
}
