//! Telling typed numbers from the name of a file.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use crate::cli::Context;
use crate::cli::output::{OutputArgs, protect};
use crate::input::text::Text;
use crate::input::voters::Voters;
use crate::{Error, Result};

/// Refuses to write over a file that the arguments name.
pub(in crate::cli) fn protect_from(words: &[String], output: &OutputArgs) -> Result<()> {
    protect(&words.iter().map(PathBuf::from).collect::<Vec<_>>(), &output.output)
}

/// The file that the arguments name, if they do. No argument stands for standard input.
pub(in crate::cli) fn file(words: &[String], context: &Context) -> Result<Option<Text>> {
    let looks_like_file = |word: &str| {
        let has_extension = word.rsplit_once('.').is_some_and(|(_, end)| {
            !end.is_empty() && end.chars().all(|letter| letter.is_ascii_alphabetic())
        });
        has_extension || !word.contains(|letter: char| letter.is_ascii_digit() || "[:;,".contains(letter))
    };
    let path = match words {
        [] if io::stdin().is_terminal() => {
            return Err(Error::input("nothing was given; see --help, or give - to type on standard input"));
        }
        [] => Path::new("-"),
        [word] if !word.is_empty() && (looks_like_file(word) || Path::new(word).exists()) => Path::new(word),
        _ => return Ok(None),
    };
    let text = Text::read(path)?;
    if text.guessed_encoding {
        context
            .warn(format!("{} is not Unicode, and was read as Windows-1252; check any names", text.source));
    }
    Ok(Some(text))
}

/// The numbers that the arguments list, or those in a column of the file that they name.
pub(in crate::cli) fn voters(
    words: &[String],
    column: Option<&str>,
    what: &str,
    context: &Context,
) -> Result<Voters> {
    match file(words, context)? {
        Some(text) => Voters::from_sheet(&text, column, what),
        None if column.is_some() => {
            Err(Error::input("--column picks a column of a file, but no file was given"))
        }
        None => Voters::parse(&words.join(" "), what),
    }
}
