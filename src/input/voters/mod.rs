//! Games, classes and shares as people type them, save them, or pipe them back in.

mod list;
mod piped;
mod quota;
mod sheet;

use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::text::quoted;
use crate::model::{Class, Game, parse_exact};
use crate::{Error, Result};
pub(crate) use piped::subjects;
pub(crate) use quota::Quota;

/// Numbers in the order in which they were typed, perhaps with names.
#[derive(Clone, Debug)]
pub(crate) struct Voters {
    pub names: Option<Vec<String>>,
    /// None is negative, and there is at least one.
    pub numbers: Vec<BigRational>,
}

impl Voters {
    /// The positions of the voters, from the largest number down. Equal ones keep their order.
    pub fn order(&self) -> Vec<usize> {
        (0..self.numbers.len()).sorted_by(|&a, &b| self.numbers[b].cmp(&self.numbers[a])).collect()
    }

    /// The numbers as whole ones in the same proportion, and the factor that made them so.
    fn wholes(&self, what: &str) -> Result<(Vec<u64>, BigRational)> {
        let too_fine = || {
            Error::input(format!("as whole numbers, the {what} add up to more than 10^18; give fewer digits"))
        };
        let mut scale = BigInt::from(1);
        for number in &self.numbers {
            scale =
                Some(scale.lcm(number.denom())).filter(|scale| scale.bits() < 2048).ok_or_else(too_fine)?;
        }
        let scaled = self.numbers.iter().map(|number| (number * &scale).to_integer()).collect_vec();
        let fits = |divisor: &BigInt| scaled.iter().sum::<BigInt>() / divisor <= 10u64.pow(18).into();
        let common = || scaled.iter().fold(BigInt::ZERO, |common, number| common.gcd(number));
        let divisor =
            Some(1.into()).filter(fits).or_else(|| Some(common()).filter(fits)).ok_or_else(too_fine)?;
        let wholes = scaled.iter().filter_map(|number| (number / &divisor).to_u64()).collect();
        Ok((wholes, BigRational::new(scale, divisor)))
    }
}

/// Puts a list that runs from the heaviest voter down into the order in which the voters were typed.
pub(crate) fn as_typed<T>(order: &[usize], falling: impl IntoIterator<Item = T>) -> Vec<T> {
    order.iter().zip(falling).sorted_by_key(|(position, _)| **position).map(|(_, item)| item).collect()
}

/// A game, and the voters that it was typed with.
#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub game: Game,
    pub voters: Voters,
}

impl Body {
    pub fn new(quota: &Quota, voters: Voters) -> Result<Self> {
        let (weights, scale) = voters.wholes("weights")?;
        let total: u64 = weights.iter().sum();
        if total == 0 {
            return Err(Error::input("no coalition reaches the quota: all weights are 0"));
        }
        Ok(Self { game: Game::new(quota.in_wholes(total, &scale)?, weights)?, voters })
    }
}

/// What `inspect` looks at.
#[derive(Clone, Debug)]
pub(crate) enum Subject {
    Class(Class),
    Game(Body),
}

impl Subject {
    /// Reads `[q; w…]`, `[q: w…]`, `q; w…` or `capacity: lengths`.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim().trim_matches('"');
        let inside = unbracketed(text)?;
        let Some((head, list)) = split_head(inside) else {
            return Err(Error::input(format!(
                "{} is neither a game like [12;4,4,4,2,2,1] nor a class like 30:6,6,10,10,11,15; \
                 weights alone need --quota",
                quoted(text)
            )));
        };
        if inside.len() < text.len() || inside[head.len()..].starts_with(';') {
            Ok(Self::Game(Body::new(&Quota::in_game(head)?, Voters::parse(list, "weight")?)?))
        } else {
            class(head.trim(), &Voters::parse(list, "length")?).map(Self::Class)
        }
    }

    /// Whether the text starts as a game or a class does.
    pub fn starts(text: &str) -> bool {
        text.trim_start().starts_with('[') || split_head(text).is_some()
    }
}

/// Splits off a quota or capacity. A name before a colon is none.
fn split_head(text: &str) -> Option<(&str, &str)> {
    let (head, list) = text.split_once([';', ':'])?;
    (text[head.len()..].starts_with(';') || Quota::in_game(head).is_ok()).then_some((head, list))
}

fn unbracketed(text: &str) -> Result<&str> {
    let inside = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
    if inside.contains(['[', ']']) {
        return Err(Error::input(format!(
            "the brackets of {} do not enclose one game; put the game in quotes, as in '[12;4,4,4,2,2,1]'",
            quoted(text)
        )));
    }
    Ok(inside)
}

fn class(typed: &str, items: &Voters) -> Result<Class> {
    let capacity = parse_exact(typed)?;
    if !capacity.is_positive() {
        return Err(Error::input(format!("the capacity {typed} is not above 0")));
    }
    if items.numbers.iter().any(Zero::is_zero) {
        return Err(Error::input("an item has length 0; every length must be above 0"));
    }
    if let Some(length) = items.numbers.iter().find(|&length| *length > capacity) {
        return Err(Error::input(format!("the item {} is longer than the capacity {typed}", shown(length))));
    }
    let (lengths, scale) = items.wholes("lengths")?;
    let total: u64 = lengths.iter().sum();
    let capacity = (capacity * scale).to_integer().to_u64().map_or(total, |capacity| capacity.min(total));
    Class::new(capacity, lengths)
}

/// A number for a message: as a decimal, if a short one is exact.
fn shown(number: &BigRational) -> String {
    let decimal = number.to_f64().map(|rounded| rounded.to_string());
    let exact = decimal.filter(|decimal| parse_exact(decimal).is_ok_and(|value| value == *number));
    exact.unwrap_or_else(|| number.to_string())
}
