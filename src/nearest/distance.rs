//! Exact distances from shares, which may be square roots.
//!
//! Each share is a whole multiple of one of a few square roots, no two of which have a rational ratio.
//! Such roots are linearly independent over the rationals. So a sum of them is 0 only if all its
//! coefficients are, and otherwise enough digits show its sign.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::measure::Norm;
use super::tracker::MAX_VOTERS;

/// The binary places of the first attempt at a sign, and of the values that are shown.
const PLACES: usize = 128;

/// A coefficient for each of the target's roots.
type RootSum = Vec<BigInt>;

fn combine(a: &RootSum, times_a: &BigInt, b: &RootSum, times_b: &BigInt) -> RootSum {
    a.iter().zip(b).map(|(a, b)| a * times_a + b * times_b).collect()
}

/// The numbers, multiplied by their least common denominator.
fn wholes(numbers: &[BigRational]) -> Vec<BigInt> {
    let scale = numbers.iter().fold(BigInt::from(1), |scale, number| scale.lcm(number.denom()));
    numbers.iter().map(|number| (number * &scale).to_integer()).collect()
}

/// Shares to be met, before they are divided by their total.
pub(super) struct Target {
    pub norm: Norm,
    /// The shares as parts of 1, rounded, and then zeros.
    pub rough: [f32; MAX_VOTERS],
    radicands: Vec<BigInt>,
    /// The roots of `radicands`, times 2 to the [`PLACES`], rounded down.
    roots: Vec<BigInt>,
    shares: Vec<RootSum>,
    total: RootSum,
}

/// A value that rises with the distance from one target. Only [`Target::compare`] can order two.
pub(super) struct ExactDistance {
    above: RootSum,
    below: BigInt,
}

impl Target {
    /// No share is negative, and one is positive. With `sqrt`, their square roots are meant.
    pub fn new(shares: &[BigRational], sqrt: bool, norm: Norm) -> Self {
        let mut radicands: Vec<BigInt> = Vec::new();
        let (mut places, mut factors) = (Vec::new(), Vec::new());
        for share in wholes(shares) {
            let square = if sqrt { share } else { share.pow(2) };
            if radicands.is_empty() && square.is_zero() {
                places.push(0);
                factors.push(BigRational::zero());
                continue;
            }
            let is_square = |number: BigInt| number.sqrt().pow(2) == number;
            let place =
                radicands.iter().position(|radicand| is_square(radicand * &square)).unwrap_or_else(|| {
                    radicands.push(square.clone());
                    radicands.len() - 1
                });
            places.push(place);
            factors.push(BigRational::new((&radicands[place] * square).sqrt(), radicands[place].clone()));
        }
        let mut total = vec![BigInt::ZERO; radicands.len()];
        let mut shares = vec![total.clone(); shares.len()];
        for ((share, place), factor) in shares.iter_mut().zip(places).zip(wholes(&factors)) {
            total[place] += &factor;
            share[place] = factor;
        }
        let (roots, mut rough) = (roots(&radicands, PLACES), [0.0; MAX_VOTERS]);
        for (rough, share) in rough.iter_mut().zip(&shares) {
            let part = BigRational::new_raw(evaluate(share, &roots), evaluate(&total, &roots));
            *rough = part.to_f32().unwrap_or(0.0);
        }
        Self { norm, rough, roots, radicands, shares, total }
    }

    pub fn voters(&self) -> usize {
        self.shares.len()
    }

    fn sign(&self, sum: &RootSum) -> Ordering {
        if sum.iter().all(Zero::is_zero) {
            return Ordering::Equal;
        }
        // Each root is short by less than 1 in its last place.
        let doubt: BigInt = sum.iter().map(Signed::abs).sum();
        let (mut value, mut places) = (evaluate(sum, &self.roots), PLACES);
        while value.abs() <= doubt {
            places *= 2;
            value = evaluate(sum, &roots(&self.radicands, places));
        }
        value.cmp(&BigInt::ZERO)
    }

    /// For power in proportion to `power`: the distance times the total of the shares.
    /// In the L2 norm it is the same multiple of the square, less a term that depends on the target alone.
    pub fn key(&self, power: &[i16]) -> ExactDistance {
        let below = BigInt::from(power.iter().sum::<i16>());
        let (one, minus_one) = (BigInt::from(1), BigInt::from(-1));
        let mut above = vec![BigInt::ZERO; self.total.len()];
        for (&power, share) in power.iter().zip(&self.shares) {
            let power = BigInt::from(power);
            if self.norm == Norm::L2 {
                let term = combine(&self.total, &power, share, &(-2 * &below));
                above = combine(&above, &one, &term, &power);
                continue;
            }
            let mut miss = combine(&self.total, &power, share, &-&below);
            if self.sign(&miss).is_lt() {
                miss.iter_mut().for_each(|coefficient| *coefficient *= -1);
            }
            if self.norm == Norm::L1 {
                above = combine(&above, &one, &miss, &one);
            } else if self.sign(&combine(&miss, &one, &above, &minus_one)).is_gt() {
                above = miss;
            }
        }
        ExactDistance { above, below: if self.norm == Norm::L2 { below.pow(2) } else { below } }
    }

    pub fn compare(&self, a: &ExactDistance, b: &ExactDistance) -> Ordering {
        self.sign(&combine(&a.above, &b.below, &b.above, &-&a.below))
    }

    /// The distance, rounded. Then, if the shares are rational, the exact distance, or in L2 its square.
    pub fn distance(&self, power: &[i16]) -> (f64, Option<BigRational>) {
        let (total, all) = (evaluate(&self.total, &self.roots), BigInt::from(power.iter().sum::<i16>()));
        let misses = power.iter().zip(&self.shares);
        let misses =
            misses.map(|(&power, share)| (&total * power - evaluate(share, &self.roots) * &all).abs());
        let (above, below) = match self.norm {
            Norm::L1 => (misses.sum(), &total * &all),
            Norm::L2 => (misses.map(|miss| miss.pow(2)).sum(), (&total * &all).pow(2)),
            Norm::Max => (misses.max().unwrap_or_default(), &total * &all),
        };
        let value = BigRational::new_raw(above, below);
        let rounded = value.to_f64().unwrap_or(f64::NAN);
        let exact = (self.radicands.len() == 1).then(|| value.reduced());
        (if self.norm == Norm::L2 { rounded.sqrt() } else { rounded }, exact)
    }
}

fn roots(radicands: &[BigInt], places: usize) -> Vec<BigInt> {
    radicands.iter().map(|radicand| (radicand << (2 * places)).sqrt()).collect()
}

fn evaluate(sum: &RootSum, roots: &[BigInt]) -> BigInt {
    sum.iter().zip(roots).map(|(coefficient, root)| coefficient * root).sum()
}
