//! Voters and their weights, from a table.

use num_rational::BigRational;

use super::voters::Voters;
use super::{Source, TableOptions};
use crate::{Context, Result};

/// The voters of one game, in the order of the file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Electorate {
    /// What tells this game from the others of its table, such as `2019`.
    pub key: Option<String>,
    /// The names of the voters, if the table has any.
    pub names: Option<Vec<String>>,
    /// One for each of [`TableOptions::columns`], or just one if none was asked for.
    pub columns: Vec<Weights>,
}

/// A number for each voter.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Weights {
    /// The heading of the column, which may be empty.
    pub heading: String,
    /// The numbers as the file has them. None is negative.
    pub numbers: Vec<BigRational>,
    /// The numbers had a percent sign.
    pub percent: bool,
}

impl Electorate {
    /// Reads a list such as `4,4,2` or `France:4, Italy:4`. `what` names one of its numbers in a message.
    pub fn parse(list: &str, what: &str) -> Result<Self> {
        let voters = Voters::parse(list, what)?;
        let percent = list.trim_end_matches([' ', ',', ']']).ends_with('%');
        let columns = vec![Weights { heading: String::new(), numbers: voters.numbers, percent }];
        Ok(Self { key: None, names: voters.names, columns })
    }
}

/// Reads the voters of a table. `what` names one of their numbers, such as `weight`.
pub fn read_electorates(
    source: &Source,
    what: &str,
    options: &TableOptions,
    context: &Context,
) -> Result<Vec<Electorate>> {
    let text = source.text(context)?;
    let asked = options.columns.iter().map(|column| Some(column.as_str()));
    let mut electorate = Electorate { key: None, names: None, columns: Vec::new() };
    for column in asked.chain(options.columns.is_empty().then_some(None)) {
        let voters = Voters::from_sheet(&text, column, what)?;
        let heading = column.unwrap_or_default().to_owned();
        electorate.names = voters.names;
        electorate.columns.push(Weights { heading, numbers: voters.numbers, percent: false });
    }
    Ok(vec![electorate])
}
