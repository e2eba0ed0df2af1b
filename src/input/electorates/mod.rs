//! Voters and their weights, from a table.

mod electorate;
mod layout;
mod line;
mod rows;
mod totals;

use itertools::Itertools;

use super::remarks::Remarks;
use super::table::{Dialect, Table};
use super::{Source, TableOptions};
use crate::{Context, Result};
pub use electorate::{Electorate, Weights};
use layout::Layout;

/// Reads the voters of a CSV file or a workbook, or of a file with one line such as `4,4,2`.
///
/// A table with a row for each voter gives one electorate, or one for each value of [`TableOptions::key`]. A table
/// with a column for each voter gives one for each row. `what` is the word for one of the numbers, such as `weight`
/// or `share`: among several columns of numbers, the one with that heading is read.
///
/// ```
/// use wsgdb::Context;
/// use wsgdb::input::{Source, TableOptions, read_electorates};
///
/// let table = "year;party;seats\n2019;Red;46\n2019;Blue;31\n2019;Total;77\n2024;Red;40\n2024;Blue;35\n";
/// let mut options = TableOptions::default();
/// options.key = Some("year".into());
/// let years = read_electorates(&Source::new("seats.csv", table)?, "weight", &options, &Context::default())?;
/// assert_eq!(years[0].names.as_deref().unwrap(), ["Red", "Blue"]);
/// assert_eq!(years[1].key.as_deref(), Some("2024"));
/// assert_eq!(years[1].columns[0].numbers[1].to_string(), "35");
/// # Ok::<(), wsgdb::Error>(())
/// ```
pub fn read_electorates(
    source: &Source,
    what: &str,
    options: &TableOptions,
    context: &Context,
) -> Result<Vec<Electorate>> {
    let text = source.text_or_sheet(options, context)?;
    let remarks = Remarks::new(&text);
    let is_list = *options == TableOptions::default() && !text.from_workbook;
    let electorates = match text.lines().exactly_one() {
        Ok((number, line)) if is_list && line.contains(|c: char| c.is_ascii_digit()) => {
            remarks.leave_comments();
            vec![Electorate::parse(line, what).map_err(|error| text.error(number, error))?]
        }
        _ => {
            let dialect = Dialect { options, knows: layout::knows, is_setting: |_| false, of_lengths: false };
            let table = Table::survey(&text, dialect, &remarks, context)?;
            rows::read(&table, &Layout::choose(&table, what, &remarks)?, what, &remarks)?
        }
    };
    remarks.tell(context);
    Ok(electorates)
}
