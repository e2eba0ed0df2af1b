//! Reading the certificates of one search.

use std::collections::BTreeMap;
use std::io::{BufReader, Read};

use super::bytes::Frames;
use super::part::{MAX_NODES, PartCheck, Proven, Trunk};
use super::theorem::Theorem;
use crate::{Context, Error, Result};

/// Checks a certificate, or those of the shards of one search.
///
/// Its memory grows with the number of units and of classes listed, and not with the length of the proof.
#[derive(Default)]
pub struct Checker {
    trunk: Option<Trunk>,
    proven: BTreeMap<usize, Proven>,
}

impl Checker {
    /// Checks every step of a certificate. `name` is what messages call it.
    pub fn read(&mut self, name: &str, certificate: impl Read, context: &Context) -> Result<()> {
        self.follow(BufReader::new(certificate), context).map_err(|error| match error {
            Error::Input(cause) => Error::input(format!("{name} is refused: {cause}")),
            Error::Failure(cause) => Error::failure(format!("{name} is refused: {cause}")),
            other => other,
        })
    }

    fn follow(&mut self, certificate: impl Read, context: &Context) -> Result<()> {
        let mut frames = Frames::new(certificate)?;
        let own = Trunk::read(&mut frames, &context.stop)?;
        if self.trunk.as_ref().is_some_and(|first| first.hash != own.hash) {
            return Err(Error::input("it belongs to another search than the certificate before it"));
        }
        let trunk = self.trunk.insert(own);
        let progress = context.progress("check", "bytes", self.proven.len() as u64, trunk.units() as u64);
        // The threads of a search write their frames as they come, so several units can be unfinished.
        let (mut unfinished, mut pending) = (BTreeMap::<usize, PartCheck>::new(), 0);
        while let Some((number, frame)) = frames.next()? {
            let unit = number.checked_sub(1).filter(|&unit| unit < trunk.units());
            let unit = unit.ok_or_else(|| Error::failure("a frame belongs to no unit"))?;
            let begun = unfinished.remove(&unit).inspect(|part| pending -= trunk.pending(part));
            let mut part = begun.unwrap_or_else(|| trunk.begin(unit));
            trunk.advance(unit, &mut part, frame, &context.stop)?;
            progress
                .advance((part.is_finished() && !self.proven.contains_key(&unit)).into(), frame.len() as u64);
            pending += trunk.pending(&part);
            if pending > MAX_NODES {
                return Err(Error::failure(format!("more than {MAX_NODES} nodes wait for their proof")));
            } else if !part.is_finished() {
                unfinished.insert(unit, part);
            } else if let Some(new) = part.finish()
                && self.proven.get(&unit).is_none_or(|old| new.threshold < old.threshold)
            {
                self.proven.insert(unit, new);
            }
        }
        match unfinished.keys().next() {
            Some(unit) => Err(Error::failure(format!("it ends before unit {unit} is proven"))),
            None => Ok(()),
        }
    }

    /// What the certificates prove together. It fails unless they cover every unit.
    pub fn conclude(self) -> Result<Theorem> {
        let trunk = self.trunk.ok_or_else(|| Error::input("there is no certificate to check"))?;
        Theorem::conclude(trunk.statement(), &trunk.hash, trunk.units(), &self.proven)
    }
}
