//! A typed list: `4,4,2`, `4 4 2` or `France:4, United Kingdom:4`.

use num_rational::BigRational;
use num_traits::Signed;

use super::{Voters, unbracketed};
use crate::input::text::quoted;
use crate::model::parse_exact;
use crate::{Error, Result};

/// The most numbers in a list or a file. It keeps bad input from taking long.
pub(super) const MAX_NUMBERS: usize = 10_000;

impl Voters {
    /// Reads numbers separated by commas or spaces, all or none with names. `what` names one in a message.
    pub fn parse(text: &str, what: &str) -> Result<Self> {
        let text = unbracketed(text.trim())?;
        if text.contains(';') {
            return Err(Error::input(format!(
                "{} has a semicolon among its {what}s; list only them, separated by commas",
                quoted(text)
            )));
        }
        let (names, words) = if text.contains([':', '=']) {
            let (names, words) = named(text, what)?.into_iter().unzip();
            (Some(names), words)
        } else {
            (None, unnamed(text, what)?)
        };
        if words.is_empty() || words.len() > MAX_NUMBERS {
            return Err(Error::input(format!("give from 1 to {MAX_NUMBERS} {what}s, not {}", words.len())));
        }
        let numbers = words.iter().map(|word| number(word, what)).collect::<Result<_>>()?;
        let percentages = words.iter().filter(|word| word.ends_with('%')).count();
        if percentages != 0 && percentages != words.len() {
            return Err(Error::input(format!(
                "only some {what}s have a percent sign; give it to all or none"
            )));
        }
        Ok(Self { names, numbers })
    }
}

fn number(word: &str, what: &str) -> Result<BigRational> {
    if let Some(whole) = word.parse::<u64>().ok().filter(|&whole| whole > 0 && !word.starts_with('0')) {
        return Ok(BigRational::from_integer(whole.into()));
    }
    let bad = |cause: &str| Error::input(format!("the {what} {} {cause}", quoted(word)));
    if matches!(word.as_bytes(), [b'0', b'0'..=b'9', ..]) {
        return Err(bad("starts with 0; write numbers with a decimal point and no thousands separators"));
    }
    match parse_exact(word.strip_suffix('%').unwrap_or(word)) {
        Ok(number) if number.is_negative() => Err(bad("is negative")),
        Ok(number) => Ok(number),
        Err(_) => Err(bad("is not a number like 3, 0.25 or 9/10, of at most 200 characters")),
    }
}

fn unnamed<'a>(text: &'a str, what: &str) -> Result<Vec<&'a str>> {
    let pieces: Vec<&str> = text.trim().trim_end_matches(',').split(',').collect();
    if pieces.len() > 1 && pieces.iter().any(|piece| piece.trim().is_empty()) {
        return Err(Error::input(format!("a {what} is missing between the commas of {}", quoted(text))));
    }
    // `0,1 0,2` and `1,500, 2,500` each look like two numbers, and would be read as four.
    let (spaced, bare): (Vec<&str>, Vec<&str>) = pieces[1..].iter().partition(|piece| piece.starts_with(' '));
    let grouped =
        !spaced.is_empty() && bare.iter().all(|piece| piece.len() == 3 && piece.parse::<u16>().is_ok());
    if !bare.is_empty() && (grouped || pieces.iter().any(|piece| piece.trim().contains(' '))) {
        return Err(Error::input(format!(
            "the commas of {} may be part of its numbers; use decimal points, no thousands separators, \
             and the same separator throughout",
            quoted(text)
        )));
    }
    Ok(pieces.into_iter().flat_map(str::split_whitespace).collect())
}

fn named<'a>(text: &'a str, what: &str) -> Result<Vec<(String, &'a str)>> {
    let mut voters = Vec::new();
    for mut rest in text.split(',').map(str::trim) {
        while !rest.is_empty() {
            let is_name = |(name, _): &(&str, &str)| {
                name.trim().split_once(' ').is_none_or(|(first, _)| parse_exact(first).is_err())
            };
            let (name, after) = rest.split_once([':', '=']).filter(is_name).ok_or_else(|| {
                Error::input(format!(
                    "{} is not of the form name:{what}; name all voters or none",
                    quoted(rest)
                ))
            })?;
            let (word, after) =
                after.trim_start().split_once(char::is_whitespace).unwrap_or((after.trim(), ""));
            voters.push((name.trim().to_owned(), word));
            rest = after.trim_start();
        }
    }
    Ok(voters)
}
