//! Cutting stock instances in the formats of the public collections, and as people write them.

mod json;
mod listing;
mod sheet;
#[cfg(test)]
mod tests;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use self::{InstanceFormat as Format, InstanceOptions as Options};
use super::Source;
use super::text::Text;
use crate::cutting::Instance;
use crate::model::Class;
use crate::{Context, Error, Result};

/// A format of instance files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum InstanceFormat {
    /// BPPLIB: the item count, the capacity, then one length a line
    Bpp,
    /// BPPLIB: the count of lengths, the capacity, then `length demand` lines
    Csp,
    /// OR-Library: the instance count; for each a name, `capacity n best`, then the lengths
    Orlib,
    /// CaPaD: for each instance a name, then as csp
    Capad,
    /// VPSolver, with one dimension
    Vbp,
    /// An object with `capacity`, and `lengths` and `demands` or `items`; or several
    Json,
    /// A table of lengths and quantities
    Csv,
    /// One class a line, like 30:6,6,10,10,11,15
    Class,
}

/// What the user says about a file.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct InstanceOptions {
    /// The format, if it is not to be detected.
    pub format: Option<Format>,
    /// The length of the stock, for a file that does not give it.
    pub capacity: Option<BigRational>,
    /// What a cut between two pieces destroys. It is not negative.
    pub kerf: BigRational,
}

/// An instance from a file, scaled to whole numbers.
#[derive(Clone, Debug)]
pub struct Job {
    /// The name that the file gives it, or else the name of the file.
    pub name: String,
    /// Its capacity and each of its lengths include one kerf, which is the same as a kerf between pieces.
    pub instance: Instance,
    /// How many of the instance's units make one of the file's.
    scale: BigInt,
    kerf: u64,
    parts: Vec<Vec<Part>>,
}

/// Pieces of one length that a cut list calls by one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    /// The name, which is empty for pieces that have none.
    pub name: String,
    /// How many are wanted.
    pub demand: u64,
}

impl Job {
    /// An instance that came from no file, so it has no kerf and no named parts.
    pub fn new(name: impl Into<String>, instance: Instance) -> Self {
        Self { name: name.into(), instance, scale: BigInt::one(), kerf: 0, parts: Vec::new() }
    }

    /// The parts that make up the demand for `instance.lengths()[item]`, or none if the file names no part.
    pub fn parts(&self, item: usize) -> &[Part] {
        self.parts.get(item).map_or(&[], Vec::as_slice)
    }

    /// Whether the file names any part.
    pub fn has_parts(&self) -> bool {
        !self.parts.is_empty()
    }

    /// What a bin loses, to its offcut and to the saw, in the instance's units.
    #[cfg(feature = "highs")]
    pub fn waste(&self, pattern: &crate::cutting::Pattern) -> u64 {
        let pieces: u64 = pattern.runs().iter().map(|run| run.1).sum();
        self.instance.capacity() - pattern.length(&self.instance) + (pieces - 1) * self.kerf
    }

    /// The kerf in the instance's units.
    pub fn kerf(&self) -> u64 {
        self.kerf
    }

    /// An amount in the instance's units, as the file would write it.
    pub fn measure(&self, amount: impl Into<BigInt>) -> String {
        decimal(&BigRational::new(amount.into(), self.scale.clone()))
    }

    /// The capacity or a length of the instance, as the file gave it.
    pub fn original(&self, length: u64) -> String {
        self.measure(length - self.kerf)
    }
}

/// Reads the instances of a file. There is at least one.
pub fn read_instances(source: &Source, options: &InstanceOptions, context: &Context) -> Result<Vec<Job>> {
    parse(&source.text(context)?, &source.stem, options)
}

/// Reads the instances of a text. Those without a name are called `stem`, with a number if there are several.
pub(crate) fn parse(text: &Text, stem: &str, options: &Options) -> Result<Vec<Job>> {
    let drafts = match options.format.map_or_else(|| detect(text, options), Ok)? {
        Format::Json => json::read(text)?,
        Format::Csv => sheet::read(text)?,
        Format::Class => classes(text)?,
        format => listing::read(text, format, options.format.is_some())?,
    };
    if drafts.is_empty() {
        return Err(Error::input(format!("{} holds no instance", text.source)));
    }
    let several = drafts.len() > 1;
    let name = |at: usize| if several { format!("{stem}#{at}") } else { stem.to_owned() };
    (1..).zip(drafts).map(|(at, draft)| draft.finish(text, name(at), options)).collect()
}

pub(crate) fn is_class(line: &str) -> bool {
    let digits = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    line.split_once(':').is_some_and(|(capacity, _)| digits(capacity.trim()))
}

fn detect(text: &Text, options: &Options) -> Result<Format> {
    let mut signs = text
        .lines()
        .filter(|(_, line)| !line.starts_with("//"))
        .flat_map(|(_, line)| line.chars())
        .filter(|c| !c.is_whitespace());
    if matches!((signs.next(), signs.next()), (Some('{'), _) | (Some('['), Some('{' | ']'))) {
        return Ok(Format::Json);
    }
    if text.lines().all(|(_, line)| is_class(line)) {
        return Ok(Format::Class);
    }
    if sheet::has_header(text) {
        return Ok(Format::Csv);
    }
    match (listing::detect(text), &options.capacity) {
        (Some(format), None) => Ok(format),
        (Some(format), Some(_)) if listing::read(text, format, false).is_ok() => Err(Error::input(format!(
            "{} seems to give its own capacity; drop --capacity, or add --input-format csv if it is a plain list",
            text.source
        ))),
        _ => Ok(Format::Csv),
    }
}

fn classes(text: &Text) -> Result<Vec<Draft>> {
    let draft = |(line, typed): (usize, &str)| {
        let class: Class = typed.parse().map_err(|cause| text.error(line, cause))?;
        let number = |value: u64| Number { value: BigRational::from_integer(value.into()), line };
        let pieces = class.lengths().iter().map(|&length| (number(length), None)).collect();
        Ok(Draft { name: Some(class.to_string()), line, capacity: Some(number(class.capacity())), pieces })
    };
    text.lines().map(draft).collect()
}

/// Ignoring a kerf that a file gives would make plans that cannot be cut.
const KERF_IN_FILE: &str = "a kerf is not read from the file; remove it, and give it as --kerf";

/// A number, and the line on which it stands.
struct Number {
    value: BigRational,
    line: usize,
}

/// An instance as a file gives it, not yet checked.
struct Draft {
    name: Option<String>,
    line: usize,
    capacity: Option<Number>,
    pieces: Vec<Piece>,
}

/// A length, and its demand if that is given.
type Piece = (Number, Option<Number>);

fn pair(text: &Text, line: usize, lengths: Vec<Number>, demands: Option<Vec<Number>>) -> Result<Vec<Piece>> {
    if let Some(demands) = demands.as_ref().filter(|demands| demands.len() != lengths.len()) {
        return Err(
            text.error(line, format!("there are {} lengths but {} demands", lengths.len(), demands.len()))
        );
    }
    let mut demands = demands.into_iter().flatten();
    Ok(lengths.into_iter().map(|length| (length, demands.next())).collect())
}

impl Draft {
    fn finish(self, text: &Text, unnamed: String, options: &Options) -> Result<Job> {
        let capacity = match (self.capacity, &options.capacity) {
            (Some(own), Some(given)) if own.value != *given => {
                let cause = format!("the capacity is {} here; drop --capacity", decimal(&own.value));
                return Err(text.error(own.line, cause));
            }
            (Some(own), _) => own,
            (None, Some(given)) => Number { value: given.clone(), line: self.line },
            (None, None) => {
                return Err(text.error(self.line, "no capacity is given; add --capacity, the stock's length"));
            }
        };
        if !capacity.value.is_positive() {
            return Err(text.error(capacity.line, "the capacity must be above 0"));
        }
        let stock = &capacity.value + &options.kerf;
        let mut scale = options.kerf.denom().clone();
        let mut refine = |number: &Number| {
            if !number.value.is_integer() || number.line == capacity.line {
                scale = scale.lcm(number.value.denom());
                if &stock * &scale > BigRational::from_integer(Instance::MAX_CAPACITY.into()) {
                    let cause = "the capacity is past the limit of 10^18 units of the finest decimal";
                    return Err(text.error(number.line, cause));
                }
            }
            Ok(())
        };
        refine(&capacity)?;
        for (length, _) in &self.pieces {
            let refuse =
                |why: &str| text.error(length.line, format!("the length {} {why}", decimal(&length.value)));
            if !length.value.is_positive() {
                return Err(refuse("is not above 0"));
            }
            if length.value > capacity.value {
                return Err(refuse(&format!("is longer than the stock, {}", decimal(&capacity.value))));
            }
            refine(length)?;
        }
        // All of these are at most the stock, which was checked to fit.
        let units = |value: &BigRational| (value.numer() * &scale / value.denom()).to_u64().unwrap_or(0);
        let kerf = units(&options.kerf);
        let mut pieces = Vec::with_capacity(self.pieces.len());
        for (length, demand) in &self.pieces {
            let demand = demand.as_ref().map_or(Ok(1), |demand| demand.count(text, "demand"))?;
            pieces.push((units(&length.value) + kerf, demand));
        }
        let instance = Instance::located(units(&capacity.value) + kerf, pieces)
            .map_err(|(at, cause)| text.error(at.map_or(self.line, |at| self.pieces[at].0.line), cause))?;
        Ok(Job { name: self.name.unwrap_or(unnamed), instance, scale, kerf, parts: Vec::new() })
    }
}

impl Number {
    /// The number as a count. One too large for 64 bits is past every limit, and stays so.
    fn count(&self, text: &Text, what: &str) -> Result<u64> {
        if self.value.is_negative() || !self.value.is_integer() {
            let cause = format!("the {what} {} is not a whole number from 0 up", decimal(&self.value));
            return Err(text.error(self.line, cause));
        }
        Ok(self.value.numer().to_u64().unwrap_or(u64::MAX))
    }
}

/// A number as a decimal if it has one, and as a fraction otherwise.
pub(crate) fn decimal(value: &BigRational) -> String {
    let mut power = BigInt::one();
    for places in 0..=value.denom().bits() as usize {
        if (&power % value.denom()).is_zero() {
            let digits =
                format!("{:0>1$}", (value.numer().abs() * power / value.denom()).to_string(), places + 1);
            let (whole, part) = digits.split_at(digits.len() - places);
            let (sign, point) =
                (if value.is_negative() { "-" } else { "" }, if places > 0 { "." } else { "" });
            return format!("{sign}{whole}{point}{part}");
        }
        power *= 10;
    }
    value.to_string()
}
