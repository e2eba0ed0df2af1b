//! What a coalition of each size adds to the Shapley–Shubik index.

use num_integer::Integer;

/// The values in a game of up to 16 voters.
pub(crate) type SwingValues = SizeValues<u64>;

/// What a swing adds to the Shapley–Shubik index, in whole numbers.
pub(crate) struct SizeValues<T> {
    /// The least common multiple of 1 to n. All values are to be divided by it.
    pub denominator: T,
    /// By the size of the losing coalition, from 0 to n. A coalition of n voters has no swing, and value 0.
    pub by_size: Vec<T>,
}

impl<T: Integer + Clone + From<u32>> SizeValues<T> {
    pub fn new(n: usize) -> Self {
        let number = |small: usize| T::from(small as u32);
        let denominator = (1..=n).map(number).fold(T::one(), |multiple, next| {
            let common = (multiple.clone() % next.clone()).gcd(&next);
            multiple * (next / common)
        });
        let mut by_size = Vec::with_capacity(n + 1);
        by_size.push(denominator.clone() / number(n));
        for size in 1..n {
            by_size.push(by_size[size - 1].clone() * number(size) / number(n - size));
        }
        by_size.push(T::zero());
        Self { denominator, by_size }
    }

    /// What a member of a winning coalition of this size gains over a voter outside it.
    ///
    /// Summed over the winning coalitions that hold a voter, it is that voter's index plus a constant.
    pub fn advantage(&self, size: usize) -> T {
        size.checked_sub(1).map_or(T::zero(), |others| self.by_size[others].clone())
            + self.by_size[size].clone()
    }
}
