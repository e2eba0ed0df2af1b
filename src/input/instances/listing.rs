//! The formats that are lines of bare numbers: BPPLIB's two, OR-Library, CaPaD and VPSolver.

use std::vec::IntoIter;

use super::{Draft, Format, Number};
use crate::input::text::{Notation, Text, is_number, quoted};
use crate::{Error, Result};

struct Line<'a> {
    number: usize,
    text: &'a str,
    /// Empty unless every word is a number.
    words: Vec<&'a str>,
}

fn lines(text: &Text, commas_separate: bool) -> impl Iterator<Item = Line<'_>> {
    text.lines().filter_map(move |(number, text)| {
        let data = text.split('#').next().unwrap_or(text);
        let words = data.split(|c: char| c.is_whitespace() || c == ';' || (commas_separate && c == ','));
        let words = words.map(|word| word.trim_end_matches(',').trim_matches('"'));
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let numeric = words.iter().all(|word| is_number(word));
        (!words.is_empty()).then(|| Line { number, text, words: if numeric { words } else { Vec::new() } })
    })
}

/// Tells the format by how many numbers the first lines have.
pub(super) fn detect(text: &Text) -> Option<Format> {
    let head: Vec<Line> = lines(text, false).skip_while(|line| line.words.is_empty()).take(4).collect();
    let widths: Vec<usize> = head.iter().map(|line| line.words.len()).collect();
    let first = head.first()?.words[0].parse::<usize>().ok();
    match widths[..] {
        [1, 0, 2 | 3, ..] | [1, 1, 3, 1] => Some(Format::Orlib),
        [1, capacities, 1, item] if first == Some(capacities) && item == capacities + 1 => Some(Format::Vbp),
        _ if first.is_none() && widths[0] == 1 => None,
        [1, 1] | [1, 1, 0 | 1, ..] => Some(Format::Bpp),
        [1, 1, ..] | [2, 2, ..] => Some(Format::Capad),
        _ => None,
    }
}

/// `chosen` says that the user named the format, which settles what a comma between digits is.
pub(super) fn read(text: &Text, format: Format, chosen: bool) -> Result<Vec<Draft>> {
    let pairs = !matches!(format, Format::Bpp | Format::Orlib);
    let single = |line: &Line| line.words.len() < 2;
    let commas_separate = chosen && pairs && lines(text, false).all(|line| single(&line));
    let all: Vec<Line> = lines(text, commas_separate).collect();
    if format == Format::Bpp && !chosen {
        let mut items = all.iter().filter(|line| !line.words.is_empty()).skip(2).peekable();
        if let Some(line) = items.peek().map(|line| line.number)
            && items.all(|line| line.words[0].contains(','))
        {
            let cause = "the comma is ambiguous; add --input-format bpp if it is a decimal mark, or csp if a \
                         demand follows it";
            return Err(text.error(line, cause));
        }
    }
    let notation = Notation::detect(all.iter().flat_map(|line| line.words.iter().copied()), '.');
    let mut reader = Reader { text, notation, lines: all.into_iter(), last: 1 };
    match format {
        Format::Orlib => reader.orlib(),
        Format::Vbp => reader.vbp(),
        _ => reader.blocks(pairs),
    }
}

struct Reader<'a> {
    text: &'a Text,
    notation: Notation,
    lines: IntoIter<Line<'a>>,
    /// The number of the line that was read last.
    last: usize,
}

impl Reader<'_> {
    /// Instances that each have a count, a capacity and pieces, and perhaps a name.
    fn blocks(&mut self, pairs: bool) -> Result<Vec<Draft>> {
        let mut drafts = Vec::new();
        while self.peek().is_some() {
            let name = self.name();
            let (count, capacity) = if pairs && self.width() == Some(2) {
                let [capacity, count] = self.numbers("the capacity and the count of lengths")?;
                (count, capacity)
            } else {
                let ([count], [capacity]) = (self.numbers("the item count")?, self.numbers("the capacity")?);
                (count, capacity)
            };
            drafts.push(self.pieces(name, &count, capacity, pairs).map_err(|error| {
                // A list of lengths and quantities starts like the variant that gives the capacity first.
                if drafts.is_empty() && self.starts_with_pair() {
                    Error::input(format!("{error}; for a plain list of pieces, add --capacity"))
                } else {
                    error
                }
            })?);
        }
        Ok(drafts)
    }

    fn starts_with_pair(&self) -> bool {
        lines(self.text, false).find(|line| !line.words.is_empty()).is_some_and(|line| line.words.len() == 2)
    }

    fn orlib(&mut self) -> Result<Vec<Draft>> {
        self.name();
        let [announced] = self.numbers("the instance count")?;
        let mut drafts = Vec::new();
        while let Some(name) = self.lines.next() {
            self.last = name.number;
            let (capacity, count) = if self.width() == Some(2) {
                self.numbers::<2>("the capacity and the item count")?.into()
            } else {
                let [capacity, count, _] = self.numbers("the capacity, item count and best known value")?;
                (capacity, count)
            };
            let wanted = count.count(self.text, "item count")?;
            let mut pieces = Vec::new();
            while (pieces.len() as u64) < wanted && self.width() == Some(1) {
                let [length] = self.numbers("a length")?;
                pieces.push((length, None));
            }
            // A name may be a number, but then a line of several numbers follows it.
            let mut ahead = self.lines.as_slice().iter().map(|line| line.words.len());
            let surplus = ahead.next() == Some(1) && ahead.next().is_none_or(|width| width < 2);
            if surplus || (pieces.len() as u64) < wanted {
                return Err(self.miscount(&count, wanted, pieces.len()));
            }
            let name = Some(name.text.to_owned());
            drafts.push(Draft { name, line: count.line, capacity: Some(capacity), pieces });
        }
        if announced.count(self.text, "instance count")? != drafts.len() as u64 {
            let cause = format!("the instance count is {}, but {} follow", announced.value, drafts.len());
            return Err(self.text.error(announced.line, cause));
        }
        Ok(drafts)
    }

    fn vbp(&mut self) -> Result<Vec<Draft>> {
        self.name();
        let [dimensions] = self.numbers("the number of dimensions")?;
        if dimensions.count(self.text, "number of dimensions")? != 1 {
            let cause =
                format!("the instance has {} dimensions, and only one is supported", dimensions.value);
            return Err(self.text.error(dimensions.line, cause));
        }
        let ([capacity], [count]) = (self.numbers("the capacity")?, self.numbers("the count of lengths")?);
        let draft = self.pieces(None, &count, capacity, true)?;
        match self.lines.next() {
            Some(line) => {
                Err(self.text.error(line.number, format!("{} follows the last piece", quoted(line.text))))
            }
            None => Ok(vec![draft]),
        }
    }

    fn pieces(
        &mut self,
        name: Option<String>,
        count: &Number,
        capacity: Number,
        pairs: bool,
    ) -> Result<Draft> {
        let wanted = count.count(self.text, "item count")?;
        let mut pieces = Vec::new();
        while self.width() == Some(if pairs { 2 } else { 1 }) {
            pieces.push(if pairs {
                let [length, demand] = self.numbers("a length and its demand")?;
                (length, Some(demand))
            } else {
                let [length] = self.numbers("a length")?;
                (length, None)
            });
        }
        if pieces.len() as u64 != wanted {
            return Err(self.miscount(count, wanted, pieces.len()));
        }
        Ok(Draft { name, line: count.line, capacity: Some(capacity), pieces })
    }

    fn miscount(&self, count: &Number, wanted: u64, found: usize) -> Error {
        let found = if found as u64 == wanted { "more".to_owned() } else { found.to_string() };
        let until = self.peek().map(|line| format!(" up to {} on line {}", quoted(line.text), line.number));
        let cause =
            format!("the item count is {}, but {found} follow{}", count.value, until.unwrap_or_default());
        self.text.error(count.line, cause)
    }

    /// Skips lines of words, and returns the last.
    fn name(&mut self) -> Option<String> {
        let wordy = self.lines.as_slice().iter().take_while(|line| line.words.is_empty()).count();
        let line = self.lines.nth(wordy.checked_sub(1)?)?;
        self.last = line.number;
        Some(line.text.trim_matches(['\'', '"']).trim().to_owned())
    }

    fn peek(&self) -> Option<&Line<'_>> {
        self.lines.as_slice().first()
    }

    fn width(&self) -> Option<usize> {
        self.peek().map(|line| line.words.len())
    }

    fn numbers<const N: usize>(&mut self, what: &str) -> Result<[Number; N]> {
        let ended = || self.text.error(self.last, format!("the file ends here, without {what}"));
        let line = self.lines.next().ok_or_else(ended)?;
        self.last = line.number;
        let read = |word: &&str| match self.notation.parse(word) {
            Ok(value) => Ok(Number { value, line: line.number }),
            Err(cause) => Err(self.text.error(line.number, cause)),
        };
        let numbers: Vec<Number> = line.words.iter().map(read).collect::<Result<_>>()?;
        let unexpected =
            |_| self.text.error(line.number, format!("expected {what}, found {}", quoted(line.text)));
        numbers.try_into().map_err(unexpected)
    }
}
