//! A table's columns, and which of its lines are rows of data.

use itertools::Itertools;

use super::contents::Contents;
use super::header::{Dialect, Heading, Top, headings};
use super::separator;
use super::split::{Cut, MAX_CELLS, Row, Splitter};
use crate::input::options::RowChoice;
use crate::input::remarks::Remarks;
use crate::input::text::words::is_label_heading;
use crate::input::text::{Text, heading, quoted};
use crate::{Context, Error, Result};

/// The longest line of a table. Its cells take several times as much memory.
const MAX_LINE: usize = 8 << 20;

/// A table whose separator, header and columns are known.
pub(in crate::input) struct Table<'a> {
    pub text: &'a Text,
    pub dialect: Dialect<'a>,
    context: &'a Context,
    pub(super) cut: Cut,
    header: Vec<Row<'a>>,
    /// The first row below the header that has a number.
    pub first_row: Row<'a>,
    /// The first line that is neither above the table nor part of its header.
    start: usize,
    /// From this line on, there are only notes.
    end: usize,
    /// Most rows have all their cells, even the empty ones.
    is_rectangle: bool,
    /// The columns and values of `--where`.
    only: Vec<(usize, &'a str)>,
    /// The number of rows that have any number.
    pub rows: usize,
    /// One for each column, even without a header.
    pub headings: Vec<Heading>,
    /// One for each column.
    pub contents: Vec<Contents>,
}

impl<'a> Table<'a> {
    /// Finds the separator and the header, and what each column holds.
    pub fn survey(
        text: &'a Text,
        dialect: Dialect<'a>,
        remarks: &Remarks,
        context: &'a Context,
    ) -> Result<Self> {
        if let Some((line, _)) = text.lines().find(|(_, line)| line.len() > MAX_LINE) {
            return Err(
                text.error(line, format!("a line of a table may have at most {} MiB", MAX_LINE >> 20))
            );
        }
        let (cut, rows) = separator::find(text, &dialect);
        let header = Top { text, rows: &rows, cut, dialect: &dialect }.header(remarks)?;
        let first_row = rows[header.end..].iter().find(|row| row.has_number() && !row.is_comment());
        let start = if header.is_empty() {
            rows.get(header.start).map_or(0, |row| row.line)
        } else {
            rows[header.end - 1].line + 1
        };
        let mut table = Self {
            text,
            dialect,
            context,
            cut,
            first_row: first_row.cloned().unwrap_or_default(),
            headings: headings(&rows[header.clone()]),
            header: rows[header].to_vec(),
            start,
            end: usize::MAX,
            is_rectangle: false,
            only: Vec::new(),
            rows: 0,
            contents: Vec::new(),
        };
        table.headings.resize_with(table.headings.len().max(table.first_row.width()), Heading::default);
        table.only = dialect
            .options
            .only
            .iter()
            .map(|(name, value)| Ok((table.column(name)?, &**value)))
            .collect::<Result<_>>()?;
        table.count()?;
        Ok(table)
    }

    fn count(&mut self) -> Result<()> {
        let (mut contents, mut rows, mut whole_rows, mut end) = (Vec::new(), 0, 0, None);
        let most = self.header_width().unwrap_or(MAX_CELLS);
        self.pass(&Remarks::new(self.text), &mut |_| Ok(()), |row| {
            if !row.has_number() {
                end = end.or(row.is_apart.then_some(row.line));
                return Ok(());
            }
            (rows, end) = (rows + 1, None);
            whole_rows += usize::from(row.width() >= self.headings.len());
            contents.resize_with(contents.len().max(row.width().min(most)), Contents::default);
            contents.iter_mut().zip(row.cells()).for_each(|(contents, cell)| contents.see(cell));
            Ok(())
        })?;
        if rows == 0 {
            let passing = if self.only.is_empty() { "" } else { " that pass --where" };
            return Err(Error::input(format!("{} has no rows with numbers{passing}", self.text.source)));
        }
        let width = contents.len().max(self.headings.len());
        contents.resize_with(width, Contents::default);
        self.headings.resize_with(width, Heading::default);
        (self.contents, self.rows, self.end) = (contents, rows, end.unwrap_or(usize::MAX));
        self.is_rectangle = self.has_header() && 2 * whole_rows > rows;
        Ok(())
    }

    pub fn has_header(&self) -> bool {
        !self.header.is_empty()
    }

    fn header_width(&self) -> Option<usize> {
        self.header.iter().map(Row::width).max()
    }

    /// The line of the header, or else of the first row.
    pub fn line(&self) -> usize {
        self.header.first().unwrap_or(&self.first_row).line
    }

    /// Whether the rows are like `3 x 1200`, where either number may be the length.
    pub fn is_products(&self) -> bool {
        self.cut == Cut::Times
    }

    /// Whether nothing but a comma after a digit shows that the rows have two cells, as in `Red 46,5`.
    pub fn may_cut_numbers(&self) -> bool {
        let ends_in_number =
            |cell: &String| cell.rsplit_once(' ').is_some_and(|(_, last)| last.parse::<u16>().is_ok());
        self.cut == Cut::At(b',')
            && !self.has_header()
            && self.dialect.options.separator.is_none()
            && 2 * self.contents[0].sample.iter().filter(|cell| ends_in_number(cell)).count()
                > self.contents[0].sample.len()
    }

    /// The column that the user means by a heading or a number.
    pub fn column(&self, name: &str) -> Result<usize> {
        let (all, key) = (&self.headings, heading(name));
        let with = |is_meant: &dyn Fn(&Heading) -> bool| all.iter().positions(is_meant).collect_vec();
        let numbered = name.parse::<usize>().ok().filter(|number| (1..=all.len()).contains(number));
        let found = [
            with(&|heading| heading.title == name),
            with(&|heading| is_same(&heading.title, name)),
            numbered.map(|number| number - 1).into_iter().collect(),
            with(&|heading| heading.keys.first() == Some(&key)),
            with(&|heading| heading.keys.contains(&key)),
        ];
        let (source, name) = (&self.text.source, quoted(name));
        match found.into_iter().find(|found| !found.is_empty()).as_deref() {
            Some(&[column]) => Ok(column),
            Some(several) => {
                let numbers = several.iter().map(|column| column + 1).join(" or ");
                Err(Error::input(format!(
                    "{source} has several columns {name}; name one by its number, {numbers}"
                )))
            }
            None => Err(Error::input(format!(
                "{source} has no column {name}; choose from {}",
                self.titles(0..all.len())
            ))),
        }
    }

    /// A column for a message: its heading, or its number if that is needed to tell it from the others.
    pub fn title(&self, column: usize) -> String {
        let title = &self.headings[column].title;
        match self.headings.iter().filter(|heading| heading.title == *title).nth(1) {
            _ if title.is_empty() => (column + 1).to_string(),
            Some(_) => format!("{} ({})", column + 1, quoted(title)),
            None => quoted(title),
        }
    }

    /// Columns for a message. Of very many, the later ones are counted.
    pub fn titles(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let mut columns = columns.into_iter();
        let shown = columns.by_ref().take(100).map(|column| self.title(column)).join(", ");
        match columns.count() {
            0 => shown,
            more => format!("{shown} and {more} more"),
        }
    }

    /// The columns that hold numbers, but for those that `--where` has used.
    pub fn numeric_columns(&self) -> Vec<usize> {
        self.contents
            .iter()
            .positions(Contents::is_numeric)
            .filter(|column| !self.is_filter(*column))
            .collect()
    }

    fn is_filter(&self, column: usize) -> bool {
        self.only.iter().any(|(filter, _)| *filter == column)
    }

    /// Whether the numbers of a column only count or label the rows.
    pub fn is_label(&self, column: usize) -> bool {
        self.contents[column].is_running()
            || self.headings[column].keys.iter().any(|key| is_label_heading(key))
    }

    /// The column that the user named for names, or else the one of words that tells the rows apart best.
    pub fn name_column(&self, used: &[usize], is_name: impl Fn(&str) -> bool) -> Result<Option<usize>> {
        if let Some(name) = &self.dialect.options.name_column {
            return self.column(name).map(Some);
        }
        let is_headed = |column: usize| self.headings[column].keys.iter().any(|key| is_name(key));
        let has_names = |&column: &usize| {
            let contents = &self.contents[column];
            !used.contains(&column)
                && contents.filled > 0
                && (is_headed(column) || (!contents.is_numeric() && 2 * contents.filled > self.rows))
        };
        let rank = |&column: &usize| {
            let contents = &self.contents[column];
            let is_varied = 5 * contents.distinct() >= 4 * self.rows.min(200);
            (
                is_varied && is_headed(column),
                is_varied,
                if is_varied { 0 } else { contents.distinct() },
                is_headed(column),
            )
        };
        Ok((0..self.contents.len()).rev().filter(has_names).max_by_key(rank))
    }

    /// Names the columns of numbers that are not among `used`.
    pub fn leave_columns(&self, used: &[usize], is_doubt: bool, advice: &str, remarks: &Remarks) {
        let left = self.contents.iter().positions(Contents::is_nearly_numeric);
        let left = left.filter(|column| !used.contains(column) && !self.is_filter(*column)).collect_vec();
        if !left.is_empty() {
            let (noun, verb) = if left.len() == 1 { ("column", "is") } else { ("columns", "are") };
            let advice = if is_doubt { advice } else { "" };
            remarks
                .on_file(is_doubt, format_args!("the {noun} {} {verb} left out{advice}", self.titles(left)));
        }
    }

    /// Whether the user said that a row is data.
    pub fn keeps(&self, row: &Row) -> bool {
        self.dialect.options.keep_rows.iter().any(|choice| is_chosen(choice, row))
    }

    /// Names a line above the table as left out. It is a doubt if it might have been a row.
    pub fn leave_title(&self, row: &Row, remarks: &Remarks) {
        let might_be_row =
            row.has_number() || (!self.has_header() && self.headings.len() > 1 && row.width() > 1);
        let has_cells = matches!(self.cut, Cut::At(_)) && row.filled().count() > 1;
        let is_doubt = might_be_row
            || has_cells
            || (!self.has_header() && row.raw.contains(|c: char| c.is_ascii_digit()));
        remarks.on_line(is_doubt, row.line, row.raw, "is left out, as it stands above the table");
    }

    /// Hands each row of data to `visit`, and names all other lines.
    pub fn walk_rows(&self, remarks: &Remarks, visit: impl FnMut(&Row<'a>) -> Result<()>) -> Result<()> {
        let mut above = |row: &Row| {
            self.leave_title(row, remarks);
            Ok(())
        };
        self.walk(remarks, &mut above, visit)
    }

    /// Hands each setting and each line above the table to `above` and each row of data to `visit`, and names all other lines.
    pub fn walk(
        &self,
        remarks: &Remarks,
        above: &mut dyn FnMut(&Row<'a>) -> Result<()>,
        mut visit: impl FnMut(&Row<'a>) -> Result<()>,
    ) -> Result<()> {
        let width = self.header_width();
        self.pass(remarks, above, |row| {
            let line = row.line;
            if let Some(width) = width.filter(|&width| row.cells().skip(width).any(|cell| !cell.is_empty())) {
                let cause = format!(
                    "{} cells under a header of {width}; quote a cell that holds a separator, or give --skip-rows {line}",
                    row.width()
                );
                return Err(self.text.error(line, cause));
            }
            let is_headed_alike = |header: &Row| header.filled().count() > 1 && header.first() == row.first();
            if self.header.first().is_some_and(is_headed_alike) && !self.keeps(row) {
                let cause = format!("{} seems to start another table; give --skip-rows {line}- or --keep-rows {line}", quoted(row.raw));
                return Err(self.text.error(line, cause));
            }
            if row.raw.starts_with('#') && !self.keeps(row) {
                remarks.warn(line, row.raw, "is read as data; if it is a comment, name it in --skip-rows");
            }
            let is_shifted = |(column, _)| !self.contents.get(column).is_none_or(Contents::is_numeric);
            if self.is_rectangle && !self.text.from_workbook && width > Some(row.width()) && row.numerals().any(is_shifted) {
                remarks.warn(line, row.raw, "has fewer cells than the header; check that they are in their columns");
            }
            visit(row)
        })
    }

    fn pass(
        &self,
        remarks: &Remarks,
        above: &mut dyn FnMut(&Row<'a>) -> Result<()>,
        mut visit: impl FnMut(&Row<'a>) -> Result<()>,
    ) -> Result<()> {
        let skipped = &self.dialect.options.skip_rows;
        let mut unmet = skipped.iter().chain(&self.dialect.options.keep_rows).collect_vec();
        let (mut splitter, mut row) =
            (Splitter::new(&self.text.content, self.cut, self.dialect.of_lengths), Row::default());
        while splitter.read(&mut row) {
            self.context.stop.check()?;
            let (line, raw) = (row.line, row.raw);
            let leave = |is_doubt, why| remarks.on_line(is_doubt, line, raw, why);
            unmet.retain(|choice| !is_chosen(choice, &row));
            if self.header.iter().any(|header| header.line == line)
                || (line < self.start && separator::declared(raw).is_some())
            {
                continue;
            } else if skipped.iter().any(|choice| is_chosen(choice, &row)) {
                leave(false, "is left out by --skip-rows");
            } else if row.swallows_rows {
                return Err(self.text.error(
                    line,
                    "a quotation mark opens a cell that takes in the next rows; close it, or remove it",
                ));
            } else if row.width() > MAX_CELLS {
                return Err(self.text.error(line, format!("a row may have at most {MAX_CELLS} cells")));
            } else if self.keeps(&row) {
                visit(&row)?;
            } else if (self.dialect.is_setting)(&row) {
                above(&row)?;
            } else if row.is_comment() {
                let is_like_data = row.width() == self.first_row.width()
                    && (row.has_number() || row.first()[1..].trim().parse::<f64>().is_ok());
                leave(
                    is_like_data,
                    if is_like_data {
                        "is left out as a comment; if it is data, name it in --keep-rows"
                    } else {
                        "is left out as a comment"
                    },
                );
            } else if line < self.start {
                above(&row)?;
            } else if self.header.iter().any(|header| header.filled().eq(row.filled())) {
                leave(false, "is left out, as it repeats the header");
            } else if line >= self.end || self.is_note(&row) {
                leave(true, "is left out as a note");
            } else if !self.passes(&row) {
                leave(false, "is left out by --where");
            } else {
                visit(&row)?;
            }
        }
        match unmet.first() {
            Some(RowChoice::Named(name)) => {
                Err(Error::input(format!("{} has no row {} to skip or keep", self.text.source, quoted(name))))
            }
            Some(RowChoice::Lines(lines)) => {
                Err(self.text.error(*lines.start(), "there is no row here to skip or keep"))
            }
            None => Ok(()),
        }
    }

    fn passes(&self, row: &Row) -> bool {
        let has = |column: usize| {
            self.only.iter().any(|&(filter, value)| filter == column && is_same(row.cell(column), value))
        };
        self.only.iter().all(|&(column, _)| has(column))
    }

    /// Whether a line amid or below the rows is a note, or the title of a section.
    fn is_note(&self, row: &Row) -> bool {
        let has_no_separator = !matches!(self.cut, Cut::At(_));
        let is_sentence = has_no_separator || (row.is_spaced && !self.first_row.is_spaced);
        if row.has_number() {
            // `Source: the clerk, 2024` must not become a voter.
            let has_only_years = || row.numerals().all(|(_, numeral)| numeral.is_year());
            let starts_as_note = || {
                let start = row.raw.split(|c: char| c.is_ascii_digit()).next().unwrap_or("").trim_end();
                start.contains(": ") || start.starts_with(['*', '†', '©']) || start.split(' ').count() > 7
            };
            return (is_sentence || row.is_apart)
                && starts_as_note()
                && (has_only_years() || row.width() > self.headings.len());
        }
        let is_lone = row.filled().count() == 1 || is_sentence;
        let lacks_cells = has_no_separator || (row.width() == 1 && !self.text.from_workbook);
        let is_damaged = self.first_row.numerals().any(|(column, _)| row.is_damaged(column));
        is_prose(row.first())
            || (is_lone && !is_damaged && (row.is_apart || (lacks_cells && self.first_row.width() > 1)))
    }
}

/// Whether a cell reads as a sentence or a footnote, and not as a name.
fn is_prose(cell: &str) -> bool {
    let (words, first) = (cell.split(' ').count(), cell.split(' ').next().unwrap_or(""));
    cell.contains(": ")
        || cell.ends_with(':')
        || words > 7
        || (words > 2 && cell.ends_with('.'))
        || cell.starts_with(['*', '†', '‡', '©', '¹', '²', '³', '^'])
        || (words > 1 && first.len() <= 4 && first.ends_with([')', ']']))
}

fn is_chosen(choice: &RowChoice, row: &Row) -> bool {
    match choice {
        RowChoice::Lines(lines) => lines.contains(&row.line),
        RowChoice::Named(name) => row.filled().any(|cell| is_same(cell, name)),
    }
}

/// Whether two texts differ at most in case.
pub(in crate::input) fn is_same(one: &str, other: &str) -> bool {
    one.chars().flat_map(char::to_lowercase).eq(other.trim().chars().flat_map(char::to_lowercase))
}
