//! What a certificate is about, and the words for what it proves.

use super::bytes::{Bytes, Refusal};
use crate::model::{Entry, Fraction};

/// The tables of dominance take 64 MiB at this size, and four times as much with each further item.
const MAX_ITEMS: u8 = 14;

/// Which classes are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Statement {
    pub n: usize,
    /// `None` asks for the largest gap.
    pub min_gap: Option<Fraction>,
    pub min_z_d: u32,
    pub max_capacity: Option<u64>,
}

/// The gaps above `gap`, and `gap` itself unless `strict`. A higher threshold admits fewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Threshold {
    pub gap: Fraction,
    pub strict: bool,
}

impl Threshold {
    pub(super) fn admits(self, gap: Fraction) -> bool {
        if self.strict { gap > self.gap } else { gap >= self.gap }
    }
}

impl Statement {
    /// The statement, and the threshold that its proof starts with.
    pub(super) fn read(bytes: &mut Bytes) -> Result<(Self, Threshold), Refusal> {
        let (n, min_z_d) = (bytes.byte()?, bytes.number()?.try_into().unwrap_or(0));
        if !(1..=MAX_ITEMS).contains(&n) || min_z_d == 0 {
            return Err("the number of items or of bins is out of range");
        }
        let max_capacity = if bytes.flag()? { Some(bytes.number()?) } else { None };
        let (largest, gap) = (bytes.flag()?, bytes.fraction()?);
        let statement = Self { n: n.into(), min_gap: (!largest).then_some(gap), min_z_d, max_capacity };
        Ok((statement, Threshold { gap, strict: false }))
    }

    /// The sentence that says that `classes` are the answer.
    pub fn claim(&self, classes: &[Entry]) -> String {
        let (bins, rest) = match self.min_z_d {
            1 => ("any z_D".to_owned(), String::new()),
            least => (format!("z_D >= {least}"), format!(". Classes with z_D < {least} were not searched")),
        };
        let limit = self.max_capacity.map(|limit| format!(" that have an instance of capacity <= {limit}"));
        let among = format!("among the classes with n = {} and {bins}{}", self.n, limit.unwrap_or_default());
        let those = match classes.len() {
            0 => "none has".to_owned(),
            1 => "exactly 1 has".to_owned(),
            count => format!("exactly {count} have"),
        };
        match (self.min_gap, classes.first()) {
            (Some(gap), _) => format!("{among}, {those} a gap >= {gap}{rest}"),
            (None, Some(class)) => {
                format!("{among}, the largest gap is {}, and {those} it{rest}", class.gap())
            }
            (None, None) => format!("there is none {among}{rest}"),
        }
    }
}
