//! What the address of a search page asks for, as a query and as a command.

use itertools::Itertools;

use super::address::Parameters;
use super::layout::shell_word;
use super::source::{MOST_COMPUTED, StoreView};
use crate::query::{Field, Filter, Query, Subject};
use crate::rows::Kind;
use crate::{Error, Result};

/// The size of a search that names none.
const USUAL_SIZE: &str = "7";
/// The rows of `top` and `bottom` are held in memory.
pub(super) const MOST_EXTREMES: u64 = 10_000;
/// The parameters that are not conditions.
const SETTINGS: [&str; 10] =
    ["n", "columns", "top", "bottom", "by", "histogram", "page", "random", "partial", "format"];

pub(super) fn path(subject: Subject) -> String {
    format!("/{}", subject.name())
}

/// The same parameters with no empty values, one name for each field, and one list of columns unless it is the usual.
pub(super) fn tidy(subject: Subject, given: &Parameters) -> Parameters {
    let mut tidy = Parameters::default();
    for (name, value) in given.iter().filter(|(_, value)| !value.is_empty()) {
        match (name, tidy.get(name)) {
            ("columns" | "with" | "without", Some(list)) => {
                tidy = tidy.with(name, &format!("{list},{value}"))
            }
            _ => {
                tidy.0.push((name.parse().map_or(name, |field: Field| field.name()).to_owned(), value.into()))
            }
        }
    }
    if tidy.get("n").is_none() {
        tidy.0.insert(0, ("n".to_owned(), USUAL_SIZE.to_owned()));
    }
    let is_usual = columns(subject, &tidy).is_ok_and(|fields| fields == subject.usual_fields());
    if is_usual { tidy.without(&["columns"]) } else { tidy }
}

/// The chosen columns. They must be among those that the command takes.
pub(super) fn columns(subject: Subject, parameters: &Parameters) -> Result<Vec<Field>> {
    let names = parameters.get("columns").into_iter().flat_map(|list| list.split(','));
    let fields = subject.parse_fields(&names.collect_vec())?;
    match fields.iter().find(|field| !subject.fields().contains(field)) {
        Some(field) => Err(Error::input(format!("{} have no column `{field}`", subject.name()))),
        None => Ok(fields),
    }
}

pub(super) fn conditions(parameters: &Parameters) -> impl Iterator<Item = (&str, &str)> {
    parameters.iter().filter(|(name, _)| !SETTINGS.contains(name))
}

pub(super) struct SearchPage {
    pub subject: Subject,
    pub n: usize,
    /// Those that lead to the first page of this search.
    pub parameters: Parameters,
    pub query: Query,
    pub fields: Vec<Field>,
    pub histogram: Field,
    /// From 1.
    pub page: u64,
    pub has_extremes: bool,
    pub is_random: bool,
    /// Whether a download may lack rows.
    pub is_partial: bool,
}

impl SearchPage {
    pub fn new(subject: Subject, parameters: &Parameters) -> Result<Self> {
        let is_field = |name: &str| name.parse::<Field>().is_ok();
        parameters.check(&|name| {
            SETTINGS.contains(&name) || ["with", "without"].contains(&name) || is_field(name)
        })?;
        let number = |name: &str, most: u64| {
            let read = |text: &str| text.parse().ok().filter(|number| (1..=most).contains(number));
            let cause = || Error::input(format!("{name} is a whole number from 1 to {most}"));
            parameters.get(name).map(|text| read(text).ok_or_else(cause)).transpose()
        };
        let switch = |name: &str| match parameters.get(name) {
            None | Some("false") => Ok(false),
            Some("true") => Ok(true),
            Some(_) => Err(Error::input(format!("{name} is true or false"))),
        };
        let field = |name: &str| parameters.get(name).map(str::parse::<Field>).transpose();

        let n = number("n", crate::store::MAX_SEARCH_ITEMS as u64)?.unwrap_or_default() as usize;
        let filter =
            conditions(parameters).try_fold(Filter::default(), |all, (name, text)| all.set(name, text))?;
        let query = Query::of(subject, n).filter(filter);
        let (query, by) =
            match (number("top", MOST_EXTREMES)?, number("bottom", MOST_EXTREMES)?, field("by")?) {
                (None, None, None) => (query, None),
                (Some(k), None, Some(by)) => (query.top(k, by), Some(by)),
                (None, Some(k), Some(by)) => (query.bottom(k, by), Some(by)),
                _ => {
                    return Err(Error::input(
                        "for extreme rows, give either top or bottom, and the column to rank by",
                    ));
                }
            };
        let mut fields = columns(subject, parameters)?;
        let is_usual = parameters.get("columns").is_none();
        fields.extend(by.filter(|by| is_usual && !subject.usual_fields().contains(by)));
        Field::columns(&fields)?;
        Ok(Self {
            subject,
            n,
            parameters: parameters.without(&["page", "random", "partial", "format"]),
            query,
            fields,
            histogram: field("histogram")?.or(by).unwrap_or_else(|| usual_histogram(subject, n, parameters)),
            page: number("page", u32::MAX.into())?.unwrap_or(1),
            has_extremes: by.is_some(),
            is_random: switch("random")?,
            is_partial: switch("partial")?,
        })
    }

    /// The address of this search with other parameters.
    pub fn at(&self, parameters: &Parameters) -> String {
        parameters.at(&path(self.subject))
    }

    /// The command that gives the same rows.
    pub fn command(&self, source: &StoreView, is_partial: bool) -> String {
        let verb = if self.subject == Subject::Classes { "query" } else { "export" };
        let mut words = vec![format!("wsgdb {verb} -n {}", self.n)];
        for (name, text) in self.parameters.without(&["n", "histogram"]).iter() {
            words.push(match name.parse::<Field>() {
                Ok(field) if field.column().kind == Kind::Bool => {
                    let holds =
                        Filter::default().set(name, text).is_ok_and(|one| one.wholes(field).contains(&1));
                    if holds { format!("--{name}") } else { format!("--without {name}") }
                }
                Ok(Field::ZD | Field::ZC) => format!("--{} {}", name.replace('_', ""), shell_word(text)),
                _ if name == "columns" => format!("--columns {}", self.fields.iter().join(",")),
                _ => format!("--{} {}", name.replace('_', "-"), shell_word(text)),
            });
        }
        words.extend(is_partial.then(|| "--partial".to_owned()));
        if source.is_computed(self.n) {
            words.extend(source.store.is_some().then(|| "--compute".to_owned()));
        } else {
            words.extend(
                source.named.iter().map(|folder| format!("--db {}", shell_word(&folder.to_string_lossy()))),
            );
        }
        words.join(" ")
    }
}

/// The first field that the search has not fixed. For a large size it is one that the index has.
fn usual_histogram(subject: Subject, n: usize, parameters: &Parameters) -> Field {
    let choices = match subject {
        Subject::Classes if n <= MOST_COMPUTED => &[Field::Gap, Field::ZD, Field::Capacity][..],
        Subject::Games if n <= MOST_COMPUTED => &[Field::TotalWeight, Field::Types, Field::Quota],
        _ => &[Field::Gap, Field::ZD],
    };
    let is_open = |field: &Field| parameters.get(field.name()).is_none_or(|range| range.contains(':'));
    choices.iter().copied().find(is_open).unwrap_or(choices[0])
}
