//! The codes of one member number in all families of a subtree, and who works on which.

use super::words::{Halves, get, set};
use crate::enumerate::batch::Batch;
use crate::vector::Simd;

/// The code of a class that has no value yet.
const UNPROVEN: i16 = Batch::ABSENT as i16 - 1;
/// A proof is tried on this many vectors of families. More save proofs, and cost time at each.
const WINDOW: usize = 6;
/// The shortest stretch of which an idle program takes half. Starting far from its basis costs it some pivots.
const LEAST_SHARED: u32 = 8;

/// What a proof needs of a family: the sides `long` in these `lanes`.
#[derive(Clone, Copy)]
pub struct Condition {
    pub lanes: u32,
    pub long: u32,
}

impl Condition {
    #[inline(always)]
    pub fn holds(self, long: u32) -> bool {
        (self.long ^ long) & self.lanes == 0
    }
}

/// A mask of 32 bits for each family, in vectors. There is room for a whole window after any family.
#[inline(always)]
pub fn in_vectors<S: Simd>(simd: S, masks: impl ExactSizeIterator<Item = u32>) -> Vec<Halves<S>> {
    let mut vectors = vec![[simd.words(0); 2]; masks.len() / S::WIDTH + WINDOW];
    for (i, mask) in masks.enumerate() {
        set::<S>(&mut vectors[i / S::WIDTH], i % S::WIDTH, mask);
    }
    vectors
}

pub struct Column<'a, S: Simd> {
    simd: S,
    /// The long lanes of each family.
    longs: &'a [Halves<S>],
    codes: &'a mut [S::Words],
    /// For each program, the family that it works on, and the end of its stretch of families.
    at: [u32; 32],
    end: [u32; 32],
}

impl<'a, S: Simd> Column<'a, S> {
    /// A column without values. `classes` has for each family a mask of its members that are classes.
    #[inline(always)]
    pub fn new(
        simd: S,
        longs: &'a [Halves<S>],
        classes: &[Halves<S>],
        member: usize,
        codes: &'a mut [S::Words],
    ) -> Self {
        let (bit, absent) = (simd.words(1 << (member % 16)), simd.words(Batch::ABSENT as i16));
        for (codes, classes) in codes.iter_mut().zip(classes) {
            *codes = simd.blend(simd.disjoint(classes[member / 16], bit), absent, simd.words(UNPROVEN));
        }
        Self { simd, longs, codes, at: [0; 32], end: [0; 32] }
    }

    /// The place of the family that a program works on.
    #[inline(always)]
    pub fn at(&self, program: usize) -> usize {
        self.at[program % 32] as usize
    }

    /// The long lanes of that family.
    #[inline(always)]
    pub fn long(&self, program: usize) -> u32 {
        get::<S>(&self.longs[self.at(program) / S::WIDTH], self.at(program) % S::WIDTH)
    }

    /// Gives a program a stretch of families, and says whether a class there has no value. It works on the first.
    #[inline(always)]
    pub fn assign(&mut self, program: usize, mut next: usize, end: usize) -> bool {
        let simd = self.simd;
        while next < end {
            let unproven = simd.chosen(simd.same(self.codes[next / S::WIDTH], simd.words(UNPROVEN)))
                >> (next % S::WIDTH);
            if unproven != 0 {
                next += unproven.trailing_zeros() as usize;
                break;
            }
            next = (next / S::WIDTH + 1) * S::WIDTH;
        }
        (self.at[program], self.end[program]) = (next.min(end) as u32, end as u32);
        next < end
    }

    /// Gives a code to the classes near a program's that meet a condition, as its own must. Moves the program to
    /// a class that has no value yet, and says whether it found one.
    #[inline(always)]
    pub fn record(&mut self, program: usize, condition: Condition, code: u16) -> bool {
        let (simd, end) = (self.simd, self.end[program % 32] as usize);
        let lanes = [simd.words(condition.lanes as i16), simd.words((condition.lanes >> 16) as i16)];
        let long = [simd.words(condition.long as i16), simd.words((condition.long >> 16) as i16)];
        let (mut first, mut passed) = (self.at(program) / S::WIDTH, self.at(program) % S::WIDTH);
        loop {
            let (codes, longs) = (&mut self.codes[first..][..WINDOW], &self.longs[first..][..WINDOW]);
            // Of the first 64 families, those that are left without a value.
            let mut left = 0u64;
            for i in 0..WINDOW {
                let differing = (longs[i][0] ^ long[0]) & lanes[0] | (longs[i][1] ^ long[1]) & lanes[1];
                let (holds, unproven) =
                    (simd.same(differing, simd.words(0)), simd.same(codes[i], simd.words(UNPROVEN)));
                codes[i] = simd.blend(holds & unproven, simd.words(code as i16), codes[i]);
                if i * S::WIDTH < 64 {
                    left |= u64::from(simd.chosen(unproven & !holds)) << (i * S::WIDTH);
                }
            }
            let next = first * S::WIDTH + (left >> passed << passed).trailing_zeros() as usize;
            if next >= end {
                return self.take_over(program);
            } else if left >> passed != 0 {
                self.at[program % 32] = next as u32;
                return true;
            }
            (first, passed) = (first + 64 / S::WIDTH, 0);
        }
    }

    /// Gives a program that is done the second half of the longest stretch, unless that is too short to pay.
    #[inline(always)]
    fn take_over(&mut self, program: usize) -> bool {
        self.at[program] = self.end[program];
        let key = |other: usize| (self.end[other] - self.at[other]) << 5 | other as u32;
        let longest = (0..S::WIDTH).map(key).fold(0, u32::max);
        let (left, other) = (longest >> 5, longest as usize % 32);
        if left < LEAST_SHARED {
            return false;
        }
        let end = self.end[other];
        self.end[other] -= left / 2;
        self.assign(program, self.end[other] as usize, end as usize)
    }
}
