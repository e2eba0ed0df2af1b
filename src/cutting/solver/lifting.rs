//! Exact solutions of sparse integer systems, by Dixon's p-adic lifting.
//!
//! The matrix is factored once modulo a prime. Each further digit of the solution then costs one sparse solve
//! in machine words. Fractions are reconstructed from the digits, and returned only if they solve the system.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::cutting::Instance;
use crate::cutting::budget::{Budget, Halt};

/// A matrix counts as singular if it is so modulo all of these.
const PRIMES: [u64; 3] = [2_147_483_647, 2_147_483_629, 2_147_483_587];

/// The rows of a square matrix, as pairs of a column and an entry of at most 2⁶⁰ in size.
pub(super) type SparseMatrix = Vec<Vec<(usize, i64)>>;

/// Fractions over one positive denominator.
#[derive(Clone, Debug)]
pub(super) struct Fractions {
    pub above: Vec<BigInt>,
    pub below: BigInt,
}

impl Fractions {
    /// Each length as a share of the capacity. At these prices no pattern costs more than a bin.
    pub fn by_material(instance: &Instance) -> Self {
        let above = instance.lengths().iter().map(|&length| length.into()).collect();
        Self { above, below: instance.capacity().into() }
    }

    /// The sum of the fractions, each taken so many times.
    pub fn total(&self, counts: &[u64]) -> BigRational {
        BigRational::new(self.above.iter().zip(counts).map(|(x, &count)| x * count).sum(), self.below.clone())
    }
}

/// One step of the elimination.
struct EliminationStep {
    row: usize,
    column: usize,
    inverse: u64,
    /// The rest of the pivot row, and the multiples of it that were taken from other rows.
    rest: Vec<(usize, u64)>,
    multiples: Vec<(usize, u64)>,
}

pub(super) struct System {
    matrix: SparseMatrix,
    prime: u64,
    pivots: Vec<EliminationStep>,
}

impl System {
    /// Factors a matrix, unless it is singular.
    pub fn new(matrix: SparseMatrix, budget: &Budget) -> Result<Option<Self>, Halt> {
        for prime in PRIMES {
            if let Some(pivots) = eliminate(&matrix, prime, budget)? {
                return Ok(Some(Self { matrix, prime, pivots }));
            }
        }
        Ok(None)
    }

    pub fn solve(&self, right: &[i64], budget: &Budget) -> Result<Fractions, Halt> {
        let mut residue: Vec<i128> = right.iter().map(|&entry| entry.into()).collect();
        let (mut digits, mut modulus) = (vec![BigInt::zero(); right.len()], BigInt::one());
        let (mut steps, mut next_try) = (0, 2);
        loop {
            budget.check()?;
            let digit = self.solve_modular(&residue);
            for (entry, row) in residue.iter_mut().zip(&self.matrix) {
                let product: i128 = row.iter().map(|&(at, a)| i128::from(a) * i128::from(digit[at])).sum();
                *entry = (*entry - product) / i128::from(self.prime);
            }
            digits.iter_mut().zip(digit).for_each(|(sum, digit)| *sum += &modulus * digit);
            modulus *= self.prime;
            steps += 1;
            if steps == next_try {
                next_try += next_try / 2;
                if let Some(vector) =
                    reconstruct(&digits, &modulus, budget).filter(|v| self.is_solved_by(v, right))
                {
                    return Ok(vector);
                }
            }
        }
    }

    fn solve_modular(&self, right: &[i128]) -> Vec<u64> {
        let p = self.prime;
        let mut right: Vec<u64> = right.iter().map(|entry| entry.rem_euclid(p.into()) as u64).collect();
        for pivot in &self.pivots {
            let minus = p - right[pivot.row];
            pivot.multiples.iter().for_each(|&(row, factor)| right[row] = (right[row] + factor * minus) % p);
        }
        let mut solution = vec![0; right.len()];
        for pivot in self.pivots.iter().rev() {
            let known =
                pivot.rest.iter().fold(0, |sum, &(column, entry)| (sum + entry * solution[column]) % p);
            solution[pivot.column] = (right[pivot.row] + p - known) * pivot.inverse % p;
        }
        solution
    }

    fn is_solved_by(&self, vector: &Fractions, right: &[i64]) -> bool {
        let product = |row: &[(usize, i64)]| row.iter().map(|&(at, a)| &vector.above[at] * a).sum::<BigInt>();
        self.matrix.iter().zip(right).all(|(row, &entry)| product(row) == &vector.below * entry)
    }
}

/// Gaussian elimination that pivots in the sparsest column, and there in the sparsest row.
fn eliminate(matrix: &SparseMatrix, p: u64, budget: &Budget) -> Result<Option<Vec<EliminationStep>>, Halt> {
    let n = matrix.len();
    let mut cells = vec![0u32; n * n];
    let (mut in_row, mut in_column) = (vec![0usize; n], vec![0usize; n]);
    for (row, entries) in matrix.iter().enumerate() {
        for &(column, entry) in entries.iter().filter(|entry| entry.1 % p as i64 != 0) {
            cells[row * n + column] = entry.rem_euclid(p as i64) as u32;
            in_row[row] += 1;
            in_column[column] += 1;
        }
    }
    let (mut rows, mut columns): (Vec<usize>, Vec<usize>) = ((0..n).collect(), (0..n).collect());
    let mut pivots = Vec::with_capacity(n);
    while let Some(at) = (0..columns.len()).min_by_key(|&at| in_column[columns[at]]) {
        budget.check()?;
        let column = columns.swap_remove(at);
        let touched: Vec<usize> = rows.iter().copied().filter(|row| cells[row * n + column] != 0).collect();
        let Some(&row) = touched.iter().min_by_key(|&&row| in_row[row]) else { return Ok(None) };
        rows.retain(|&other| other != row);
        let inverse =
            i64::from(cells[row * n + column]).extended_gcd(&(p as i64)).x.rem_euclid(p as i64) as u64;
        let entries = columns.iter().map(|&other| (other, u64::from(cells[row * n + other])));
        let rest: Vec<(usize, u64)> = entries.filter(|entry| entry.1 != 0).collect();
        rest.iter().for_each(|&(other, _)| in_column[other] -= 1);
        let mut multiples = Vec::new();
        for target in touched.into_iter().filter(|&target| target != row) {
            let factor = u64::from(cells[target * n + column]) * inverse % p;
            in_row[target] -= 1;
            for &(other, entry) in &rest {
                let old = cells[target * n + other];
                let new = ((u64::from(old) + (p - factor) * entry) % p) as u32;
                cells[target * n + other] = new;
                for count in [&mut in_row[target], &mut in_column[other]] {
                    *count = *count + usize::from(new != 0) - usize::from(old != 0);
                }
            }
            multiples.push((target, factor));
        }
        pivots.push(EliminationStep { row, column, inverse, rest, multiples });
    }
    Ok(Some(pivots))
}

/// The fractions with small terms that have these residues. Most share their denominator with those before.
fn reconstruct(residues: &[BigInt], modulus: &BigInt, budget: &Budget) -> Option<Fractions> {
    let limit = (modulus >> 1u8).sqrt();
    let mut below = BigInt::one();
    for residue in residues {
        budget.check().ok()?;
        let (mut remainders, mut factors) =
            ((modulus.clone(), residue * &below % modulus), (BigInt::zero(), BigInt::one()));
        while remainders.1 > limit {
            let (quotient, remainder) = remainders.0.div_rem(&remainders.1);
            remainders = (remainders.1, remainder);
            factors = (factors.1.clone(), factors.0 - quotient * factors.1);
        }
        below *= factors.1.abs();
        if below > limit {
            return None;
        }
    }
    let balanced = |residue: &BigInt| {
        let value = residue * &below % modulus;
        if &value * 2 > *modulus { value - modulus } else { value }
    };
    let above = budget.take(residues).map(balanced).collect();
    budget.check().ok().map(|()| Fractions { above, below })
}
