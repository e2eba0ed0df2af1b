//! Parquet files. Lists are lists, and a fraction is a struct of `numerator` and `denominator`.

use std::collections::VecDeque;
use std::sync::Arc;
use std::thread::JoinHandle;

use bytes::Bytes;
use parquet::basic::{Compression, ZstdLevel};
use parquet::column::writer::{ColumnCloseResult, ColumnWriter, get_column_writer};
use parquet::data_type::ByteArray;
use parquet::errors::ParquetError;
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesPtr};
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::ColumnDescPtr;

use super::leaves::{Leaf, Leaves, Texts};
use super::{Column, Destination, Kind};
use crate::{Error, Result};

/// A row group ends when its rows take this much memory. Smaller groups make a longer footer.
const GROUP_BYTES: usize = 40 << 20;

/// The most row groups that are encoded at once, each on a thread of its own.
const MAX_ENCODING: usize = 8;

/// The columns of a row group, encoded and compressed.
type Encoded = Result<Vec<(Bytes, ColumnCloseResult)>, ParquetError>;

/// The crate writes to memory and we pass the bytes on, so that a full disk or closed pipe keeps its cause.
pub(super) struct File {
    destination: Destination,
    writer: SerializedFileWriter<Vec<u8>>,
    group: Vec<Leaves>,
    group_bytes: usize,
    /// Oldest first. Rayon's threads cannot do this work: they may all be waiting for the writer.
    encoding: VecDeque<JoinHandle<Encoded>>,
}

fn failed(error: ParquetError) -> Error {
    Error::failure(format!("cannot encode Parquet: {error}"))
}

/// A field of the schema, in Parquet's own notation.
fn field(repetition: &str, name: &str, kind: Kind) -> String {
    let parts = |kind| field("required", "numerator", kind) + &field("required", "denominator", kind);
    match kind {
        Kind::Int => format!("{repetition} int64 {name};"),
        Kind::Float => format!("{repetition} double {name};"),
        Kind::Bool => format!("{repetition} boolean {name};"),
        Kind::Text | Kind::BigInt => format!("{repetition} binary {name} (STRING);"),
        Kind::Fraction => format!("{repetition} group {name} {{ {} }}", parts(Kind::Int)),
        Kind::BigFraction => format!("{repetition} group {name} {{ {} }}", parts(Kind::BigInt)),
        Kind::List(item) => {
            let element = field("optional", "element", *item);
            format!("{repetition} group {name} (LIST) {{ repeated group list {{ {element} }} }}")
        }
    }
}

impl File {
    pub fn new(destination: Destination, columns: &[Column]) -> Result<Self> {
        if destination.is_terminal() {
            return Err(Error::input("Parquet is binary; write it to a file with -o FILE.parquet"));
        }
        let fields: String =
            columns.iter().map(|column| field("optional", column.name, column.kind)).collect();
        let schema = parse_message_type(&format!("message wsgdb {{ {fields} }}")).map_err(failed)?;
        // Indexes of pages would stay in memory until the end, and grow with the file.
        let properties = WriterProperties::builder()
            .set_compression(Compression::ZSTD(ZstdLevel::default()))
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true)
            .build();
        let writer =
            SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties)).map_err(failed)?;
        Ok(Self { destination, writer, group: Vec::new(), group_bytes: 0, encoding: VecDeque::new() })
    }

    pub fn write(&mut self, rows: Leaves) -> Result<()> {
        if rows.bytes() > 0 {
            // Each run of rows also has vectors of its own, however short it is.
            self.group_bytes += rows.bytes() + 512 * rows.leaves.len();
            self.group.push(rows);
        }
        if self.group_bytes >= GROUP_BYTES {
            self.end_group(rayon::current_num_threads().min(MAX_ENCODING) - 1)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.end_group(0)?;
        self.writer.finish().map_err(failed)?;
        self.destination.save(self.writer.inner())
    }

    /// Starts encoding the rows so far, and writes groups until at most `unfinished` are left.
    fn end_group(&mut self, unfinished: usize) -> Result<()> {
        let group = std::mem::take(&mut self.group);
        if std::mem::take(&mut self.group_bytes) > 0 {
            let (columns, properties) =
                (self.writer.schema_descr().columns().to_vec(), self.writer.properties().clone());
            let thread = std::thread::Builder::new().spawn(move || encode(columns, &properties, &group));
            self.encoding.push_back(thread.map_err(|error| Error::io("cannot start a thread", error))?);
        }
        for thread in self.encoding.drain(..self.encoding.len().saturating_sub(unfinished)) {
            let encoded = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            append(&mut self.writer, encoded).map_err(failed)?;
            self.destination.write(&std::mem::take(self.writer.inner_mut()))?;
        }
        Ok(())
    }
}

fn encode(columns: Vec<ColumnDescPtr>, properties: &WriterPropertiesPtr, group: &[Leaves]) -> Encoded {
    let leaves = group[0].leaves.iter().enumerate();
    let parts = leaves
        .flat_map(|(index, leaf)| (0..=usize::from(leaf.kind.is_fraction())).map(move |part| (index, part)));
    let encode = |(column, (index, part)): (_, (usize, usize))| {
        let mut bytes = TrackedWrite::new(Vec::new());
        let mut writer =
            get_column_writer(column, properties.clone(), Box::new(SerializedPageWriter::new(&mut bytes)));
        group.iter().try_for_each(|rows| write_leaf(&mut writer, &rows.leaves[index], part))?;
        let closed = writer.close()?;
        Ok((bytes.into_inner()?.into(), closed))
    };
    columns.into_iter().zip(parts).map(encode).collect()
}

fn append(writer: &mut SerializedFileWriter<Vec<u8>>, columns: Encoded) -> Result<(), ParquetError> {
    let mut row_group = writer.next_row_group()?;
    columns?.into_iter().try_for_each(|(bytes, closed)| row_group.append_column(&bytes, closed))?;
    row_group.close().map(drop)
}

/// Writes a leaf's values, or if `part` is 1 its denominators.
fn write_leaf(column: &mut ColumnWriter<'_>, leaf: &Leaf, part: usize) -> Result<(), ParquetError> {
    let (definitions, repetitions) = (Some(&leaf.definitions[..]), Some(&leaf.repetitions[..]));
    let written = match column {
        ColumnWriter::Int64ColumnWriter(out) => out.write_batch(&leaf.ints[part], definitions, repetitions),
        ColumnWriter::DoubleColumnWriter(out) => out.write_batch(&leaf.floats, definitions, repetitions),
        ColumnWriter::BoolColumnWriter(out) => out.write_batch(&leaf.bools, definitions, repetitions),
        ColumnWriter::ByteArrayColumnWriter(out) => {
            out.write_batch(&byte_arrays(&leaf.texts[part]), definitions, repetitions)
        }
        _ => unreachable!("the schema has no other types"),
    };
    written.map(drop)
}

fn byte_arrays(texts: &Texts) -> Vec<ByteArray> {
    let (all, mut end) = (ByteArray::from(texts.bytes.clone()), 0);
    let next = |&length: &usize| {
        end += length;
        all.slice(end - length, length)
    };
    texts.lengths.iter().map(next).collect()
}
