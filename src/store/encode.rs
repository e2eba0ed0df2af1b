//! Packing a batch of classes into a block. [`super::block`] reads it back.

use std::cmp::Reverse;

use zstd::bulk::Compressor;

use super::digest::{self, Records, STRIP};
use super::records::{Card, ValueCount};
use crate::enumerate::Batch;
use crate::model::{Family, Label, Member};
use crate::vector::{Simd, dispatch, kernel};
use crate::{Backend, Error, Result};

const LEVEL: i32 = 1;

/// A block, ready to be written.
pub struct Encoded {
    pub(super) card: Card,
    pub body: Vec<u8>,
    pub digest: u64,
}

/// The buffers of one thread.
pub struct Encoder {
    backend: Backend,
    zstd: Compressor<'static>,
    /// By [`slot`]: the value's [`digest::value_word`], and in the top 16 bits its code in the block.
    values: Vec<u64>,
    weights: Section,
    codes: Section,
    explicit: Section,
}

fn failed(error: std::io::Error) -> Error {
    Error::io("cannot compress a block", error)
}

/// Makes room for a code that means "no class" in front of the batch's own.
#[inline(always)]
fn slot(code: u16) -> usize {
    const { assert!(Batch::ABSENT == u16::MAX) };
    code.wrapping_add(1).into()
}

impl Encoder {
    /// Fails only if memory runs out.
    pub fn new() -> Result<Self> {
        let (zstd, [weights, codes, explicit]) =
            (Compressor::new(LEVEL).map_err(failed)?, Default::default());
        Ok(Self { backend: Backend::best(), zstd, values: Vec::new(), weights, codes, explicit })
    }

    /// The same encoder on another back end. All write the same bytes.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// The block of a batch of classes with `n` items.
    pub fn encode(&mut self, n: usize, batch: &Batch) -> Result<Encoded> {
        let tallies = self.assign_codes(n, batch);
        let mut summary = Summary { capacities: (u16::MAX, 0), digest: 0 };
        self.weights.resize(batch.families.len(), n + 1);
        self.codes.resize(batch.families.len(), 2 * n + 2);
        dispatch!(self.backend, simd => self.write_families(simd, n, batch, &mut summary));

        self.explicit.resize(batch.explicit.len(), n + 2);
        for (row, (label, code)) in batch.explicit.iter().enumerate() {
            summary.add(batch, label, *code);
            let steps =
                (0..n).map(|item| label.lengths[item] - if item == 0 { 0 } else { label.lengths[item - 1] });
            let cells = [(self.values[slot(*code)] >> 48) as u16, label.capacity].into_iter().chain(steps);
            cells.enumerate().for_each(|(column, cell)| self.explicit.write(row, column, &[cell]));
        }

        let mut body = Vec::new();
        body.extend((batch.families.len() as u32).to_le_bytes());
        body.extend((batch.explicit.len() as u32).to_le_bytes());
        for section in [&self.weights, &self.codes, &self.explicit] {
            let frame = self.zstd.compress(&section.bytes).map_err(failed)?;
            body.extend((frame.len() as u32).to_le_bytes());
            body.extend(frame);
        }
        Ok(Encoded { card: Card { capacities: summary.capacities, tallies }, body, digest: summary.digest })
    }

    /// Counts the values, and lists them by their codes. Common ones come first, so that nearly all high bytes are 0.
    #[inline(never)]
    fn assign_codes(&mut self, n: usize, batch: &Batch) -> Vec<ValueCount> {
        let mut counts = vec![0u32; batch.values.len() + 1];
        for row in &batch.codes {
            row[..2 * n + 2].iter().for_each(|&code| counts[slot(code)] += 1);
        }
        batch.explicit.iter().for_each(|&(_, code)| counts[slot(code)] += 1);
        let used = (1..).zip(&batch.values).filter(|&(slot, _)| counts[slot] > 0);
        let mut used: Vec<_> =
            used.map(|(slot, &value)| (slot, value, ValueCount::new(value, counts[slot].into()))).collect();
        used.sort_unstable_by_key(|(_, _, count)| (Reverse(count.classes), count.rank()));
        self.values.resize(counts.len().next_power_of_two(), 0);
        for (code, &(slot, value, _)) in (1..).zip(&used) {
            self.values[slot] = code << 48 | digest::value_word(value);
        }
        used.into_iter().map(|(_, _, count)| count).collect()
    }

    /// Turns a strip of families at a time into columns, so that all else is done to whole vectors.
    #[inline(always)]
    fn write_families<S: Simd>(&mut self, simd: S, n: usize, batch: &Batch, summary: &mut Summary) {
        kernel!(simd, {
            let (table, last) = (&self.values[..], self.values.len() - 1);
            let (mut weights, mut values) = ([[0; STRIP]; Family::MAX_VOTERS], [[0; STRIP]; Member::LIMIT]);
            for (strip, (families, codes)) in
                batch.families.chunks(STRIP).zip(batch.codes.chunks(STRIP)).enumerate()
            {
                let (first, rows) = (strip * STRIP, families.len());
                for (i, (family, codes)) in (0..STRIP).zip(families.iter().zip(codes)) {
                    for (column, weight) in weights.iter_mut().zip(family.weights) {
                        column[i] = weight;
                    }
                    for member in 0..Member::LIMIT {
                        values[member][i] = table[slot(codes[member]) & last];
                    }
                }
                // A null voter changes the labels, so the few families with one take the plain way.
                let mut read_off = [0; STRIP];
                for (i, (family, codes)) in (0..STRIP).zip(families.iter().zip(codes)) {
                    read_off[i] = u16::MAX * u16::from(family.weights[0] != 0);
                    if family.weights[0] == 0 {
                        Member::each(family.classes()).for_each(|member| {
                            summary.add(batch, &family.label(member), codes[usize::from(member.0)])
                        });
                    }
                }

                let (mut halves, mut cells) = ([0u16; STRIP], [0; STRIP]);
                for voter in 0..=n {
                    for i in 0..STRIP {
                        cells[i] = weights[voter][i] - if voter == 0 { 0 } else { weights[voter - 1][i] };
                        halves[i] += weights[voter][i];
                    }
                    self.weights.write(first, voter, &cells[..rows]);
                }
                halves.iter_mut().for_each(|total| *total /= 2);

                let mut records = Records::new(n, &weights, &read_off);
                let (mut least, mut greatest, mut capacities) = ([u16::MAX; STRIP], [0; STRIP], [0; STRIP]);
                for (member, values) in values[..2 * n + 2].iter().enumerate() {
                    let member = Member(member as u8);
                    let joins = u16::MAX * u16::from(member.joins());
                    for i in 0..STRIP {
                        cells[i] = (values[i] >> 48) as u16;
                        capacities[i] = halves[i].wrapping_sub(weights[member.voter()][i] & joins);
                        let counted = if cells[i] == 0 { 0 } else { read_off[i] };
                        least[i] = least[i].min(capacities[i] | !counted);
                        greatest[i] = greatest[i].max(capacities[i] & counted);
                    }
                    self.codes.write(first, member.0.into(), &cells[..rows]);
                    records.add::<S>(member, &capacities, values);
                }
                summary.cover(
                    least.into_iter().fold(u16::MAX, u16::min),
                    greatest.into_iter().fold(0, u16::max),
                );
                summary.digest = summary.digest.wrapping_add(records.digest());
            }
        });
    }
}

/// A table, column by column: the low bytes of all cells, then the high ones.
#[derive(Default)]
struct Section {
    bytes: Vec<u8>,
    rows: usize,
}

impl Section {
    fn resize(&mut self, rows: usize, columns: usize) {
        self.rows = rows;
        self.bytes.resize(2 * columns * rows, 0);
    }

    /// Writes cells downwards from a row.
    #[inline(always)]
    fn write(&mut self, row: usize, column: usize, cells: &[u16]) {
        let (start, half) = (column * self.rows + row, self.bytes.len() / 2);
        let (low, high) = self.bytes.split_at_mut(half);
        let (low, high) = (&mut low[start..], &mut high[start..]);
        if let (Some(low), Some(high), Some(cells)) =
            (low.first_chunk_mut::<STRIP>(), high.first_chunk_mut::<STRIP>(), cells.first_chunk::<STRIP>())
        {
            for i in 0..STRIP {
                [low[i], high[i]] = cells[i].to_le_bytes();
            }
            return;
        }
        for ((cell, low), high) in cells.iter().zip(low).zip(high) {
            [*low, *high] = cell.to_le_bytes();
        }
    }
}

/// What the card and the digest say of the labels.
struct Summary {
    capacities: (u16, u16),
    digest: u64,
}

impl Summary {
    #[inline(never)]
    fn add(&mut self, batch: &Batch, label: &Label, code: u16) {
        self.cover(label.capacity, label.capacity);
        self.digest = self.digest.wrapping_add(digest::of_class(label, batch.values[usize::from(code)]));
    }

    fn cover(&mut self, least: u16, greatest: u16) {
        self.capacities = (self.capacities.0.min(least), self.capacities.1.max(greatest));
    }
}
