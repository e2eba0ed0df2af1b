//! Text files as people save them: any usual encoding and line end, tables, and numbers in either notation.

mod notation;
mod table;

use std::fmt::Display;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use itertools::Itertools;

use crate::{Error, Result};
pub(crate) use notation::{Notation, is_number};
pub(crate) use table::{Row, Table, heading};

/// The decoded content of a file. Its lines end in `\n`, and its spaces, digits and minus signs are ASCII.
pub(crate) struct Text {
    /// What messages call the file.
    pub source: String,
    pub content: String,
    /// The file was not Unicode and was read as Windows-1252. Its numbers are right, but names may not be.
    pub guessed_encoding: bool,
}

impl Text {
    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
    pub fn decode(source: &str, bytes: &[u8]) -> Result<Self> {
        let refuse = |why: &str| Err(Error::input(format!("{source} {why}")));
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return refuse("is a workbook or an archive; save it as CSV or plain text");
        }
        let (decoded, guessed_encoding) = match Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes)) {
            Some((encoding, mark)) => {
                match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
                    Some(decoded) => (decoded, false),
                    None => return refuse(&format!("is not valid {}; save it again", encoding.name())),
                }
            }
            None => match std::str::from_utf8(bytes) {
                Ok(decoded) => (decoded.into(), false),
                Err(_) => (WINDOWS_1252.decode_without_bom_handling(bytes).0, true),
            },
        };
        let content: String = decoded.replace("\r\n", "\n").chars().filter_map(plain).collect();
        // The fences of a block that was pasted from Markdown become blank lines.
        let content =
            content.split('\n').map(|line| if line.starts_with("```") { "" } else { line }).join("\n");
        if let Some(at) = content.find('\0') {
            let line = content[..at].matches('\n').count() + 1;
            return refuse(&format!("is not text: line {line} holds a NUL byte"));
        }
        if content.trim().is_empty() {
            return refuse("is empty");
        }
        Ok(Self { source: source.to_owned(), content, guessed_encoding })
    }

    /// The lines that are neither blank nor `#` comments, trimmed, with their numbers from 1.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        (1..).zip(self.content.lines().map(str::trim)).filter(|(_, l)| !l.is_empty() && !l.starts_with('#'))
    }

    /// Bad input at a line of this file.
    pub fn error(&self, line: usize, message: impl Display) -> Error {
        Error::input(format!("{}, line {line}: {message}", self.source))
    }
}

/// Users' text for a message: in backquotes, short, and free of control characters.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(40).is_some() { "…" } else { "" })
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|&(_, high)| zeros(high) > bytes.len() / 4 && zeros(1 - high) <= bytes.len() / 16)
        .map(|(encoding, _)| (encoding, 0))
}

fn plain(c: char) -> Option<char> {
    match c {
        '\r' => Some('\n'),
        '\u{a0}' | '\u{2009}' | '\u{202f}' | '\u{3000}' => Some(' '),
        '\u{2212}' => Some('-'),
        '．' => Some('.'),
        '０'..='９' => char::from_digit(c as u32 - '０' as u32, 10),
        // Marks left by joining files, zero-width spaces, and the end-of-file byte of DOS.
        '\u{feff}' | '\u{200b}' | '\u{1a}' => None,
        _ => Some(c),
    }
}
