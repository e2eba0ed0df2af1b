//! Writing the steps of a certificate, in the format of `schema/certificate.md`.

use super::goal::GapBar;
use super::pattern::Pattern;
use crate::certificate::{Statement, tag};
use crate::model::Fraction;

/// A frame is sent once it has this many bytes. It stays in the cache on its way to the checker.
pub(super) const FRAME: usize = 1 << 16;

/// The steps that are not yet sent. If it is off, it takes none.
#[derive(Default)]
pub(super) struct Steps {
    pub is_on: bool,
    pub bytes: Vec<u8>,
    n: usize,
}

/// Multiples of constraints that add up to a contradiction.
#[derive(Default)]
pub(super) struct Combination {
    /// So many capacities are at least so many total lengths.
    pub volume: (u64, u64),
    /// Decided patterns, of which the first `count` are used.
    pub terms: [(Pattern, u32); 16],
    pub count: usize,
}

/// The frame of some steps of a part: 0 for the trunk, and 1 more than its number for a unit.
pub(super) fn frame(part: usize, steps: &[u8]) -> Vec<u8> {
    [&(part as u32).to_le_bytes(), &(steps.len() as u32).to_le_bytes(), steps].concat()
}

impl Steps {
    pub fn new(n: usize, is_on: bool) -> Self {
        Self { is_on, bytes: Vec::new(), n }
    }

    /// The steps so far, in a list of their own.
    pub fn split_off(&mut self) -> Self {
        Self { bytes: std::mem::take(&mut self.bytes), ..*self }
    }

    /// The start of a trunk.
    pub fn statement(&mut self, statement: Statement, floor: Fraction, units: usize) {
        self.bytes.push(statement.n as u8);
        self.number(statement.min_z_d.into());
        self.bytes.push(statement.max_capacity.is_some().into());
        statement.max_capacity.into_iter().for_each(|limit| self.number(limit));
        self.bytes.push(statement.min_gap.is_none().into());
        self.fraction(floor);
        self.number(units as u64);
    }

    /// A step that carries nothing.
    pub fn plain(&mut self, step: u8) {
        self.bytes.extend(self.is_on.then_some(step));
    }

    #[inline(always)]
    pub fn branch(&mut self, pattern: Pattern) {
        if self.is_on {
            self.bytes.push(tag::BRANCH);
            self.pattern(pattern);
        }
    }

    pub fn raise(&mut self, bar: GapBar) {
        if self.is_on {
            self.bytes.push(tag::RAISE);
            self.fraction(bar.gap);
            self.bytes.push(bar.strict.into());
        }
    }

    pub fn unit(&mut self, number: usize) {
        if self.is_on {
            self.bytes.push(tag::UNIT);
            self.number(number as u64);
        }
    }

    // The steps from here on cost something to work out, so their callers look at `is_on` first.

    pub fn packing(&mut self, bins: impl ExactSizeIterator<Item = Pattern>) {
        self.bytes.extend([tag::PACKING, bins.len() as u8]);
        bins.for_each(|bin| self.pattern(bin));
    }

    /// The prices come shortest item first, and rise.
    pub fn prices(&mut self, scale: u32, prices: impl Iterator<Item = u32>) {
        self.bytes.push(tag::PRICES);
        self.number(scale.into());
        prices.fold(0, |before, price| {
            self.number(price.wrapping_sub(before).into());
            price
        });
    }

    pub fn no_instance(&mut self, combination: &Combination) {
        self.bytes.push(tag::NO_INSTANCE);
        self.combination(combination);
    }

    /// `multiplier` is that of the pattern's other side.
    pub fn implied(&mut self, pattern: Pattern, fits: bool, multiplier: u32, combination: &Combination) {
        self.bytes.push(if fits { tag::FITS } else { tag::DOES_NOT_FIT });
        self.pattern(pattern);
        self.number(multiplier.into());
        self.combination(combination);
    }

    fn combination(&mut self, Combination { volume, terms, count }: &Combination) {
        self.number(volume.0);
        self.number(volume.1);
        self.bytes.push(*count as u8);
        for &(pattern, multiplier) in &terms[..*count] {
            self.pattern(pattern);
            self.number(multiplier.into());
        }
    }

    /// A certificate numbers the items from the shortest.
    #[inline(always)]
    fn pattern(&mut self, pattern: Pattern) {
        self.bytes.extend_from_slice(&((pattern as u16).reverse_bits() >> (16 - self.n)).to_le_bytes());
    }

    fn fraction(&mut self, fraction: Fraction) {
        self.number(fraction.numer().unsigned_abs());
        self.number(fraction.denom().unsigned_abs());
    }

    #[inline(always)]
    fn number(&mut self, mut number: u64) {
        while number >= 128 {
            self.bytes.push(number as u8 | 128);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }
}
