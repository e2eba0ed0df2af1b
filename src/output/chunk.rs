//! Runs of rows that a worker thread encodes, with no allocation for a row.

use std::borrow::Borrow;
use std::sync::Arc;

use num_traits::ToPrimitive;

use super::format::Compression;
use super::leaves::ParquetColumns;
use super::syntax::Syntax;
use super::text::TextRows;
use crate::Result;
use crate::rows::{Cell, Column};

/// Makes chunks for one output.
#[derive(Clone)]
pub(crate) struct ChunkEncoder(Body);

impl ChunkEncoder {
    pub(super) fn text(syntax: Arc<Syntax>, compression: Compression) -> Self {
        Self(Body::Text(TextRows::new(syntax), compression))
    }

    pub(super) fn leaves(columns: &[Column]) -> Self {
        Self(Body::ParquetColumns(ParquetColumns::new(columns)))
    }

    /// An empty chunk.
    pub fn chunk(&self) -> Chunk {
        Chunk { body: self.0.clone(), rows: 0 }
    }
}

/// Rows being encoded. Give each column its value in order, then call [`Chunk::end_row`].
pub(crate) struct Chunk {
    body: Body,
    rows: u64,
}

#[derive(Clone)]
enum Body {
    Text(TextRows, Compression),
    ParquetColumns(ParquetColumns),
}

/// Rows that are ready for `Output::write`.
pub(crate) struct Packed {
    pub(super) payload: Payload,
    rows: u64,
}

pub(super) enum Payload {
    Bytes(Vec<u8>),
    ParquetColumns(ParquetColumns),
}

impl Packed {
    pub fn rows(&self) -> u64 {
        self.rows
    }
}

/// Makes the same call on either kind of body.
macro_rules! put {
    ($chunk:ident.$($call:tt)+) => {{
        match &mut $chunk.body {
            Body::Text(body, _) => body.$($call)+,
            Body::ParquetColumns(body) => body.$($call)+,
        }
        $chunk
    }};
}

impl Chunk {
    /// A fraction that is reduced already, and whose denominator is positive.
    #[inline(always)]
    pub fn fraction(&mut self, numerator: impl Into<i64>, denominator: impl Into<i64>) -> &mut Self {
        put!(self.fraction(numerator.into(), denominator.into()))
    }

    /// A whole list of integers.
    #[inline]
    pub fn ints(&mut self, values: impl IntoIterator<Item = impl Into<i64>>) -> &mut Self {
        put!(self.ints(values.into_iter().map(Into::into)))
    }

    /// A list, whose items `put_item` adds with the other methods. Lists may nest.
    #[inline]
    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut put_item: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        let chunk = put!(self.open_list());
        for item in items {
            put_item(chunk, item);
        }
        put!(chunk.close_list())
    }

    #[inline]
    pub fn bool(&mut self, value: bool) -> &mut Self {
        put!(self.bool(value))
    }

    pub fn text(&mut self, value: &str) -> &mut Self {
        put!(self.text(value))
    }

    pub fn missing(&mut self) -> &mut Self {
        put!(self.missing())
    }

    /// Any value.
    pub fn cell(&mut self, cell: impl Borrow<Cell>) -> &mut Self {
        match cell.borrow() {
            Cell::Exact(value) => match value.numer().to_i64().zip(value.denom().to_i64()) {
                Some((numerator, denominator)) => self.fraction(numerator, denominator),
                None => put!(self.big(value)),
            },
            Cell::Float(value) if value.is_finite() => put!(self.float(*value)),
            Cell::Missing | Cell::Float(_) => self.missing(),
            Cell::Bool(value) => self.bool(*value),
            Cell::Text(value) => self.text(value),
            Cell::List(items) => self.list(items, |chunk, item: &Cell| chunk.cell(item)),
        }
    }

    #[inline]
    pub fn end_row(&mut self) {
        put!(self.end_row()).rows += 1;
    }

    /// The number of rows since the last [`Chunk::pack`].
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Compresses the rows, if the output asks for that, and leaves the chunk empty for more.
    pub fn pack(&mut self) -> Result<Packed> {
        let rows = std::mem::take(&mut self.rows);
        let payload = match &mut self.body {
            Body::Text(..) if rows == 0 => Payload::Bytes(Vec::new()),
            Body::Text(body, compression) => Payload::Bytes(compression.apply(body.take())?),
            Body::ParquetColumns(body) => Payload::ParquetColumns(body.take()?),
        };
        Ok(Packed { payload, rows })
    }
}
