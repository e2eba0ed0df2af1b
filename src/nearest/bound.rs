//! Proofs that no game in a region of the walk is within a given distance of the shares.
//!
//! **The proof.** Let p be a member's power before it is divided by its total, and t the shares. For any
//! direction y of dual norm at most 1, the distance is at least y·p/Σp − y·t. So it is above ε if c·p > 0, where
//! cᵢ = yᵢ − y·t − ε. The power is a sum over coalitions. Hence c·p is at least its value on the decided
//! coalitions, plus every negative change that an open one can make. As p has no negative entry, c may be
//! rounded down to whole multiples of 2⁻¹⁴, and the sum is then exact in integers.
//!
//! **The direction** is only a guess, and a poor one costs nothing but time. The best one solves a regression in
//! the L1 norm. Reweighted least squares come close, as each region starts from its parent's direction.
//!
//! Each lane of a vector works for one fixed voter.

use super::measure::Norm;
use super::tracker::{Effects, MAX_VOTERS, Power};
use crate::Backend;
use crate::vector::{Floats, LANES, Lanes, Simd, bits, dispatch, kernel};

/// The coefficients are at most about 4 in size, and no entry of the power of any set function passes 2,520. So at this
/// scale every partial sum is below 5 × 2¹⁴ × 25,200 < 2³¹.
const SCALE: f32 = (1 << 14) as f32;

/// No two lists of shares are farther apart, in any norm.
const FARTHEST: f32 = 2.0;

/// New directions to try for one region. More skip more regions, but each costs as much as some dozen families.
const STEPS: usize = 1;

/// Keeps the weights of the least squares finite: it is added to each change, as a share of the mean change.
const DAMPING: f32 = 0.1;

type Vector = [Floats; MAX_VOTERS];
type Integers = [i32; LANES];

/// What is known of how near the games of a region can be.
#[derive(Clone)]
pub(super) struct Prospect {
    /// The fixed voters whose members are not ruled out.
    pub voters: u16,
    /// A guess that is lower for regions with nearer games.
    pub remoteness: f32,
    direction: Vector,
}

impl Prospect {
    pub fn new(voters: u16) -> Self {
        Self { voters, remoteness: 0.0, direction: Vector::default() }
    }
}

pub(super) struct DistanceBound<'a> {
    pub effects: &'a Effects,
    /// Rising, adding up to 1, and then zeros.
    pub shares: [f32; MAX_VOTERS],
    pub norm: Norm,
    pub backend: Backend,
}

impl DistanceBound<'_> {
    /// Drops the fixed voters whose members are all farther than `limit`.
    /// `power` is that of the set function in which all `open` coalitions are long.
    pub fn tighten(&self, prospect: &mut Prospect, power: &Power, open: &[&Power], limit: f32) {
        dispatch!(self.backend, simd => kernel!(simd, self.run(simd, prospect, power, open, limit)));
    }

    #[inline(always)]
    fn run(&self, simd: impl Simd, prospect: &mut Prospect, power: &Power, open: &[&Power], limit: f32) {
        // Until there is a limit, the sums only put regions in order.
        let (has_limit, limit) = if limit < FARTHEST { (true, limit) } else { (false, 0.0) };
        let mut changes = vec![Floats::default(); open.len()];
        for step in 0..=STEPS {
            let coefficients = self.coefficients(simd, &prospect.direction, limit);
            let (mut least, mut spread) = (dot(&coefficients, power), simd.splat(1.0));
            for (effect, size) in open.iter().zip(&mut changes) {
                let change = dot(&coefficients, effect);
                for lane in 0..LANES {
                    least[lane] = least[lane].wrapping_add(change[lane].min(0));
                    size.0[lane] = change[lane].wrapping_abs() as f32;
                }
                spread = simd.add(spread, *size);
            }
            let ruled_out = (0..LANES).fold(0, |mask, lane| mask | u16::from(least[lane] > 0) << lane);
            prospect.voters &= if has_limit { !ruled_out } else { u16::MAX };
            if prospect.voters == 0 || step == STEPS {
                let remoteness = bits(prospect.voters).map(|voter| least[voter] as f32 / spread.0[voter]);
                prospect.remoteness = remoteness.fold(f32::MAX, f32::min);
                return;
            }
            // No coalition may weigh much more than one whose change is of average size.
            let floor = simd.mul(spread, simd.splat(DAMPING / (open.len() + 1) as f32));
            for size in &mut changes {
                *size = simd.div(simd.splat(SCALE / 2.0), simd.add(*size, floor));
            }
            let direction = self.least_squares(simd, &prospect.direction, power, open, &changes, limit);
            prospect.direction = self.normalised(simd, direction);
        }
    }

    /// Rounded down: the errors of the floats are below 2⁻¹⁷, and rounding adds at most half a unit.
    #[inline(always)]
    fn coefficients(&self, simd: impl Simd, direction: &Vector, limit: f32) -> [Integers; MAX_VOTERS] {
        let mut offset = simd.splat(limit);
        for (part, share) in direction.iter().zip(self.shares) {
            offset = simd.add(offset, simd.mul(*part, simd.splat(share)));
        }
        // Adding 1.5 × 2²³ rounds to a whole number, and leaves it in the low bits.
        const WHOLE: f32 = (3 << 22) as f32;
        let mut coefficients = [[0; LANES]; MAX_VOTERS];
        for (whole, part) in coefficients.iter_mut().zip(direction) {
            let rounded = simd.add(simd.mul(simd.sub(*part, offset), simd.splat(SCALE)), simd.splat(WHOLE));
            for (whole, rounded) in whole.iter_mut().zip(rounded.0) {
                *whole = rounded.to_bits().wrapping_sub(WHOLE.to_bits() + 1) as i32;
            }
        }
        coefficients
    }

    /// The power less its total times the shares, and that total.
    #[inline(always)]
    fn miss(&self, simd: impl Simd, power: &Power) -> (Vector, Floats) {
        let (mut miss, mut total) = (Vector::default(), simd.splat(0.0));
        for (miss, power) in miss.iter_mut().zip(power) {
            for (miss, &power) in miss.0.iter_mut().zip(power) {
                *miss = power.into();
            }
            total = simd.add(total, *miss);
        }
        for (miss, share) in miss.iter_mut().zip(self.shares) {
            *miss = simd.sub(*miss, simd.mul(total, simd.splat(share)));
        }
        (miss, total)
    }

    /// The direction in which the middle of the region is farthest from the shares, measured in the weighted
    /// squares of the changes.
    #[inline(always)]
    fn least_squares(
        &self,
        simd: impl Simd,
        before: &Vector,
        power: &Power,
        open: &[&Power],
        weights: &[Floats],
        limit: f32,
    ) -> Vector {
        let ((mut middle, total), half) = (self.miss(simd, power), simd.splat(0.5));
        let mut matrix = [Vector::default(); MAX_VOTERS];
        for (effect, weight) in open.iter().zip(weights) {
            let (change, _) = self.miss(simd, effect);
            for row in 0..MAX_VOTERS {
                middle[row] = simd.add(middle[row], simd.mul(half, change[row]));
                let weighted = simd.mul(*weight, change[row]);
                for column in 0..=row {
                    matrix[row][column] = simd.add(matrix[row][column], simd.mul(weighted, change[column]));
                }
            }
        }
        // The ball of the limit counts as a change in every direction. The constants keep the matrix regular.
        let mut length = simd.splat(0.05);
        for part in before {
            length = simd.add(length, simd.mul(*part, *part));
        }
        let ball = simd.div(simd.mul(simd.max(total, simd.splat(1.0)), simd.splat(limit + 1e-3)), length);
        for (row, entries) in matrix.iter_mut().enumerate() {
            entries[row] = simd.add(entries[row], ball);
        }
        solve(simd, &mut matrix, middle)
    }

    /// The direction at a dual norm of at most 1, or else zero. Adding a constant to it changes no bound.
    #[inline(always)]
    fn normalised(&self, simd: impl Simd, mut direction: Vector) -> Vector {
        let zero = simd.splat(0.0);
        if self.norm == Norm::L1 {
            let (mut highest, mut deepest) = (zero, zero);
            for part in direction {
                (highest, deepest) = (simd.max(highest, part), simd.max(deepest, simd.sub(zero, part)));
            }
            let middle = simd.mul(simd.sub(highest, deepest), simd.splat(0.5));
            for part in &mut direction {
                *part = simd.sub(*part, middle);
            }
        }
        let (mut largest, mut sum, mut squares) = (zero, zero, zero);
        for part in direction {
            let size = simd.max(part, simd.sub(zero, part));
            (largest, sum) = (simd.max(largest, size), simd.add(sum, size));
            squares = simd.add(squares, simd.mul(part, part));
        }
        let dual = match self.norm {
            Norm::L1 => largest,
            Norm::L2 => Lanes(squares.0.map(f32::sqrt)),
            Norm::Max => sum,
        };
        // This fails for NaN too.
        let is_sound = simd.less(simd.splat(1e-20), squares) & simd.less(squares, simd.splat(1e20));
        for part in &mut direction {
            *part = simd.select(is_sound, simd.div(*part, dual), zero);
        }
        direction
    }
}

#[inline(always)]
fn dot(coefficients: &[Integers; MAX_VOTERS], power: &Power) -> Integers {
    let mut sums = [0i32; LANES];
    for (coefficients, power) in coefficients.iter().zip(power) {
        for lane in 0..LANES {
            sums[lane] = sums[lane].wrapping_add(coefficients[lane].wrapping_mul(power[lane].into()));
        }
    }
    sums
}

/// Solves a positive definite system by elimination. Only the lower half of the matrix is used.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "a column's number names a row too")]
fn solve(simd: impl Simd, matrix: &mut [Vector; MAX_VOTERS], mut side: Vector) -> Vector {
    for pivot in 0..MAX_VOTERS {
        let inverse = simd.div(simd.splat(1.0), matrix[pivot][pivot]);
        for row in (pivot + 1..MAX_VOTERS).rev() {
            let factor = simd.mul(matrix[row][pivot], inverse);
            for column in pivot + 1..=row {
                matrix[row][column] = simd.sub(matrix[row][column], simd.mul(factor, matrix[column][pivot]));
            }
            side[row] = simd.sub(side[row], simd.mul(factor, side[pivot]));
            matrix[row][pivot] = factor;
        }
        side[pivot] = simd.mul(side[pivot], inverse);
    }
    for pivot in (0..MAX_VOTERS).rev() {
        for row in pivot + 1..MAX_VOTERS {
            side[pivot] = simd.sub(side[pivot], simd.mul(matrix[row][pivot], side[row]));
        }
    }
    side
}
