//! What a back end provides, and the one place where a back end is picked.

use std::array::from_fn;

use super::backend::{Backend, Kind};
use super::lanes::{Floats, LANES, Lanes, dominated};
use super::tableau::{MAX_ENTRY, MAX_SLOPE, Recipe, Row, Tableau};
use super::{dispatch, kernel};

/// 32 words in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Line(pub [i16; 32]);

/// How many proofs are kept for each member position. More save pivots, and cost time at every class.
pub const WAYS: usize = 64;

/// Proof `i` holds for the families whose mask of long lanes, within `masks[i]`, is `values[i]`.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub struct Conditions {
    pub masks: [u32; WAYS],
    pub values: [u32; WAYS],
}

/// Vector operations. A value of the type is proof that the processor has them. All arithmetic wraps.
pub trait Simd: Copy {
    /// 32 words.
    type Words: Copy;
    /// A vertex, ready to be summed over coalitions.
    type Vertex: Copy;
    /// 32 coalitions, ready to be summed.
    type Probe: Copy;

    const KIND: Kind;

    fn load(self, lanes: &Line) -> Self::Words;
    fn store(self, words: Self::Words) -> Line;
    fn words(self, word: i16) -> Self::Words;
    fn plus(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn and(self, a: Self::Words, b: Self::Words) -> Self::Words;
    /// Bit `i` says whether `a[i] > b[i]`.
    fn above(self, a: Self::Words, b: Self::Words) -> u32;
    /// `yes` where `a > b`, and `no` elsewhere.
    fn pick(self, a: Self::Words, b: Self::Words, yes: Self::Words, no: Self::Words) -> Self::Words;
    /// The largest of 64 keys: `excess`, clamped to 0..=31, above the ten bits of `patterns`.
    fn dearest(self, excess: [Self::Words; 2], patterns: [Self::Words; 2]) -> u16;

    /// The slack of a constraint.
    fn slack(self, tableau: &Tableau, recipe: &Recipe) -> Row;
    /// Positive if some lane is, and otherwise 0. If no edge raises a negative slack, nothing meets it.
    fn rising(self, row: &Row) -> i16;
    /// The ratio test: of the edges along which `slack` rises, the first with the least `cost / slack`.
    ///
    /// The ratios are compared as `f32` with the edge in the last four bits. That is exact, because two
    /// unequal ratios of slopes differ by more than 2⁻¹⁹ of their size.
    fn entering(self, cost: &Row, slack: &Row) -> usize;
    /// A pivot in arithmetic modulo 2¹⁶. Use it through [`pivoted`].
    fn pivot(self, tableau: &Tableau, slack: &Row, edge: usize, divisor: Divisor) -> Tableau;

    /// The vertex, and a mask of the rows up to `TOP` that are below the one before them, or below 0.
    fn vertex(self, tableau: &Tableau) -> (Self::Vertex, u32);
    /// `coalitions` are masks of the summed rows.
    fn probe(self, coalitions: Self::Words) -> Self::Probe;
    /// The weight of each coalition, less the row `LIMIT`.
    fn excess(self, vertex: &Self::Vertex, probe: &Self::Probe) -> Self::Words;

    /// The first of the conditions that `long` meets, or [`WAYS`].
    fn matching(self, conditions: &Conditions, long: u32) -> usize;

    #[inline(always)]
    fn splat(self, value: f32) -> Floats {
        Lanes([value; LANES])
    }

    #[inline(always)]
    fn add(self, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| a.0[i] + b.0[i]))
    }

    #[inline(always)]
    fn sub(self, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| a.0[i] - b.0[i]))
    }

    #[inline(always)]
    fn mul(self, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| a.0[i] * b.0[i]))
    }

    #[inline(always)]
    fn div(self, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| a.0[i] / b.0[i]))
    }

    #[inline(always)]
    fn max(self, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| if a.0[i] > b.0[i] { a.0[i] } else { b.0[i] }))
    }

    /// The lanes in which `a < b`.
    #[inline(always)]
    fn less(self, a: Floats, b: Floats) -> u16 {
        (0..LANES).fold(0, |mask, i| mask | u16::from(a.0[i] < b.0[i]) << i)
    }

    /// The lanes in which `a == b`. As everywhere, NaN fails the comparison.
    #[inline(always)]
    fn equal(self, a: Floats, b: Floats) -> u16 {
        (0..LANES).fold(0, |mask, i| mask | u16::from(a.0[i] == b.0[i]) << i)
    }

    /// `a` in the lanes of `mask`, and `b` in the others.
    #[inline(always)]
    fn select(self, mask: u16, a: Floats, b: Floats) -> Floats {
        Lanes(from_fn(|i| if mask >> i & 1 == 1 { a.0[i] } else { b.0[i] }))
    }

    /// The least lane.
    #[inline(always)]
    fn least(self, a: Floats) -> f32 {
        a.0.into_iter().fold(f32::INFINITY, |least, x| if x < least { x } else { least })
    }

    /// The entry of `table` that each word names in its four bits from `SHIFT` up.
    #[inline(always)]
    fn look_up<const SHIFT: u32>(self, table: Floats, words: Lanes<u32>) -> Floats {
        Lanes(from_fn(|i| table.0[(words.0[i] >> SHIFT) as usize % LANES]))
    }

    /// The lanes that have any of `bits`.
    #[inline(always)]
    fn having(self, words: Lanes<u32>, bits: u32) -> u16 {
        (0..LANES).fold(0, |mask, i| mask | u16::from(words.0[i] & bits != 0) << i)
    }

    /// The lanes whose profile is dominated by `profile`, and those whose profile dominates it.
    #[inline(always)]
    fn compare(self, profiles: &Lanes<u64>, profile: u64) -> (u16, u16) {
        (0..LANES).fold((0, 0), |(below, above), i| {
            let lane = profiles.0[i];
            (
                below | u16::from(dominated(lane, profile)) << i,
                above | u16::from(dominated(profile, lane)) << i,
            )
        })
    }
}

const _: () = assert!((MAX_SLOPE as i32).pow(2) + (1 << 16) < 1 << 19, "the ratio test must be exact");

/// Exact division modulo 2¹⁶: multiply by the inverse of the odd part, then shift out the rest.
#[derive(Clone, Copy, Debug)]
pub struct Divisor {
    pub inverse: i16,
    pub shift: u16,
}

impl Divisor {
    pub const fn new(det: i16) -> Self {
        // The odd residues modulo 2¹⁶ form a group of exponent 2¹⁴.
        let inverse = (det >> det.trailing_zeros()).wrapping_pow((1 << 14) - 1);
        Self { inverse, shift: det.trailing_zeros() as u16 }
    }
}

/// The longest shift before which every entry still fits a word.
const MAX_SHIFT: u32 = (i16::MAX / MAX_ENTRY).ilog2();

static DIVISORS: [Divisor; 1024] = {
    let mut divisors = [Divisor { inverse: 0, shift: 0 }; 1024];
    let mut det = 1i16;
    while det <= MAX_SLOPE {
        divisors[det as usize] = Divisor::new(det);
        det += 1;
    }
    divisors
};

/// The divisor of a pivot from this tableau, unless words are too narrow for it, which is rare.
#[inline(always)]
pub fn divisor(tableau: &Tableau) -> Option<Divisor> {
    let det = tableau.det() as usize;
    (det.trailing_zeros() <= MAX_SHIFT).then_some(DIVISORS[det % DIVISORS.len()])
}

/// The tableau in which the constraint with this `slack` binds in place of the one that `edge` leaves.
#[inline(always)]
pub fn pivoted<S: Simd>(simd: S, tableau: &Tableau, slack: &Row, edge: usize) -> Tableau {
    match divisor(tableau) {
        Some(divisor) => simd.pivot(tableau, slack, edge, divisor),
        None => wide_pivot(tableau, slack, edge),
    }
}

/// A pivot with products of 32 bits, for the determinants that [`divisor`] turns down.
#[inline(never)]
pub fn wide_pivot(tableau: &Tableau, slack: &Row, edge: usize) -> Tableau {
    let (det, new) = (tableau.det(), slack.0[edge]);
    let Divisor { inverse, shift } = DIVISORS[det as usize];
    let mut next = Tableau::default();
    for (Row(next), Row(old)) in next.0.iter_mut().zip(&tableau.0) {
        let product = |lane: usize| {
            i32::from(old[lane]) * i32::from(new) - i32::from(slack.0[lane]) * i32::from(old[edge])
        };
        *next = std::array::from_fn(|lane| ((product(lane) >> (shift % 16)) as i16).wrapping_mul(inverse));
        next[edge] = old[edge];
    }
    next
}

/// A large piece of work, written for any back end.
///
/// `run`, and all that it calls with the back end, must be `#[inline(always)]` and not in a closure.
/// Only then is it compiled with the back end's instructions.
pub trait Job {
    type Output;

    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

impl Backend {
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        dispatch!(self, simd => kernel!(simd, job.run(simd)))
    }
}
