//! A fraction-free simplex tableau in 16-bit integers, and the plain steps on it.
//!
//! A row is an affine function of the unknowns. Lane 0 has its value at the vertex, and lane `j` its
//! slope along edge `j`, both times the determinant of the basis. So every entry is a determinant
//! itself, and Hadamard's inequality bounds it by [`MAX_ENTRY`]: see `docs/mathematics.md`.

use crate::vector::matrix::{Combination, Divisor, MINUS_ONE, Matrix, Row, SUBTRACTED, SUMMED, ZERO};
use crate::vector::{Portable, Simd};

/// No entry of a row or of a slack is larger than this in size.
pub const MAX_ENTRY: i16 = 1458;
/// No determinant, and no slope, is larger than this in size.
pub const MAX_SLOPE: i16 = 521;

/// The row of the heaviest voter in the walk, and of the cost in the relaxation. The rows before it hold the
/// unknowns that coalitions add up, rising. With fewer than [`SUMMED`] of them, the first rows are zero.
pub const TOP: usize = SUMMED;
/// The row of the most that a short coalition may weigh.
pub const LIMIT: usize = SUBTRACTED;

const _: () = assert!((MAX_SLOPE as i32).pow(2) + (1 << 16) < 1 << 19, "the ratio test must be exact");

/// The longest shift before which every entry still fits a word.
const MAX_SHIFT: u16 = (i16::MAX / MAX_ENTRY).ilog2() as u16;

static DIVISORS: [Divisor; 1024] = {
    let mut divisors = [Divisor { inverse: 0, shift: 0 }; 1024];
    let mut det = 1i16;
    while det <= MAX_SLOPE {
        divisors[det as usize] = Divisor::new(det);
        det += 1;
    }
    divisors
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(64))]
pub struct Tableau(pub Matrix);

/// A constraint, as the rows that make up its slack, which must not be negative.
#[derive(Clone, Copy, Debug)]
pub struct Constraint(Combination);

impl Constraint {
    /// The unknown in `row` is at least the one before it, or at least 0.
    pub fn rising(row: usize) -> Self {
        Self(Combination::new(-1, 1 << row >> 1, row))
    }

    /// In the walk: `coalition` is short. It and `all` are masks of rows.
    pub fn short(coalition: u16, all: u16) -> Self {
        if coalition.count_ones() <= 5 {
            Self(Combination::new(-1, coalition, LIMIT))
        } else {
            Self(Combination::new(1, (all ^ coalition) | 1 << MINUS_ONE, LIMIT))
        }
    }

    /// In the relaxation: `pattern` costs at most 1. There the row [`TOP`] is minus the price of `all`.
    pub fn affordable(pattern: u16, all: u16) -> Self {
        if pattern.count_ones() <= 5 {
            Self(Combination::new(-1, pattern, LIMIT))
        } else {
            Self(Combination::new(1, (all ^ pattern) | 1 << TOP | 1 << LIMIT, ZERO))
        }
    }
}

impl Tableau {
    /// The walk's start for `n + 1` voters: all weights are 0, and only their order binds.
    pub fn of_weights(n: usize) -> Self {
        let mut tableau = Self::default();
        for edge in 1..=n + 1 {
            let lightest = SUMMED - n + edge - 1;
            tableau.0[lightest..=TOP].iter_mut().for_each(|row| row.0[edge] = 2);
            tableau.0[LIMIT].0[edge] = (TOP + 1 - lightest) as i16;
        }
        tableau.0[LIMIT].0[0] = -1;
        tableau.0[MINUS_ONE].0[0] = -2;
        tableau
    }

    /// The relaxation's start for `n` items: all prices are 1. Edge `j` lowers those of the `j` shortest.
    pub fn of_prices(n: usize) -> Self {
        let mut tableau = Self::default();
        for item in 0..n {
            let row = &mut tableau.0[SUMMED - n + item].0;
            row[0] = 1;
            row[item + 1..=n].fill(-1);
            tableau.0[TOP].0[item + 1] = item as i16 + 1;
        }
        tableau.0[TOP].0[0] = -(n as i16);
        tableau.0[LIMIT].0[0] = 1;
        tableau.0[MINUS_ONE].0[0] = -1;
        tableau
    }

    #[inline(always)]
    pub fn det(&self) -> i16 {
        -self.value(MINUS_ONE)
    }

    /// The value of a row at the vertex, times the determinant.
    #[inline(always)]
    pub fn value(&self, row: usize) -> i16 {
        self.0[row].0[0]
    }

    #[inline(always)]
    pub fn slack<S: Simd>(&self, simd: S, constraint: &Constraint) -> Row {
        simd.combine(&self.0, &constraint.0)
    }

    /// The ratio test: of the edges along which `slack` rises, the first that costs least for what it gains.
    #[inline(always)]
    pub fn entering<S: Simd>(&self, simd: S, slack: &Row) -> usize {
        simd.least_ratio(&self.0[LIMIT], slack)
    }

    /// The divisor of a pivot from this tableau, unless words are too narrow for it, which is rare.
    #[inline(always)]
    pub fn divisor(&self) -> Option<Divisor> {
        let det = self.det() as usize;
        (det.trailing_zeros() <= MAX_SHIFT.into()).then_some(DIVISORS[det % DIVISORS.len()])
    }

    /// The tableau in which the constraint with this `slack` binds in place of the one that `edge` leaves.
    #[inline(always)]
    pub fn pivot<S: Simd>(&self, simd: S, slack: &Row, edge: usize) -> Self {
        match self.divisor() {
            Some(divisor) => Self(simd.eliminate(&self.0, slack, edge, divisor)),
            None => self.wide_pivot(slack, edge),
        }
    }

    /// A pivot with products of 32 bits, for the determinants that [`Tableau::divisor`] turns down.
    #[inline(always)]
    pub fn wide_pivot(&self, slack: &Row, edge: usize) -> Self {
        let (edge, det) = (edge % 16, self.det());
        let (new, Divisor { inverse, shift }) = (slack.0[edge], DIVISORS[det as usize]);
        let less: [i16; 16] =
            std::array::from_fn(|lane| slack.0[lane] - (det & -i16::from(lane as u8 == edge as u8)));
        let mut next = Self::default();
        for (Row(next), Row(old)) in next.0.iter_mut().zip(&self.0[..MINUS_ONE]) {
            // Opaque, or the compiler vectorises across the rows, with gathers.
            let slope = i32::from(std::hint::black_box(old[edge]));
            for lane in 0..16 {
                let product = i32::from(old[lane]) * i32::from(new) - i32::from(less[lane]) * slope;
                next[lane] = ((product >> (shift % 16)) as i16).wrapping_mul(inverse);
            }
        }
        next.0[MINUS_ONE].0[0] = -new;
        next
    }

    fn slack_lane(&self, Constraint(Combination { rows, sign }): &Constraint, lane: usize) -> i16 {
        let plus: i16 = rows[..6].iter().map(|row| row.of(&self.0).0[lane]).sum();
        sign * (plus - rows[6].of(&self.0).0[lane])
    }

    /// Whether the vertex meets a constraint.
    pub fn meets(&self, constraint: &Constraint) -> bool {
        self.slack_lane(constraint, 0) >= 0
    }

    pub fn plain_slack(&self, constraint: &Constraint) -> Row {
        Row(std::array::from_fn(|lane| self.slack_lane(constraint, lane)))
    }

    /// Makes the constraint with this `slack` bind in place of the one that `edge` leaves, by the textbook.
    pub fn plain_pivot(&self, slack: &Row, edge: usize) -> Self {
        let (old, new) = (i32::from(self.det()), i32::from(slack.0[edge]));
        let mut next = *self;
        for row in &mut next.0[..ZERO] {
            let slope = i32::from(row.0[edge]);
            for lane in (0..=SUMMED + 1).filter(|&lane| lane != edge) {
                let entry = (i32::from(row.0[lane]) * new - i32::from(slack.0[lane]) * slope) / old;
                assert!(entry.abs() <= MAX_ENTRY.into(), "a tableau entry broke its proven bound");
                row.0[lane] = entry as i16;
            }
        }
        next
    }

    /// The dual simplex under Bland's rule, which cannot cycle. Minimises the row `cost`, and says whether
    /// the constraints can be met.
    ///
    /// A constraint that binds at the start ranks before all others. It never returns once it has left.
    #[inline(never)]
    pub fn repair(&mut self, cost: usize, constraints: &[Constraint]) -> bool {
        let mut rank: [usize; 16] = std::array::from_fn(|edge| edge);
        while let Some(broken) = constraints.iter().position(|constraint| !self.meets(constraint)) {
            let slack = self.slack(Portable, &constraints[broken]);
            let cross = |a: usize, b: usize| i32::from(self.0[cost].0[a]) * i32::from(slack.0[b]);
            let helpful = (1..16).filter(|&edge| slack.0[edge] > 0);
            let Some(edge) = helpful.min_by(|&a, &b| (cross(a, b), rank[a]).cmp(&(cross(b, a), rank[b])))
            else {
                return false;
            };
            *self = self.pivot(Portable, &slack, edge);
            rank[edge] = rank.len() + broken;
        }
        true
    }
}
