//! A basis of the linear program for least weights, with its vertex, and the fraction-free pivot that moves it.
//!
//! **Bounds.** Constraints have coefficients 0 and ±1, so slopes are determinants of such matrices: below 2¹²
//! for 10 voters and 2³⁹ for 16. Their products fit 32 and 128 bits. Values also depend on the bounds of the
//! branches, so each pivot checks that theirs do.

use std::array::from_fn;
use std::cmp::Ordering;
use std::hint::black_box;

use num_traits::{PrimInt, Signed, WrappingMul, WrappingSub};

use crate::vector::bits;

/// The integers of a tableau.
pub(super) trait Word:
    PrimInt + Signed + WrappingMul + WrappingSub + Default + From<i32> + Into<i128>
{
    /// Holds a product of two.
    type Product: PrimInt + From<Self> + From<u32> + Into<i128>;
    const BITS: u32;

    #[inline(always)]
    fn widened(self) -> Self::Product {
        <Self::Product as From<Self>>::from(self)
    }

    /// A key that is least, perhaps with ties, where the exact ratio is.
    fn rough_ratio(above: Self, below: Self) -> u32;
}

impl Word for i32 {
    type Product = i64;
    const BITS: u32 = 32;

    /// Slopes are exact as `f32`, and rounding keeps the order of their ratios.
    #[inline(always)]
    fn rough_ratio(above: Self, below: Self) -> u32 {
        (above as f32 / below as f32).to_bits()
    }
}

impl Word for i128 {
    type Product = Self;
    const BITS: u32 = 128;

    fn rough_ratio(_: Self, _: Self) -> u32 {
        0
    }
}

/// A pivot's products would not fit its [`Word`].
pub(super) struct Overflow;

/// The rows are the weights, heaviest first and padded with zeros, then the capacity, then the total weight.
/// Read from the last row up, they are in the order by which labels compare.
///
/// A row is its value at the vertex, then its slope along each edge, all times `det`.
#[derive(Clone)]
pub(super) struct Basis<T, const ROWS: usize, const LANES: usize> {
    pub rows: [[T; LANES]; ROWS],
    pub det: T,
}

impl<T: Word, const ROWS: usize, const LANES: usize> Basis<T, ROWS, LANES> {
    pub const CAPACITY: usize = ROWS - 2;
    pub const TOTAL: usize = ROWS - 1;

    /// All weights are `floor`, and the capacity is 0. Edge `k` raises the first `k` weights, and edge `n + 1`
    /// the capacity.
    #[inline(always)]
    pub fn start(n: usize, floor: i32) -> Self {
        let mut rows = [[T::zero(); LANES]; ROWS];
        for voter in 0..n {
            rows[voter][0] = floor.into();
            rows[voter][voter + 1..=n].fill(T::one());
            rows[Self::TOTAL][voter + 1] = (voter as i32 + 1).into();
        }
        (rows[Self::TOTAL][0], rows[Self::CAPACITY][n + 1]) = ((floor * n as i32).into(), T::one());
        Self { rows, det: T::one() }
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.column(0, other.det).cmp(other.column(0, self.det))
    }

    fn column(&self, lane: usize, times: T) -> impl Iterator<Item = T::Product> {
        self.rows.iter().rev().map(move |row| row[lane].widened() * times.widened())
    }

    /// Of the edges that raise a negative slack, the one that raises the vertex least in the order of labels.
    /// So no basis comes twice.
    #[inline(always)]
    pub fn entering(&self, slack: &[T; LANES]) -> Option<usize> {
        let rises = |edge: usize| slack[edge] > T::zero();
        let ratios: [u32; LANES] = from_fn(|edge| {
            let ratio = T::rough_ratio(self.rows[Self::TOTAL][edge], slack[edge]);
            if rises(edge) { ratio } else { u32::MAX }
        });
        let lowest = ratios.iter().fold(u32::MAX - 1, |lowest, &ratio| ratio.min(lowest));
        let tied = (0..LANES).fold(0, |mask, edge| mask | u32::from(ratios[edge] == lowest) << edge);
        bits(tied).min_by(|&a, &b| self.column(a, slack[b]).cmp(self.column(b, slack[a])))
    }

    /// Moves along `edge` until `slack` is 0. The edge then stands for that slack.
    #[inline(always)]
    pub fn pivot(&mut self, slack: &[T; LANES], edge: usize) -> Result<(), Overflow> {
        // The division by `det` is exact, so it is a product with the inverse of its odd part, and a shift.
        let (new, shift) = (slack[edge], self.det.trailing_zeros() as usize);
        let (odd, two) = (self.det >> shift, T::one() + T::one());
        let inverse = (1..T::BITS.ilog2())
            .fold(odd, |inverse, _| inverse.wrapping_mul(&two.wrapping_sub(&odd.wrapping_mul(&inverse))));
        let less: [T; LANES] = from_fn(|lane| {
            (slack[lane] - if lane == edge { self.det } else { T::zero() }).wrapping_mul(&inverse)
        });
        let times = new.wrapping_mul(&inverse);
        let (mut slopes, mut values) = (new, slack[0].abs());
        for row in &mut self.rows {
            // Opaque, or the compiler vectorises across the rows, with gathers, at twice the cost.
            let slope = black_box(row[edge]);
            (slopes, values) = (slopes | slope.abs(), values | row[0].abs());
            *row = from_fn(|lane| {
                row[lane].wrapping_mul(&times).wrapping_sub(&less[lane].wrapping_mul(&slope)) >> shift
            });
        }
        self.det = new;
        if slopes.leading_zeros() + values.leading_zeros() >= T::BITS + 2 { Ok(()) } else { Err(Overflow) }
    }
}
