//! Frames, and the numbers in them.

use std::io::Read;

use crate::model::Fraction;
use crate::{Error, Result};

/// How a certificate starts.
pub(crate) const MAGIC: &[u8] = b"wsgdb certificate 1\n";

/// The longest frame.
const MAX_FRAME: u32 = 1 << 24;

/// Why a step is refused.
pub(super) type Refusal = &'static str;

/// The frames of a certificate, of which one is in memory at a time.
pub(super) struct Frames<R> {
    source: R,
    buffer: Vec<u8>,
}

impl<R: Read> Frames<R> {
    pub fn new(source: R) -> Result<Self> {
        let mut frames = Self { source, buffer: Vec::new() };
        if frames.take(MAGIC.len())? != MAGIC {
            return Err(Error::input(
                "it is not a certificate of format 1, as `search --certificate` writes",
            ));
        }
        Ok(frames)
    }

    /// The number of the next frame's part, and its bytes.
    pub fn next(&mut self) -> Result<Option<(usize, &[u8])>> {
        let torn = || Error::failure("it ends in the middle of a frame");
        let (part, length) = match *self.take(8)? {
            [] => return Ok(None),
            [a, b, c, d, e, f, g, h] => (u32::from_le_bytes([a, b, c, d]), u32::from_le_bytes([e, f, g, h])),
            _ => return Err(torn()),
        };
        if length > MAX_FRAME {
            return Err(Error::failure("a frame is longer than 16 MiB"));
        }
        let bytes = self.take(length as usize)?;
        if bytes.len() == length as usize { Ok(Some((part as usize, bytes))) } else { Err(torn()) }
    }

    /// So many bytes, or fewer at the end.
    fn take(&mut self, length: usize) -> Result<&[u8]> {
        self.buffer.clear();
        let read = self.source.by_ref().take(length as u64).read_to_end(&mut self.buffer);
        read.map_err(|error| Error::input(format!("it cannot be read: {error}")))?;
        Ok(&self.buffer)
    }
}

/// What is left of a frame.
pub(super) struct Bytes<'a>(pub &'a [u8]);

impl Bytes<'_> {
    pub fn byte(&mut self) -> Result<u8, Refusal> {
        let (&byte, rest) = self.0.split_first().ok_or("a step runs past the end of its frame")?;
        self.0 = rest;
        Ok(byte)
    }

    pub fn flag(&mut self) -> Result<bool, Refusal> {
        match self.byte()? {
            flag @ (0 | 1) => Ok(flag == 1),
            _ => Err("a flag is neither 0 nor 1"),
        }
    }

    pub fn pattern(&mut self, n: usize) -> Result<usize, Refusal> {
        let pattern = usize::from(u16::from_le_bytes([self.byte()?, self.byte()?]));
        if pattern >> n == 0 { Ok(pattern) } else { Err("a pattern has an item that does not exist") }
    }

    /// Seven bits a byte, the lowest first. The top bit says that more follow.
    pub fn number(&mut self) -> Result<u64, Refusal> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            if shift == 63 && byte > 1 {
                break;
            }
            number |= u64::from(byte & 127) << shift;
            if byte < 128 {
                return Ok(number);
            }
        }
        Err("a number has more than 64 bits")
    }

    /// A number below 2⁴⁰. No sum of those that one step can hold leaves 64 bits.
    pub fn small(&mut self) -> Result<i64, Refusal> {
        let number = self.number()?;
        if number >> 40 == 0 { Ok(number as i64) } else { Err("a number has more than 40 bits") }
    }

    pub fn fraction(&mut self) -> Result<Fraction, Refusal> {
        match (self.number()?.try_into(), self.number()?.try_into()) {
            (Ok(above), Ok(below @ 1..)) => Ok(Fraction::new(above, below)),
            _ => Err("a gap is not a fraction of 63 bits"),
        }
    }
}
