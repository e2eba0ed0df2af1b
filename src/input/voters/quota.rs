//! A quota as a weight, as a share of all weight, or as `majority`.

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use super::shown;
use crate::input::text::quoted;
use crate::model::parse_exact;
use crate::{Error, Result};

/// What a coalition needs to win.
#[derive(Clone, Debug)]
pub(crate) enum Quota {
    /// At least this weight.
    Weight(BigRational),
    /// At least this part of all weight.
    Share(BigRational),
    /// More than half of all weight.
    Majority,
    /// A decimal below 1, which the weights must show to be a share.
    Unsure(BigRational),
}

impl Quota {
    /// Reads the quota of `[q; w…]`, where a plain number or fraction is always a weight.
    pub(super) fn in_game(text: &str) -> Result<Self> {
        let word = text.trim().to_lowercase();
        let number = |digits: &str| {
            parse_exact(digits).map_err(|_| {
                let word = quoted(text.trim());
                Error::input(format!("the quota {word} is not a number, a percentage, majority or unanimity"))
            })
        };
        Ok(match (word.as_str(), word.strip_suffix('%')) {
            ("majority", _) => Self::Majority,
            ("unanimity", _) => Self::Share(One::one()),
            (_, Some(percent)) => Self::Share(number(percent)? / BigRational::from_integer(100.into())),
            _ => Self::Weight(number(word.strip_suffix("votes").unwrap_or(&word))?),
        })
    }

    /// Reads `--quota`, where a fraction is a share.
    pub fn parse(text: &str) -> Result<Self> {
        Ok(match Self::in_game(text)? {
            quota if text.trim().to_lowercase().ends_with("votes") => quota,
            Self::Weight(share) if text.contains('/') => Self::Share(share),
            Self::Weight(number) if number < One::one() => Self::Unsure(number),
            quota => quota,
        })
    }

    /// The least winning weight, once the weights are multiplied by `scale` and add up to `total`.
    pub(super) fn in_wholes(&self, total: u64, scale: &BigRational) -> Result<u64> {
        let whole = BigRational::from_integer(total.into());
        let least = match self {
            Self::Majority => return Ok(total / 2 + 1),
            Self::Weight(weight) => weight * scale,
            Self::Unsure(number) if number.is_positive() && *scale > One::one() && *scale != whole => {
                let (percent, number) =
                    (shown(&(number * BigRational::from_integer(100.into()))), shown(number));
                return Err(Error::input(format!(
                    "the quota {number} may be a share or a weight; write {percent}% or {number}votes"
                )));
            }
            Self::Share(share) | Self::Unsure(share) => share * &whole,
        };
        if !least.is_positive() {
            return Err(Error::input("the quota is not above 0, so even the empty coalition would win"));
        }
        least.ceil().to_integer().to_u64().filter(|&quota| quota <= total).ok_or_else(|| {
            let (quota, total) = (shown(&(least / scale)), shown(&(whole / scale)));
            Error::input(format!("no coalition reaches the quota {quota}: all weights add up to {total}"))
        })
    }
}
