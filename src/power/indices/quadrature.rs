//! Points and weights that integrate a voter's chance of a swing over p, with a proven error.
//!
//! That chance is Σ cₖ · C(n − 1, k) · pᵏ (1 − p)ⁿ⁻¹⁻ᵏ with each cₖ from 0 to 1. On the ellipse |p| + |1 − p| =
//! cosh t it is at most exp(n t² / 2). So its Chebyshev coefficient of degree k is at most 2 exp(−k² / 2n), and
//! about 4 √n points suffice. They are those of Gauss and Legendre, rounded. Nothing rests on how well they were
//! found: their error on each Chebyshev polynomial is computed afterwards, in integers.

/// Points and weights are multiples of this, so that 1 − p is exact too.
const UNIT: f64 = 1.0 / (1u64 << 53) as f64;
/// The binary places of the values of Chebyshev polynomials. With the 53 of a point, a product fits 128 bits.
const PLACES: u32 = 70;

pub(super) struct Quadrature {
    /// Each p below 1/2 with its weight. The point 1 − p has the same weight.
    pub points: Vec<(f64, f64)>,
    pub error: f64,
}

impl Quadrature {
    /// Half of the number of points for `n` voters.
    pub fn pairs(n: usize) -> usize {
        n.div_ceil(2).min((16 * n).isqrt() + 1).div_ceil(2)
    }

    pub fn new(n: usize) -> Self {
        let count = 2 * Self::pairs(n);
        let points: Vec<(f64, f64)> = (0..count / 2).map(|index| gauss_point(count, index)).collect();

        // By symmetry, odd degrees have no error. The values drift by less than k² in their last place.
        let mut sums = vec![0i128; n.min(2 * count)];
        for &(p, weight) in &points {
            let (x, weight) = (((1.0 - 2.0 * p) / UNIT) as i128, (2.0 * weight / UNIT) as i128);
            let (mut value, mut next) = (1 << PLACES, x << (PLACES - 53));
            for sum in &mut sums {
                *sum += weight * value;
                (value, next) = (next, ((x * next) >> 52) - value);
            }
        }
        let one = 1i128 << (PLACES + 53);
        let total = sums[0] as f64 / one as f64;
        let missed = |k: usize| match sums.get(k) {
            Some(sum) => {
                let drift = total * (k * k + 1) as f64 / (1u128 << PLACES) as f64;
                (sum - one / (1 - (k * k) as i128)).abs() as f64 / one as f64 + drift
            }
            None => 1.0 + total,
        };
        let terms = (0..n).step_by(2).map(|k| 2.0 * (-((k * k) as f64) / (2 * n) as f64).exp() * missed(k));
        // The factor covers the rounding in this sum itself.
        Self { error: 1.01 * terms.sum::<f64>(), points }
    }
}

/// A root of the Legendre polynomial of degree `count` by Newton's method, moved to the range from 0 to 1.
fn gauss_point(count: usize, index: usize) -> (f64, f64) {
    let degree = count as f64;
    let (mut x, mut slope) = ((std::f64::consts::PI * (index as f64 + 0.75) / (degree + 0.5)).cos(), 0.0);
    for _ in 0..8 {
        let (before, value) = (1..count).map(|k| k as f64).fold((1.0, x), |(before, value), k| {
            (value, ((2.0 * k + 1.0) * x * value - k * before) / (k + 1.0))
        });
        slope = degree * (before - x * value) / ((1.0 - x) * (1.0 + x));
        x -= value / slope;
    }
    let rounded = |number: f64| (number / UNIT).round() * UNIT;
    (rounded((1.0 - x) / 2.0), rounded(1.0 / ((1.0 - x) * (1.0 + x) * slope * slope)))
}
