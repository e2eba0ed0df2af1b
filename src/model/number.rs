//! Exact numbers, as people type them.

use num_bigint::BigInt;
use num_rational::{BigRational, Ratio};
use num_traits::Zero;

use crate::{Error, Result};

/// A reduced fraction, such as a gap. It prints as `103/104`, or `1`.
pub type Fraction = Ratio<i64>;

/// The most characters in one number, and the largest exponent. It keeps bad input from taking long.
const MAX_DIGITS: usize = 200;
/// The longest list that repeats may make.
const MAX_REPEATED: usize = 10_000;

/// Reads `3`, `-0.25`, `.5`, `1e6` or `9/10`, without rounding.
///
/// ```
/// assert_eq!(wsgdb::model::parse_exact("0.125")?.to_string(), "1/8");
/// # Ok::<(), wsgdb::Error>(())
/// ```
pub fn parse_exact(text: &str) -> Result<BigRational> {
    let text = text.trim();
    if text.len() > MAX_DIGITS {
        return Err(Error::input(format!("a number may have at most {MAX_DIGITS} characters")));
    }
    let malformed = || Error::input(format!("`{text}` is not a number; write it like 3, 0.25 or 9/10"));
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let (above, below) = decimal(above.trim()).zip(decimal(below.trim())).ok_or_else(malformed)?;
    if below.is_zero() {
        return Err(Error::input(format!("`{text}` divides by zero")));
    }
    Ok(above / below)
}

fn decimal(text: &str) -> Option<BigRational> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent = exponent.parse::<i32>().ok().filter(|e| e.unsigned_abs() as usize <= MAX_DIGITS)?;
    let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let (whole, part) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = [whole, part].concat();
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let scale = BigRational::from_integer(10.into()).pow(exponent - part.len() as i32);
    let size = scale * digits.parse::<BigInt>().ok()?;
    Some(if mantissa.starts_with('-') { -size } else { size })
}

/// Reads whole numbers separated by commas or spaces, where `5*3` is `5,5,5`. `what` names one in a message.
pub(super) fn parse_wholes(text: &str, what: &str) -> Result<Vec<u64>> {
    let words = text.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    let mut numbers = Vec::new();
    for word in words {
        let Some((number, copies)) = word.split_once('*') else {
            numbers.push(parse_whole(word, what)?);
            continue;
        };
        let room = 1..=MAX_REPEATED.saturating_sub(numbers.len());
        let copies = copies.parse().ok().filter(|copies| room.contains(copies)).ok_or_else(|| {
            Error::input(format!(
                "`{word}` must repeat its {what} at least once, and to {MAX_REPEATED} in all at most"
            ))
        })?;
        numbers.extend(std::iter::repeat_n(parse_whole(number, what)?, copies));
    }
    Ok(numbers)
}

pub(super) fn parse_whole(text: &str, what: &str) -> Result<u64> {
    let text = text.trim();
    text.parse()
        .map_err(|_| Error::input(format!("the {what} `{text}` is not a whole number from 0 to 10^18")))
}

/// Refuses numbers whose total is above 10¹⁸, so that every sum of them, doubled, fits an `i64`.
pub(super) fn check_total(numbers: &[u64], limit: u64, what: &str) -> Result<()> {
    let total: u128 = numbers.iter().map(|&number| u128::from(number)).sum();
    if total.max(limit.into()) > 10u128.pow(18) {
        return Err(Error::input(format!("{what} may each be at most 10^18")));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_exactly() {
        for (text, value) in
            [("3", "3"), (" .5 ", "1/2"), ("-0.25", "-1/4"), ("1.5e2", "150"), ("9 / 12", "3/4")]
        {
            assert_eq!(parse_exact(text).unwrap().to_string(), value);
        }
    }

    #[test]
    fn a_star_repeats_a_number() {
        assert_eq!(parse_wholes("7, 5*3 1*1", "weight").unwrap(), [7, 5, 5, 5, 1]);
        for text in ["5*0", "5*", "*5", "5*2*2", "1,5*10000"] {
            assert!(parse_wholes(text, "weight").is_err(), "{text}");
        }
    }

    #[test]
    fn malformed_numbers_are_refused() {
        for text in ["", ".", "-", "1/0", "1/2/3", "1e999999999", "1_000", "--1", "NaN", "1.2.3", "½"] {
            assert!(matches!(parse_exact(text), Err(Error::Input(_))), "{text}");
        }
    }
}
