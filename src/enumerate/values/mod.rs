//! z_D and z_C of every member of a subtree's families, mostly by proofs that were found for their neighbours.
//!
//! An optimal basis and a packing prove the same two values for every class in which the patterns that they use
//! fit, and those that the prices rule out do not. Within a subtree, that is a condition on the open lanes.
//!
//! The member numbers are taken one at a time. The families are cut into a stretch for each program of
//! [`Relaxations`]. A program solves one class, gives the result to all nearby that meet its condition, and goes
//! on, from the same basis, to the next class of its stretch that has no value yet.

mod codes;
mod packing;
mod patterns;
mod relaxation;

pub use codes::Codes;

use super::batch::Batch;
use super::leaf::Leaf;
use super::subtree::Subtree;
use super::tableau::{Constraint, TOP, Tableau};
use crate::model::Member;
use crate::vector::matrix::SUMMED;
use crate::vector::{Simd, bits, kernel};
use crate::{Result, Stop};
use packing::Packing;
use patterns::Patterns;
use relaxation::{Halves, Relaxations, get, set};

/// The code of a class that has no value yet.
const UNPROVEN: i16 = Batch::ABSENT as i16 - 1;
/// A proof is tried on this many vectors of families. More save proofs, and cost time at each.
const WINDOW: usize = 6;
/// The shortest stretch of which an idle program takes half. Starting far from its basis costs it some pivots.
const LEAST_SHARED: u32 = 8;

/// The families of a subtree, sorted by their lanes.
#[derive(Clone, Copy)]
pub struct Families<'a> {
    pub subtree: &'a Subtree,
    pub leaves: &'a [Leaf],
    /// For each, a mask of its members that are classes.
    pub classes: &'a [u32],
}

/// It holds for the families that have the sides `long` in these `lanes`.
#[derive(Clone, Copy, Default)]
struct Condition {
    lanes: u32,
    long: u32,
}

impl Condition {
    #[inline(always)]
    fn holds(self, long: u32) -> bool {
        (self.long ^ long) & self.lanes == 0
    }
}

/// The memory of the proofs, for classes of up to `N` items.
pub struct Prover<S: Simd, const N: usize> {
    simd: S,
    patience: u8,
    stop: Stop,
    /// For each vector of families: their long lanes, and the codes of the present member.
    longs: Vec<Halves<S>>,
    column: Vec<S::Words>,
    patterns: Patterns,
    /// The packings of the present member, by their number of bins.
    packings: [Vec<Condition>; 16],
    /// For each program, its family and the end of its stretch.
    at: [u32; 32],
    end: [u32; 32],
}

impl<S: Simd, const N: usize> Prover<S, N> {
    /// A class that is not done after `patience` pivots is solved by Bland's rule.
    pub fn new(simd: S, patience: u8, stop: &Stop) -> Self {
        Self {
            simd,
            patience,
            stop: stop.clone(),
            longs: Vec::new(),
            column: Vec::new(),
            patterns: Patterns::default(),
            packings: Default::default(),
            at: [0; 32],
            end: [0; 32],
        }
    }

    /// Writes the code of each member into the row of its family.
    pub fn prove(
        &mut self,
        families: Families,
        codes: &mut Codes,
        rows: &mut [[u16; Member::LIMIT]],
    ) -> Result<()> {
        let (simd, n) = (self.simd, families.subtree.region.dominance.n);
        kernel!(simd, {
            let vectors = rows.len() / S::WIDTH + WINDOW;
            let mut classes = vec![[simd.words(0); 2]; vectors];
            self.longs.resize(vectors, [simd.words(0); 2]);
            self.column.resize(vectors, simd.words(0));
            for (i, (leaf, &members)) in families.leaves.iter().zip(families.classes).enumerate() {
                set::<S>(&mut self.longs[i / S::WIDTH], i % S::WIDTH, leaf.long);
                set::<S>(&mut classes[i / S::WIDTH], i % S::WIDTH, members);
            }
            let mut programs = Relaxations::<S, N>::new(simd, n);
            for member in 0..2 * (n + 1) {
                self.stop.check()?;
                let (bit, absent) = (simd.words(1 << (member % 16)), simd.words(Batch::ABSENT as i16));
                for (codes, classes) in self.column.iter_mut().zip(&classes) {
                    *codes =
                        simd.blend(simd.disjoint(classes[member / 16], bit), absent, simd.words(UNPROVEN));
                }
                self.prove_member(families, Member(member as u8), &mut programs, codes);
                for (rows, codes) in rows.chunks_mut(S::WIDTH).zip(&self.column) {
                    rows.iter_mut().zip(codes.iter()).for_each(|(row, &code)| row[member] = code as u16);
                }
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn prove_member(
        &mut self,
        families: Families,
        member: Member,
        programs: &mut Relaxations<S, N>,
        codes: &mut Codes,
    ) {
        let simd = self.simd;
        kernel!(simd, {
            let (zero, count) = (simd.words(0), families.leaves.len());
            self.patterns.set(families.subtree, member);
            self.packings.iter_mut().for_each(Vec::clear);
            programs.set_patterns(simd, &self.patterns);
            let (mut fitting, mut busy, mut pivots) = ([simd.words(-1); 2], 0, zero);
            for program in 0..S::WIDTH {
                let (start, end) = (program * count / S::WIDTH, (program + 1) * count / S::WIDTH);
                self.end[program] = end as u32;
                busy |= u32::from(self.turn(families, program, start, &mut fitting)) << program;
            }
            while busy != 0 {
                let found = programs.look(simd, &fitting);
                let (cover, unfit, negative) = programs.cover(simd);
                let feasible = simd.same(found.constraint, zero);
                let lanes = [cover[0] | found.too_dear[0], cover[1] | found.too_dear[1]];
                let slow = simd.greater(pivots, simd.words(self.patience.into())) | negative;
                let failed = slow | feasible & unfit;
                let (mut proven, mut constraint) = (simd.chosen(feasible & !failed) & busy, found.constraint);
                let (mut totals, mut dets, mut lanes) = (found.total, programs.det, lanes);
                pivots = simd.blend(feasible, zero, pivots + simd.words(1));
                if simd.chosen(failed) != 0 {
                    for program in bits(simd.chosen(slow) & busy) {
                        (totals[program], dets[program]) =
                            self.solve_plainly(families, get::<S>(&fitting, program));
                        set::<S>(&mut lanes, program, u32::MAX);
                        proven |= 1 << program;
                    }
                    programs.restart(simd, failed);
                    (constraint, pivots) =
                        (simd.blend(failed, zero, constraint), simd.blend(failed, zero, pivots));
                }
                for program in bits(proven) {
                    let (at, z_c) =
                        (self.at[program % 32] as usize, (totals[program] as u16, dets[program] as u16));
                    let mut condition = Condition {
                        lanes: get::<S>(&lanes, program),
                        long: get::<S>(&fitting, program) ^ self.patterns.fit_if_short,
                    };
                    let (mut code, bins) = codes.rounded_up(z_c);
                    // If the voter stays out, then of a pattern and the other items one fits. So two bins are enough.
                    if member.joins() {
                        match self.packings[usize::from(bins) % 16]
                            .iter()
                            .rfind(|packing| packing.holds(condition.long))
                        {
                            Some(packing) => condition.lanes |= packing.lanes,
                            None => {
                                let (z_d, lanes) = self.pack(&families.leaves[at], families, member, bins);
                                condition.lanes |= lanes;
                                if z_d != bins {
                                    code = codes.code(z_d, z_c);
                                }
                            }
                        }
                    }
                    let next = self.apply(condition, code, at, self.end[program % 32] as usize);
                    if next < self.end[program % 32] as usize {
                        self.at[program % 32] = next as u32;
                        set::<S>(
                            &mut fitting,
                            program,
                            get::<S>(&self.longs[next / S::WIDTH], next % S::WIDTH)
                                ^ self.patterns.fit_if_short,
                        );
                    } else if !self.take_over(families, program, &mut fitting) {
                        busy ^= 1 << program;
                    }
                }
                programs.step(simd, constraint, &fitting);
            }
        })
    }

    /// Turns a program to the first class of its stretch, from `start` on, that has no value, if there is one.
    #[inline(always)]
    fn turn(&mut self, families: Families, program: usize, start: usize, fitting: &mut Halves<S>) -> bool {
        let (simd, end) = (self.simd, self.end[program] as usize);
        let mut next = start;
        while next < end {
            let unproven = simd.chosen(simd.same(self.column[next / S::WIDTH], simd.words(UNPROVEN)))
                >> (next % S::WIDTH);
            if unproven != 0 {
                next += unproven.trailing_zeros() as usize;
                break;
            }
            next = (next / S::WIDTH + 1) * S::WIDTH;
        }
        self.at[program] = next.min(end) as u32;
        if next < end {
            set::<S>(fitting, program, families.leaves[next].long ^ self.patterns.fit_if_short);
        }
        next < end
    }

    /// Gives a program that is done the second half of the longest stretch, unless that is too short to pay.
    #[inline(always)]
    fn take_over(&mut self, families: Families, program: usize, fitting: &mut Halves<S>) -> bool {
        self.at[program] = self.end[program];
        let longest = (0..S::WIDTH)
            .fold(0, |longest, other| ((self.end[other] - self.at[other]) << 5 | other as u32).max(longest));
        let (left, other) = (longest >> 5, longest as usize % 32);
        if left < LEAST_SHARED {
            return false;
        }
        let middle = self.end[other] - left / 2;
        (self.end[program], self.end[other]) = (self.end[other], middle);
        self.turn(families, program, middle as usize, fitting)
    }

    /// Gives a code to the classes near `at` that meet a condition. Returns the next one that is left without a
    /// value, or else a place from `end` on.
    #[inline(always)]
    fn apply(&mut self, condition: Condition, code: u16, at: usize, end: usize) -> usize {
        let simd = self.simd;
        let (lanes, long) = (
            [simd.words(condition.lanes as i16), simd.words((condition.lanes >> 16) as i16)],
            [simd.words(condition.long as i16), simd.words((condition.long >> 16) as i16)],
        );
        let (mut first, mut passed) = (at / S::WIDTH, at % S::WIDTH);
        loop {
            // Only the first 64 are searched for the next class.
            let (mut left, searched) = (0u64, 64 / S::WIDTH);
            let (column, longs) = (&mut self.column[first..][..WINDOW], &self.longs[first..][..WINDOW]);
            for i in 0..WINDOW {
                let differing = (longs[i][0] ^ long[0]) & lanes[0] | (longs[i][1] ^ long[1]) & lanes[1];
                let (holds, unproven) =
                    (simd.same(differing, simd.words(0)), simd.same(column[i], simd.words(UNPROVEN)));
                column[i] = simd.blend(holds & unproven, simd.words(code as i16), column[i]);
                if i < searched {
                    left |= u64::from(simd.chosen(unproven & !holds)) << (i * S::WIDTH);
                }
            }
            let next = first * S::WIDTH + (left >> passed << passed).trailing_zeros() as usize;
            if left >> passed != 0 || next >= end {
                return next;
            }
            (first, passed) = (first + searched, 0);
        }
    }

    /// z_D of a class that needs at least `least` bins, and the lanes on which that rests.
    #[inline(never)]
    fn pack(&mut self, leaf: &Leaf, families: Families, member: Member, least: u8) -> (u8, u32) {
        let instance = leaf.instance(families.subtree.region.dominance.n, member);
        let Packing { patterns, bins } = Packing::new(&instance, least.into());
        let lanes = patterns[..bins].iter().fold(0, |lanes, &bin| lanes | self.patterns.lane(bin));
        self.packings[bins].push(Condition { lanes, long: leaf.long });
        // That a search found no smaller packing is no proof for another class.
        (bins as u8, if bins == usize::from(least) { lanes } else { u32::MAX })
    }

    /// z_C by Bland's rule, as a numerator and a denominator, given the open lanes whose patterns fit.
    #[cold]
    #[inline(never)]
    fn solve_plainly(&self, families: Families, fitting: u32) -> (i16, i16) {
        let n = families.subtree.region.dominance.n;
        let (shift, Patterns { open, fixed, .. }) = (SUMMED - n, &self.patterns);
        let patterns = bits(fitting).map(|lane| open[lane]).chain(fixed.iter().copied());
        let affordable =
            patterns.map(|pattern| Constraint::affordable(pattern << shift, ((1 << n) - 1) << shift));
        let constraints: Vec<_> = affordable.chain((shift..SUMMED).map(Constraint::rising)).collect();
        let mut tableau = Tableau::of_prices(n);
        assert!(tableau.repair(TOP, &constraints), "prices of 0 meet every constraint");
        (-tableau.value(TOP), tableau.det())
    }
}
