//! The classes of some thousand families, in columns.

use super::{Family, Label, Member, Value};

/// Classes of one size. Their order is: each member position down all families, and then the explicit classes.
#[derive(Clone, Default)]
pub(crate) struct Block {
    /// The number of items.
    pub n: usize,
    /// The number of regular families.
    pub families: usize,
    /// A column for each voter, the lightest first.
    pub weights: Vec<u16>,
    /// Half of each family's total weight, rounded down.
    pub halves: Vec<u16>,
    /// A column for each member, in which 0 means that it is no class. Empty if values were not asked for.
    pub codes: Vec<u16>,
    /// The classes of irregular families, each with its code.
    pub explicit: Vec<(Label, u16)>,
    /// By code. The first is [`Block::NO_VALUE`]. Empty if values were not asked for.
    pub values: Vec<Value>,
}

impl Block {
    /// The families, regular or not, that make one block. More compress better, and slow a sample down.
    pub const FAMILIES: usize = 4096;
    /// The filler for code 0.
    pub const NO_VALUE: Value = Value { z_d: 0, z_c: (0, 1) };

    /// A block with no values and no explicit classes yet.
    pub fn new(n: usize, families: usize, weights: Vec<u16>) -> Self {
        let mut totals = vec![0u16; families];
        for column in weights.chunks(families.max(1)) {
            totals.iter_mut().zip(column).for_each(|(total, &weight)| *total = total.wrapping_add(weight));
        }
        let halves = totals.into_iter().map(|total| total / 2).collect();
        Self { n, families, weights, halves, ..Self::default() }
    }

    pub fn members(&self) -> impl Iterator<Item = Member> + use<> {
        (0..2 * self.n as u8 + 2).map(Member)
    }

    /// The weight of one voter in each family.
    #[inline]
    pub fn column(&self, voter: usize) -> &[u16] {
        &self.weights[voter * self.families..][..self.families]
    }

    #[inline]
    pub fn family(&self, row: usize) -> Family {
        let weight = |voter| if voter <= self.n { self.weights[voter * self.families + row] } else { 0 };
        Family { n: self.n as u16, weights: std::array::from_fn(weight) }
    }

    /// The label of one member in each family, by the family's row.
    #[inline]
    pub fn labels(&self, member: Member) -> impl Fn(usize) -> Label {
        let (n, voter) = (self.n, member.voter());
        let lengths: [Option<&[u16]>; Label::MAX_ITEMS] =
            std::array::from_fn(|i| (i < n).then(|| self.column(i + usize::from(i >= voter))));
        let (lightest, fixed, joins) = (self.column(0), self.column(voter), u16::from(member.joins()));
        move |row| match lightest[row] {
            0 => self.family(row).label(member),
            _ => Label {
                n: n as u16,
                capacity: self.halves[row].wrapping_sub(joins * fixed[row]),
                lengths: std::array::from_fn(|i| lengths[i].map_or(0, |column| column[row])),
            },
        }
    }
}
