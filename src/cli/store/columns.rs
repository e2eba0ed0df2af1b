//! The columns of `query`.

use std::fmt::Write;

use crate::output::{Chunk, Column, Kind};
use crate::power::{Coalitions, Extreme, members};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
pub(super) enum Field {
    /// The number of items
    N,
    /// The capacity of the label
    Capacity,
    /// The lengths of the label, shortest first
    Lengths,
    /// The least number of bins
    #[value(name = "z_d", alias = "zd")]
    ZD,
    /// The optimum of the LP over the fitting patterns
    #[value(name = "z_c", alias = "zc")]
    ZC,
    /// z_d less z_c
    Gap,
    /// The label as it is typed
    Label,
    /// The sum of the lengths
    TotalLength,
    /// The fitting patterns to which no item can be added. Item 1 is the shortest
    MaximalPatterns,
    /// Those of them in which no item can give way to a later one
    ShiftMaximalPatterns,
}

impl Field {
    pub const USUAL: &[Self] = &[Self::N, Self::Capacity, Self::Lengths, Self::ZD, Self::ZC, Self::Gap];

    pub fn column(self) -> Column {
        match self {
            Self::N => Column::new("n", Kind::Int),
            Self::Capacity => Column::new("capacity", Kind::Int),
            Self::Lengths => Column::new("lengths", Kind::INTS),
            Self::ZD => Column::new("z_d", Kind::Int),
            Self::ZC => Column::new("z_c", Kind::Fraction),
            Self::Gap => Column::new("gap", Kind::Fraction),
            Self::Label => Column::new("label", Kind::Text),
            Self::TotalLength => Column::new("total_length", Kind::Int),
            Self::MaximalPatterns => Column::new("maximal_patterns", Kind::INT_LISTS),
            Self::ShiftMaximalPatterns => Column::new("shift_maximal_patterns", Kind::INT_LISTS),
        }
    }

    /// Whether a cell takes microseconds, and hundreds of bytes.
    pub fn is_dear(self) -> bool {
        matches!(self, Self::MaximalPatterns | Self::ShiftMaximalPatterns)
    }
}

/// A class whose numbers are small or large. None is above 10¹⁸.
pub(super) struct Row<'a, T> {
    pub capacity: T,
    pub lengths: &'a [T],
    pub z_d: i64,
    /// Reduced.
    pub z_c: (i64, i64),
}

/// Encodes rows, and keeps its buffers between them.
pub(super) struct RowWriter<'a> {
    fields: &'a [Field],
    pub chunk: Chunk,
    coalitions: Coalitions,
    text: String,
}

impl<'a> RowWriter<'a> {
    pub fn new(fields: &'a [Field], chunk: Chunk) -> Self {
        Self { fields, chunk, coalitions: Coalitions::default(), text: String::new() }
    }

    #[inline]
    pub fn write<T: Copy + Into<u64>>(&mut self, row: &Row<T>) {
        let lengths = || row.lengths.iter().map(|&length| length.into() as i64);
        let (above, below) = row.z_c;
        for field in self.fields {
            match field {
                Field::N => self.chunk.int(row.lengths.len() as i64),
                Field::Capacity => self.chunk.int(row.capacity.into() as i64),
                Field::Lengths => self.chunk.ints(lengths()),
                Field::ZD => self.chunk.int(row.z_d),
                Field::ZC => self.chunk.fraction(above, below),
                // A whole number less a reduced fraction is reduced.
                Field::Gap => self.chunk.fraction(row.z_d * below - above, below),
                Field::Label => self.label(row),
                Field::TotalLength => self.chunk.int(lengths().sum::<i64>()),
                Field::MaximalPatterns => self.patterns(row, Extreme::MaximalLosing),
                Field::ShiftMaximalPatterns => self.patterns(row, Extreme::ShiftMaximalLosing),
            };
        }
        self.chunk.end_row();
    }

    fn label<T: Copy + Into<u64>>(&mut self, row: &Row<T>) -> &mut Chunk {
        self.text.clear();
        let _ = write!(self.text, "{}", row.capacity.into());
        for (item, &length) in row.lengths.iter().enumerate() {
            self.text.push(if item == 0 { ':' } else { ',' });
            self.text.push_str(itoa::Buffer::new().format(length.into()));
        }
        self.chunk.text(&self.text)
    }

    /// The fitting patterns are the losing coalitions of a game whose voters are the items, longest first.
    fn patterns<T: Copy + Into<u64>>(&mut self, row: &Row<T>, kind: Extreme) -> &mut Chunk {
        let weights: Vec<u64> = row.lengths.iter().rev().map(|&length| length.into()).collect();
        self.coalitions.load(row.capacity.into() + 1, &weights);
        let as_items = |coalition: u32| coalition.reverse_bits() >> (32 - weights.len());
        let mut patterns: Vec<u32> = self.coalitions.extreme(kind).map(as_items).collect();
        patterns.sort_unstable();
        // If all items fit together there is no game, and no coalition is listed.
        if patterns.is_empty() {
            patterns.push((1 << weights.len()) - 1);
        }
        self.chunk.list(patterns, |chunk, pattern| chunk.ints(members(pattern).map(|item| item as i64 + 1)))
    }
}
