//! Listing the patterns of a cutting stock instance.

use super::pattern::PieceRun;
use crate::{Error, Result};

/// The most patterns that are walked through.
const MAX_PATTERNS: u64 = 1_000_000;

/// The patterns that are at most `capacity` long.
pub(crate) struct PatternList<'a> {
    pub capacity: u64,
    /// Falling.
    pub lengths: &'a [u64],
    /// The most pieces of each length, each at least 1.
    pub limits: Option<&'a [u64]>,
}

impl PatternList<'_> {
    /// Visits each pattern but the empty one, with its length, and returns their number.
    ///
    /// They are counted first, so that too many are refused before anything is built from them.
    pub fn each(&self, mut visit: impl FnMut(&[PieceRun], u64)) -> Result<u64> {
        let mut count = 0;
        self.extend(&mut Vec::new(), 0, &mut count, &mut |_, _| {})
            .and_then(|()| self.extend(&mut Vec::new(), 0, &mut 0, &mut visit))
            .ok_or_else(|| {
                Error::input(format!("the instance has over {MAX_PATTERNS} patterns, the limit"))
            })?;
        Ok(count)
    }

    /// The first length that fits into `room`, or the number of lengths.
    pub fn first_within(&self, room: u64) -> usize {
        self.lengths.partition_point(|&length| length > room)
    }

    fn extend(
        &self,
        pattern: &mut Vec<PieceRun>,
        total: u64,
        count: &mut u64,
        visit: &mut impl FnMut(&[PieceRun], u64),
    ) -> Option<()> {
        let room = self.capacity - total;
        let first = self.first_within(room).max(pattern.last().map_or(0, |&(last, _)| last + 1));
        for (piece, &length) in self.lengths.iter().enumerate().skip(first) {
            for copies in 1..=(room / length).min(self.limits.map_or(u64::MAX, |limits| limits[piece])) {
                *count += 1;
                // A pattern of d lengths has 2^d parts, which bounds the depth.
                if *count > MAX_PATTERNS || pattern.len() > MAX_PATTERNS.ilog2() as usize {
                    return None;
                }
                pattern.push((piece, copies));
                visit(pattern, total + copies * length);
                self.extend(pattern, total + copies * length, count, visit)?;
                pattern.pop();
            }
        }
        Some(())
    }
}
