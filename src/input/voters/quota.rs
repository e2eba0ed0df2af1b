//! A quota as a weight, as a share of all weight, or as a word.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use crate::input::decimal;
use crate::input::text::quoted;
use crate::model::parse_exact;
use crate::{Error, Result};

/// What a coalition needs to win.
#[derive(Clone, Debug)]
pub(crate) struct Quota {
    amount: BigRational,
    reading: QuotaReading,
    /// Whether it needs more than the amount, and not just as much.
    strict: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum QuotaReading {
    /// A weight, and said to be one.
    Votes,
    /// A plain number in brackets, which is a weight.
    Bare,
    /// A part of all weight.
    Share,
    /// A percentage of all weight.
    Percent,
    /// A decimal below 1, which the weights must show to be a share.
    Unsure,
}

impl Quota {
    /// Reads the quota of `[q; w…]`, where a plain number or fraction is always a weight.
    pub(super) fn in_game(text: &str) -> Result<Self> {
        let word = text.trim().to_lowercase();
        let (word, strict) = match word.strip_prefix(">=").or_else(|| word.strip_prefix('≥')) {
            Some(rest) => (rest, false),
            None => word.strip_prefix('>').map_or((&*word, false), |rest| (rest, true)),
        };
        let (digits, reading, strict) = match (word, word.strip_suffix('%'), word.strip_suffix("votes")) {
            ("majority", ..) if !strict => ("1/2", QuotaReading::Share, true),
            ("unanimity", ..) => ("1", QuotaReading::Share, strict),
            (_, Some(percent), _) => (percent, QuotaReading::Percent, strict),
            (_, _, Some(votes)) => (votes, QuotaReading::Votes, strict),
            _ => (word, QuotaReading::Bare, strict),
        };
        let amount = parse_exact(digits).map_err(|_| {
            let word = quoted(text.trim());
            Error::input(format!("the quota {word} is not a number, a percentage, majority or unanimity"))
        })?;
        Ok(Self {
            amount: if reading == QuotaReading::Percent { amount / BigInt::from(100) } else { amount },
            reading,
            strict,
        })
    }

    /// Reads `--quota`, where a fraction is a share.
    pub fn parse(text: &str) -> Result<Self> {
        let quota = Self::in_game(text)?;
        Ok(match quota.reading {
            QuotaReading::Bare if text.contains('/') => Self { reading: QuotaReading::Share, ..quota },
            QuotaReading::Bare if quota.amount < One::one() => {
                Self { reading: QuotaReading::Unsure, ..quota }
            }
            _ => quota,
        })
    }

    /// Refuses a quota that these weights leave ambiguous, and says if it may not mean what was meant.
    /// `percent` says that the weights had a percent sign.
    pub(super) fn doubt(&self, weights: &[BigRational], percent: bool) -> Result<Option<String>> {
        let (amount, total) = (&self.amount, || weights.iter().sum::<BigRational>());
        let (sign, hundred) = (if self.strict { ">" } else { "" }, BigInt::from(100));
        let choice = || format!("{sign}{}% or {sign}{}votes", decimal(&(amount * &hundred)), decimal(amount));
        let is_small = amount.is_positive() && amount.numer() < amount.denom();
        Ok(match self.reading {
            QuotaReading::Unsure
                if is_small && !weights.iter().all(BigRational::is_integer) && !total().is_one() =>
            {
                let (amount, choice) = (decimal(amount), choice());
                return Err(Error::input(format!(
                    "the quota {amount} may be a share or a weight; write {choice}"
                )));
            }
            QuotaReading::Bare if is_small && weights.iter().any(|weight| *weight >= One::one()) => {
                Some(format!(
                    "in brackets, the quota {} is a weight, and not a share of all weight; to be sure, write {}",
                    decimal(amount),
                    choice()
                ))
            }
            QuotaReading::Percent if percent && total() != hundred.clone().into() => {
                let (own, total) = (decimal(&(amount * &hundred)), total());
                Some(format!(
                    "the weights add up to {}%, and the quota is {own}% of that, or {}%; for {own}% of \
                     everything, write {sign}{own}votes",
                    decimal(&total),
                    decimal(&(amount * &total))
                ))
            }
            _ => None,
        })
    }

    /// The least winning weight, once the weights are multiplied by `scale` and add up to `total`.
    pub(super) fn in_wholes(&self, total: &BigInt, scale: &BigRational) -> Result<BigInt> {
        let amount = match self.reading {
            QuotaReading::Votes | QuotaReading::Bare if scale.is_one() => self.amount.clone(),
            QuotaReading::Votes | QuotaReading::Bare => &self.amount * scale,
            QuotaReading::Share | QuotaReading::Percent | QuotaReading::Unsure => &self.amount * total,
        };
        let least = if self.strict { amount.floor().to_integer() + 1 } else { amount.ceil().to_integer() };
        if !least.is_positive() {
            return Err(Error::input("the quota is not above 0, so even the empty coalition would win"));
        }
        if least > *total {
            let (quota, total) = (decimal(&(amount / scale)), decimal(&(scale.recip() * total)));
            let verb = if self.strict { "passes" } else { "reaches" };
            return Err(Error::input(format!(
                "no coalition {verb} the quota {quota}: all weights add up to {total}"
            )));
        }
        Ok(least)
    }
}
