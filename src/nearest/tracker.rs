//! The power in every member of a family, kept up to date from one family to the next.
//!
//! Both indices are sums over the winning coalitions. Neighbours in the walk differ in a few
//! coalitions, so a few vector additions update all members at once.

use super::measure::Index;
use crate::power::SwingValues;
use crate::vector::LANES;

/// The most voters of a game.
pub(super) const MAX_VOTERS: usize = crate::enumerate::MAX_ITEMS;

/// By the rank of a voter from the lightest up, and then by the fixed voter: a whole multiple of its index.
///
/// True values are at most 2,520, so sums that wrap on the way end up right.
pub(super) type Power = [[i16; LANES]; MAX_VOTERS];

/// What each coalition adds to the power in the members on `n` voters.
pub(super) struct Effects {
    /// The sum for the set function in which no coalition of the lighter voters is short.
    start: Power,
    /// The change when such a coalition turns short, and so its complement long.
    of_turning_short: Vec<Power>,
}

impl Effects {
    pub fn new(index: Index, n: usize) -> Self {
        let value: Vec<i16> = match index {
            Index::Banzhaf => vec![1; n + 1],
            Index::ShapleyShubik => SwingValues::new(n).by_size.iter().map(|&value| value as i16).collect(),
        };
        // A member and its dual have the same power, so the fixed voter can stay out.
        let of_long = |coalition: usize| {
            let (mut power, size) = (Power::default(), coalition.count_ones() as usize);
            for fixed in (0..=n).filter(|fixed| coalition >> fixed & 1 == 0) {
                for (rank, voter) in (0..=n).filter(|&voter| voter != fixed).enumerate() {
                    power[rank][fixed] =
                        if coalition >> voter & 1 == 1 { value[size - 1] } else { -value[size] };
                }
            }
            power
        };
        let mut effects = Self { start: Power::default(), of_turning_short: Vec::new() };
        for coalition in 0..1 << n {
            let (own, mut change) = (of_long(coalition), of_long(coalition ^ ((2 << n) - 1)));
            combine(&mut effects.start, &own, i16::wrapping_add);
            combine(&mut change, &own, i16::wrapping_sub);
            effects.of_turning_short.push(change);
        }
        effects
    }

    pub fn of_turning_short(&self, coalition: usize) -> &Power {
        &self.of_turning_short[coalition]
    }
}

#[inline(always)]
fn combine(power: &mut Power, change: &Power, operation: impl Fn(i16, i16) -> i16) {
    for (value, &change) in power.as_flattened_mut().iter_mut().zip(change.as_flattened()) {
        *value = operation(*value, change);
    }
}

/// The power in the family that was seen last.
pub(super) struct Tracker<'a> {
    effects: &'a Effects,
    short: Vec<u64>,
    power: Power,
}

impl<'a> Tracker<'a> {
    pub fn new(effects: &'a Effects) -> Self {
        Self { effects, short: vec![0; effects.of_turning_short.len().div_ceil(64)], power: effects.start }
    }

    pub fn power(&self) -> &Power {
        &self.power
    }

    /// Moves on to the set function with these short coalitions.
    #[inline(always)]
    pub fn advance(&mut self, short: &[u64]) -> &Power {
        let mut power = self.power;
        let words = self.short.iter_mut().zip(short).zip(self.effects.of_turning_short.chunks(64));
        for ((before, &now), effects) in words {
            let mut changed = (*before ^ now) & (u64::MAX >> (64 - effects.len()));
            while changed != 0 {
                let bit = changed.trailing_zeros() as usize;
                changed &= changed - 1;
                let sign = 2 * (now >> bit & 1) as i16 - 1;
                combine(&mut power, &effects[bit], |value, change| {
                    value.wrapping_add(sign.wrapping_mul(change))
                });
            }
            *before = now;
        }
        self.power = power;
        &self.power
    }
}
