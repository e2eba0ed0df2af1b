//! Packing a batch of classes into a block. [`super::block`] reads it back.

use std::cmp::Reverse;

use zstd::bulk::Compressor;

use super::digest;
use super::records::{Card, Tally};
use crate::enumerate::Batch;
use crate::model::{Label, Member};
use crate::{Error, Result};

const LEVEL: i32 = 1;

/// A block, ready to be written.
pub struct Encoded {
    pub(super) card: Card,
    pub body: Vec<u8>,
    pub digest: u64,
}

/// The buffers of one thread.
pub struct Encoder {
    zstd: Compressor<'static>,
    planes: Vec<u8>,
}

fn failed(error: std::io::Error) -> Error {
    Error::io("cannot compress a block", error)
}

/// Makes room for a code that means "no class" in front of the batch's own.
fn slot(code: u16) -> usize {
    const { assert!(Batch::ABSENT == u16::MAX) };
    code.wrapping_add(1).into()
}

impl Encoder {
    /// Fails only if memory runs out.
    pub fn new() -> Result<Self> {
        Ok(Self { zstd: Compressor::new(LEVEL).map_err(failed)?, planes: Vec::new() })
    }

    /// The block of a batch of classes with `n` items.
    pub fn encode(&mut self, n: usize, batch: &Batch) -> Result<Encoded> {
        let Survey { counts, capacities, digest } = Survey::of(n, batch);
        // Common values get small codes, so that nearly all high bytes are 0.
        let tallies = batch.values.iter().zip(&counts[1..]).map(|(&value, &count)| Tally::new(value, count));
        let mut used: Vec<_> = (1..).zip(tallies).filter(|(_, tally)| tally.classes > 0).collect();
        used.sort_unstable_by_key(|(_, tally)| (Reverse(tally.classes), tally.rank()));
        let mut codes = vec![0; counts.len()];
        for (code, &(slot, _)) in (1..).zip(&used) {
            codes[slot] = code;
        }

        let mut body = Vec::new();
        body.extend((batch.families.len() as u32).to_le_bytes());
        body.extend((batch.explicit.len() as u32).to_le_bytes());
        let step = |numbers: &[u16], i: usize| numbers[i] - if i == 0 { 0 } else { numbers[i - 1] };
        self.section(&mut body, &batch.families, n + 1, |family, voter| step(&family.weights, voter))?;
        self.section(&mut body, &batch.codes, 2 * n + 2, |row, member| codes[slot(row[member])])?;
        self.section(&mut body, &batch.explicit, n + 2, |(label, code), column| match column {
            0 => codes[slot(*code)],
            1 => label.capacity,
            _ => step(&label.lengths, column - 2),
        })?;
        let card = Card { capacities, tallies: used.into_iter().map(|(_, tally)| tally).collect() };
        Ok(Encoded { card, body, digest })
    }

    /// Appends a table, column by column: the low bytes of all cells, then the high ones.
    fn section<T>(
        &mut self,
        body: &mut Vec<u8>,
        rows: &[T],
        columns: usize,
        cell: impl Fn(&T, usize) -> u16,
    ) -> Result<()> {
        self.planes.resize(2 * columns * rows.len(), 0);
        let (low, high) = self.planes.split_at_mut(columns * rows.len());
        for column in 0..columns {
            let start = column * rows.len();
            for ((row, low), high) in rows.iter().zip(&mut low[start..]).zip(&mut high[start..]) {
                [*low, *high] = cell(row, column).to_le_bytes();
            }
        }
        let frame = self.zstd.compress(&self.planes).map_err(failed)?;
        body.extend((frame.len() as u32).to_le_bytes());
        body.extend(frame);
        Ok(())
    }
}

/// All that takes a look at each class.
struct Survey {
    /// By [`slot`].
    counts: Vec<u64>,
    capacities: (u16, u16),
    digest: u64,
}

impl Survey {
    fn of(n: usize, batch: &Batch) -> Self {
        let mut survey =
            Self { counts: vec![0; batch.values.len() + 1], capacities: (u16::MAX, 0), digest: 0 };
        let words: Vec<u64> =
            [0].into_iter().chain(batch.values.iter().map(|&v| digest::value_word(v))).collect();
        for (family, codes) in batch.families.iter().zip(&batch.codes) {
            let is_class = |member: usize| codes[member] != Batch::ABSENT;
            // As a rule the lightest voter, left out, gives the greatest capacity.
            if family.weights[0] == 0 || !is_class(0) {
                for member in (0..2 * n + 2).filter(|&member| is_class(member)) {
                    survey.add(batch, &family.label(Member(member as u8)), codes[member]);
                }
                continue;
            }
            let half = (family.weights.iter().map(|&weight| u32::from(weight)).sum::<u32>() / 2) as u16;
            let heaviest_in = (0..=n).rfind(|voter| is_class(2 * voter + 1));
            survey.cover(half - heaviest_in.map_or(0, |voter| family.weights[voter]), half);
            let counts = &mut survey.counts[..words.len()];
            let digest = digest::of_family(family, half, |member| {
                let slot = slot(codes[member]);
                counts[slot] += 1;
                words[slot]
            });
            survey.digest = survey.digest.wrapping_add(digest);
        }
        for (label, code) in &batch.explicit {
            survey.add(batch, label, *code);
        }
        survey
    }

    fn add(&mut self, batch: &Batch, label: &Label, code: u16) {
        self.counts[slot(code)] += 1;
        self.cover(label.capacity, label.capacity);
        self.digest = self.digest.wrapping_add(digest::of_class(label, batch.values[usize::from(code)]));
    }

    fn cover(&mut self, least: u16, greatest: u16) {
        self.capacities = (self.capacities.0.min(least), self.capacities.1.max(greatest));
    }
}
