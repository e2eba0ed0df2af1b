//! The rows that may be voters, and how nearly their numbers can add up.

use std::rc::Rc;

use num_integer::Integer;

use crate::input::text::FileNumber;
use crate::input::text::words::Claim;

/// A would-be voter: a row, or a cell of a wide table.
pub(super) struct VoterLine {
    pub line: usize,
    /// What a message quotes.
    pub shown: String,
    pub name: String,
    /// Its weights. The first is compared with the sums.
    pub numbers: Vec<Rc<FileNumber>>,
    /// Its numbers in other columns, or NaN.
    pub others: Vec<f64>,
    pub claim: Claim,
    /// The user said that it is a voter.
    pub is_kept: bool,
    /// It lacks the name or the rank that the other rows have.
    pub is_unnamed: bool,
    pub is_apart: bool,
    pub is_year: bool,
}

impl VoterLine {
    pub fn value(&self) -> f64 {
        self.numbers[0].rough
    }
}

/// How finely the numbers of a column are given.
pub(super) struct Grain {
    /// The last decimal place that they use, such as 0.01 or 1000. They may have been rounded to it.
    pub place: f64,
    /// Their greatest common divisor.
    pub divisor: f64,
}

impl Grain {
    pub fn of(lines: &[VoterLine]) -> Self {
        let is_multiple =
            |place: f64, value: f64| (value / place - (value / place).round()).abs() <= 1e-13 * value / place;
        let mut places = (-12..=9).rev().map(|power| 10f64.powi(power));
        let place =
            places.find(|&place| lines.iter().all(|line| is_multiple(place, line.value()))).unwrap_or(1e-12);
        let divisor = lines
            .iter()
            .fold(0, |divisor: u128, line| divisor.gcd(&((line.value() / place).round() as u128)));
        Self { place, divisor: place * divisor.max(1) as f64 }
    }

    /// Whether `total` is `sum`, or within `slack` of it as the rounding of `parts` numbers can explain.
    pub fn agrees(&self, total: f64, sum: f64, parts: usize, slack: f64) -> bool {
        (total - sum).abs() <= 1e-12 * total + (slack * total).min(self.place * (parts + 1) as f64 / 2.0)
    }

    /// About one in so many rows would have this value by chance. Round numbers are likelier.
    pub fn rarity(&self, value: f64) -> f64 {
        let mut digits = (value / self.place).round() as u128;
        while digits > 0 && digits.is_multiple_of(10) {
            digits /= 10;
        }
        (digits as f64).min(value / self.divisor)
    }
}
