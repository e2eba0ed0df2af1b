//! Decimal points, decimal commas and grouped digits.

use num_rational::BigRational;

use super::quoted;
use crate::model::parse_exact;

/// How one file writes its numbers.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    /// The decimal mark, if some number shows it beyond doubt.
    shown: Option<char>,
    /// The mark that is taken as decimal where nothing shows it.
    usual: char,
}

impl Notation {
    /// Learns the decimal mark from all the `words` of a file. `usual` is the one that its kind suggests.
    pub fn detect<'a>(words: impl IntoIterator<Item = &'a str>, usual: char) -> Self {
        let (mut point, mut comma) = (false, false);
        for word in words.into_iter().filter(|word| word.contains(['.', ','])) {
            match (read(word, '.'), read(word, ',')) {
                (Some(_), None) => point = true,
                (None, Some(_)) => comma = true,
                _ => {}
            }
        }
        Self { shown: (point != comma).then_some(if point { '.' } else { ',' }), usual }
    }

    /// The exact value of `word`, or why it has none.
    pub fn parse(self, word: &str) -> Result<BigRational, String> {
        if let Ok(whole) = word.parse::<i64>() {
            return Ok(BigRational::from_integer(whole.into()));
        }
        match (read(word, '.'), read(word, ',')) {
            (Some(point), Some(comma)) if point != comma => {
                match self.shown.or(word.contains(self.usual).then_some(self.usual)) {
                    Some('.') => Ok(point),
                    Some(_) => Ok(comma),
                    None => Err(format!(
                        "{} is ambiguous: write it without a thousands separator, or with a fourth decimal",
                        quoted(word)
                    )),
                }
            }
            (Some(value), _) | (_, Some(value)) => Ok(value),
            _ => Err(format!("{} is not a number", quoted(word))),
        }
    }
}

/// Whether `word` is a number in either notation.
pub(crate) fn is_number(word: &str) -> bool {
    word.parse::<i64>().is_ok() || read(word, '.').is_some() || read(word, ',').is_some()
}

/// The value of `word` if `mark` is the decimal mark, and the other one, a space or `'` groups thousands.
fn read(word: &str, mark: char) -> Option<BigRational> {
    if !word.starts_with(|c: char| c.is_ascii_digit() || "+-.,".contains(c)) {
        return None;
    }
    let grouping = [if mark == '.' { ',' } else { '.' }, ' ', '\''];
    let (whole, part) = word.split_once(mark).map_or((word, None), |(whole, part)| (whole, Some(part)));
    if let Some((first, rest)) = whole.trim_start_matches(['+', '-']).split_once(grouping) {
        let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let leads = (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0');
        if !leads || !rest.split(grouping).all(|group| group.len() == 3 && digits(group)) {
            return None;
        }
    }
    let whole = whole.replace(grouping, "");
    match part {
        Some(part) if part.contains(['.', ',', ' ']) => None,
        Some(part) => parse_exact(&format!("{whole}.{part}")).ok(),
        None => parse_exact(&whole).ok(),
    }
}
