//! A number as it stands in a cell, with its unit and its footnote mark.

use std::borrow::Cow;

use super::notation::{is_number, is_vulgar};
use super::words::unit;

/// No number is longer, with its unit and its marks.
const MAX_LENGTH: usize = 300;
/// Signs that refer to a footnote.
const FOOTNOTE_SIGNS: &str = "*†‡§¶⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾ᵃᵇᶜᵈᵉᵖʳ";

/// The parts of `1 500 mm`, `€12`, `46*`, `46[a]` or `5' 6"`.
#[derive(Clone, Copy)]
pub(crate) struct Numeral<'a> {
    /// A number in some notation.
    pub digits: &'a str,
    /// In `5' 6"`, the number of feet. The digits are then the further inches.
    pub feet: Option<&'a str>,
    unit: &'a str,
    /// What refers to a footnote, or is a remark in parentheses.
    pub mark: &'a str,
}

impl<'a> Numeral<'a> {
    pub fn scan(cell: &'a str) -> Option<Self> {
        if cell.is_empty() || cell.len() > MAX_LENGTH {
            return None;
        }
        if cell.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(Self { digits: cell, feet: None, unit: "", mark: "" });
        }
        let is_digit = |c: char| c.is_ascii_digit() || is_vulgar(c);
        let (before, rest) = cell.split_at(cell.find(|c| is_digit(c) || "+-.,".contains(c))?);
        // Only a currency stands before its number, or the percent sign in Turkish.
        let before = ["", "€", "$", "£", "¥", "₹", "%"].into_iter().find(|sign| *sign == before.trim())?;
        let (rest, mark) = rest.split_at(start_of_mark(rest));
        let rest = rest.trim_end();
        // An encyclopedia gives seats as `46 / 100`.
        let end =
            rest.find(" / ").or_else(|| rest.rmatch_indices(is_digit).next().map(|(at, c)| at + c.len()))?;
        let (digits, after) = (&rest[..end], rest[end..].trim_start());
        let after = if matches!(after, "." | ",-" | ".-") { "" } else { after };
        if !after.is_empty() && (!before.is_empty() || !is_unit(after, rest.len() == end + after.len())) {
            return None;
        }
        let numeral = Self { digits, feet: None, unit: if after.is_empty() { before } else { after }, mark };
        if is_number(digits) {
            return Some(numeral);
        }
        let (feet, inches) = digits.split_once(['\'', '′', '’']).or_else(|| digits.split_once("ft"))?;
        let (feet, inches) = (feet.trim(), inches.trim_start_matches([' ', '-']));
        let is_length = numeral.unit() == "in" && feet.parse::<u32>().is_ok() && is_number(inches);
        is_length.then_some(Self { digits: inches, feet: Some(feet), ..numeral })
    }

    /// The unit in lower case, and in its usual spelling if it has one. It is empty if there is none.
    pub fn unit(&self) -> Cow<'static, str> {
        match self.unit {
            "" => "".into(),
            word => unit(word).map_or_else(|| word.trim_end_matches('.').to_lowercase().into(), Cow::from),
        }
    }

    /// Whether the number could be a year.
    pub fn is_year(&self) -> bool {
        let (year, rest) = self.digits.split_at_checked(4).unwrap_or_default();
        year.parse().is_ok_and(|year: u16| (1900..=2100).contains(&year))
            && (rest.is_empty() || rest.starts_with('/'))
    }
}

/// Where the marks begin that end a text such as `46*`, `46[a][2]`, `46 (+3)`, `46 1)` or `46 # checked`.
fn start_of_mark(text: &str) -> usize {
    let is_sign = |c: char| FOOTNOTE_SIGNS.contains(c);
    let bracket = text.find(['[', '(']).filter(|_| text.trim_end_matches(is_sign).ends_with([']', ')']));
    let numbered = || text.rfind(' ').filter(|at| text.ends_with(')') && text.len() - at <= 4);
    let end = text.find(" #").or(bracket).or_else(numbered).unwrap_or(text.len());
    text[..end].trim_end().trim_end_matches(is_sign).len()
}

fn is_unit(word: &str, is_attached: bool) -> bool {
    // `1O` is a mistyped 10.
    let is_mistyped = is_attached && word.chars().all(|c| "OoIl".contains(c));
    let is_word = word.starts_with(char::is_alphabetic) && !word.contains([' ', ',', ';', ':', '|', '\t']);
    let is_share_of = word.strip_prefix("/ ").is_some_and(is_number);
    (is_word && !is_mistyped) || is_share_of || unit(word).is_some() || ["€", "$", "£", "‰"].contains(&word)
}
