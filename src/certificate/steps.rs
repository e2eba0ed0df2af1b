//! The steps of a proof. The lemmas are numbered as in `schema/certificate.md`.
//!
//! A node stands for the instances that need k bins, have a gap that the threshold admits, respect the limit on
//! the capacity, and agree with its decided patterns. So their z_C is at most B, which is k less the threshold.

use super::bytes::{Bytes, Refusal};
use super::sets::{Closures, has, steps_up, topmost, unite};
use super::statement::{Statement, Threshold};
use crate::exact;
use crate::model::{Entry, Fraction};

/// The first byte of each step.
pub(crate) mod tag {
    pub const BRANCH: u8 = 1;
    pub const NO_INSTANCE: u8 = 2;
    pub const FITS: u8 = 3;
    pub const DOES_NOT_FIT: u8 = 4;
    pub const PRICES: u8 = 5;
    pub const PACKING: u8 = 6;
    pub const FEW_BINS: u8 = 7;
    pub const PAIR: u8 = 8;
    pub const LEAF: u8 = 9;
    pub const RAISE: u8 = 10;
    pub const UNIT: u8 = 11;
}

/// What holds in the whole certificate.
pub(super) struct Rules {
    pub statement: Statement,
    closures: Closures,
}

/// A view of one node. In memory it is k, then the patterns that fit, then those that do not.
pub(super) struct Decided<'a> {
    rules: &'a Rules,
    threshold: Threshold,
    k: u64,
    fitting: &'a mut [u64],
    unfitting: &'a mut [u64],
}

impl Rules {
    pub fn new(statement: Statement) -> Self {
        Self { statement, closures: Closures::new(statement.n) }
    }

    /// The length of a node.
    pub fn words(&self) -> usize {
        1 + 2 * self.closures.words
    }

    /// The node of all instances that need `k` bins. The longest item fits, by the definition of an instance.
    pub fn root(&self, k: u32) -> Vec<u64> {
        let n = self.statement.n;
        let mut unfitting = vec![0; self.closures.words];
        // With fewer than six items, the one word has bits that are no patterns.
        unfitting[0] = u64::MAX.checked_shl(1 << n).unwrap_or(0);
        [&[k.into()], self.closures.of(1 << (n - 1), true), &unfitting].concat()
    }

    pub fn view<'a>(&'a self, node: &'a mut [u64], threshold: Threshold) -> Decided<'a> {
        let k = node[0];
        let (fitting, unfitting) = node[1..].split_at_mut(self.closures.words);
        Decided { rules: self, threshold, k, fitting, unfitting }
    }
}

impl Decided<'_> {
    pub fn is_open(&self, pattern: usize) -> bool {
        !has(self.fitting, pattern) && !has(self.unfitting, pattern)
    }

    /// Lemma 1. Returns `false` if the pattern is already on the other side, so that the node is empty.
    pub fn decide(&mut self, pattern: usize, fits: bool) -> bool {
        let (side, other) = if fits {
            (&mut *self.fitting, &*self.unfitting)
        } else {
            (&mut *self.unfitting, &*self.fitting)
        };
        unite(side, self.rules.closures.of(pattern, fits));
        !has(other, pattern)
    }

    /// Checks a step that only concludes. Returns `false` if it has proven the node empty.
    pub fn conclude(&mut self, step: u8, bytes: &mut Bytes) -> Result<bool, Refusal> {
        let n = self.rules.statement.n;
        match step {
            tag::NO_INSTANCE => self.contradiction(bytes, (0, 0)).map(|()| false),
            tag::FITS | tag::DOES_NOT_FIT => {
                let (pattern, multiplier, fits) = (bytes.pattern(n)?, bytes.small()?, step == tag::FITS);
                self.contradiction(bytes, (pattern, if fits { multiplier } else { -multiplier }))?;
                Ok(self.decide(pattern, fits))
            }
            tag::PRICES => self.prices(bytes).map(|()| false),
            tag::PACKING => self.left_over(bytes).map(|rest| self.decide(rest, false)),
            // Lemma 5.
            tag::FEW_BINS if self.excludes(1, 1) || (self.k >= 3 && self.above_bound(2, 1) >= 0) => Ok(false),
            tag::FEW_BINS => Err("the bound on z_C leaves room for a class"),
            // Lemma 6.
            tag::PAIR if self.k >= 4 && self.above_bound(3, 1) >= 0 => {
                Ok(self.decide(1 | 1 << (n - 1), true))
            }
            tag::PAIR => Err("the longest item need not fit with another"),
            _ => Err("there is no such step"),
        }
    }

    /// A number with the sign of `above` − B × `below`.
    fn above_bound(&self, above: i64, below: i64) -> i128 {
        let (numerator, denominator) = (*self.threshold.gap.numer(), *self.threshold.gap.denom());
        i128::from(above - self.k as i64 * below) * i128::from(denominator)
            + i128::from(numerator) * i128::from(below)
    }

    /// Whether a z_C of at least `above / below` leaves too small a gap.
    fn excludes(&self, above: i64, below: i64) -> bool {
        let excess = self.above_bound(above, below);
        excess > 0 || (excess == 0 && self.threshold.strict)
    }

    /// Lemma 2. A term is a pattern S and a weight w. If w > 0 it is w (l(S) − L − 1), and else w (l(S) − L).
    fn contradiction(&self, bytes: &mut Bytes, assumed: (usize, i64)) -> Result<(), Refusal> {
        let Statement { n, max_capacity, .. } = self.rules.statement;
        // The sum is Σ of_item[i] × lᵢ + of_capacity × L + constant, and it is not negative in the node.
        let (mut of_capacity, volume) = (bytes.small()?, bytes.small()?);
        if self.above_bound(of_capacity, volume) < 0 {
            return Err("the bound on the total length is too tight");
        }
        let (mut of_item, mut constant) = ([-volume; 16], 0);
        let mut add = |(pattern, weight): (usize, i64)| {
            for (item, sum) in of_item.iter_mut().enumerate().take(n) {
                *sum += weight * (pattern >> item & 1) as i64;
            }
            of_capacity -= weight;
            constant -= weight.max(0);
        };
        add(assumed);
        for _ in 0..bytes.byte()? {
            let (pattern, multiplier) = (bytes.pattern(n)?, bytes.small()?);
            if self.is_open(pattern) {
                return Err("it uses a pattern that is not decided");
            }
            add((pattern, if has(self.fitting, pattern) { -multiplier } else { multiplier }));
        }
        let mut of_longest = 0;
        for &factor in of_item[..n].iter().rev() {
            of_longest += factor;
            if of_longest > 0 {
                return Err("its sum can grow with the lengths");
            }
        }
        let capacity =
            if of_capacity <= 0 { 1 } else { max_capacity.ok_or("its sum can grow with the capacity")? };
        let largest = i128::from(of_capacity) * i128::from(capacity) + i128::from(of_longest + constant);
        if largest < 0 { Ok(()) } else { Err("its sum is no contradiction") }
    }

    /// Lemma 3.
    fn prices(&self, bytes: &mut Bytes) -> Result<(), Refusal> {
        let (n, scale) = (self.rules.statement.n, bytes.small()?);
        // The costs of the sets of the six shortest items, and of the sets of the others.
        let (mut short, mut long, mut price, mut total) = ([0; 64], [0; 256], 0, 0);
        for item in 0..n {
            price += bytes.small()?;
            total += price;
            let (costs, bit) =
                if item < 6 { (&mut short[..], 1 << item) } else { (&mut long[..], 1 << (item - 6)) };
            let (without, with) = costs.split_at_mut(bit);
            with.iter_mut().zip(without).for_each(|(with, without)| *with = *without + price);
        }
        for (&unfitting, long) in self.unfitting.iter().zip(long).filter(|(word, _)| **word != u64::MAX) {
            // Prices rise with the lengths, so a step up makes no pattern cheaper.
            let mut dearest = topmost(!unfitting);
            while dearest != 0 {
                if long + short[dearest.trailing_zeros() as usize] > scale {
                    return Err("a pattern that may fit costs more than a bin");
                }
                dearest &= dearest - 1;
            }
        }
        if scale > 0 && self.excludes(total, scale) { Ok(()) } else { Err("the prices add up to too little") }
    }

    /// Lemma 4: the items that at most k − 2 fitting patterns leave over.
    fn left_over(&self, bytes: &mut Bytes) -> Result<usize, Refusal> {
        let (n, bins) = (self.rules.statement.n, bytes.byte()?);
        if u64::from(bins) + 2 > self.k {
            return Err("the packing has too many bins");
        }
        (0..bins).try_fold((1 << n) - 1, |rest, _| {
            let bin = bytes.pattern(n)?;
            if has(self.fitting, bin) { Ok(rest & !bin) } else { Err("a bin is not known to fit") }
        })
    }

    /// The one class of a node in which every pattern is decided, if it exists and is asked for.
    pub fn leaf(&self) -> Result<Option<Entry>, Refusal> {
        let n = self.rules.statement.n;
        if (0..1 << n).any(|pattern| self.is_open(pattern)) {
            return Err("a leaf has a pattern that is not decided");
        }
        let (fits, mut follows) = (|pattern| has(self.fitting, pattern), vec![false; 1 << n]);
        for low in 0..1 << n {
            for high in steps_up(low, n).filter(|&high| fits(high) == fits(low)) {
                follows[if fits(low) { low } else { high }] = true;
            }
        }
        let border = (0..1 << n).filter(|&pattern| !follows[pattern]);
        let decisions: Vec<_> = border.map(|pattern| (pattern as u32, fits(pattern))).collect();
        self.class(&decisions).map_err(|_| "the reference cannot compute the class of a leaf")
    }

    fn class(&self, decisions: &[(u32, bool)]) -> crate::Result<Option<Entry>> {
        let Statement { n, max_capacity, .. } = self.rules.statement;
        let Some(label) = exact::least_instance(n, decisions)? else { return Ok(None) };
        if exact::packing(&label)?.len() as u64 != self.k {
            return Ok(None);
        }
        let (z_c, limit) = (exact::relaxation(&label)?.value(), max_capacity.unwrap_or(u64::MAX));
        let counts = self.threshold.admits(Fraction::from(self.k as i64) - z_c)
            && (label.capacity() <= limit || exact::least_capacity(&label)? <= limit);
        Ok(counts.then(|| Entry::new(label, self.k as u32, z_c)))
    }
}
