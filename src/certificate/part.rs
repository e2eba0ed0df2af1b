//! The parts of a certificate: the trunk, which proves that the units cover all classes, and the units.

use std::io::Read;

use itertools::Itertools;
use sha2::{Digest, Sha256};

use super::bytes::{Bytes, Frames, Refusal};
use super::statement::{Statement, Threshold};
use super::steps::{Rules, tag};
use crate::model::Entry;
use crate::{Error, Result, Stop};

/// The most units, and the most nodes that wait in them or in unfinished parts. A node takes up to 4 KiB.
pub(super) const MAX_NODES: usize = 1 << 17;

/// A trunk that holds.
pub(crate) struct Trunk {
    rules: Rules,
    threshold: Threshold,
    /// For each unit, the nodes that were left to it.
    units: Vec<Vec<u64>>,
    /// The SHA-256 of its bytes, which start with the statement.
    pub hash: String,
}

/// The check of one part, as far as it has come.
pub(crate) struct PartCheck {
    /// The nodes that are still to be proven. Each step is about the last.
    pending: Vec<u64>,
    threshold: Threshold,
    classes: Vec<Entry>,
    nodes: u64,
    steps: u64,
    hash: Sha256,
}

/// A unit that holds: `classes` are, in order, all of its classes whose gap the threshold admits.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Proven {
    pub threshold: Threshold,
    pub classes: Vec<Entry>,
    pub nodes: u64,
    pub hash: String,
}

pub(super) fn hex(hash: Sha256) -> String {
    format!("{:02x}", hash.finalize().iter().format(""))
}

impl Trunk {
    /// Checks the start of a certificate.
    pub fn check(bytes: impl Read, stop: &Stop) -> Result<Self> {
        Self::read(&mut Frames::new(bytes)?, stop)
    }

    pub(super) fn read(frames: &mut Frames<impl Read>, stop: &Stop) -> Result<Self> {
        let unfinished = || Error::failure("its trunk is unfinished");
        let Some((0, first)) = frames.next()? else { return Err(unfinished()) };
        let mut bytes = Bytes(first);
        let heading = Statement::read(&mut bytes).and_then(|heading| match bytes.small()? as usize {
            units @ 1..=MAX_NODES => Ok((heading, units)),
            _ => Err("the number of units is out of range"),
        });
        let ((statement, threshold), units) =
            heading.map_err(|fault| Error::failure(format!("its statement is damaged: {fault}")))?;
        let (rules, mut units) = (Rules::new(statement), vec![Vec::new(); units]);
        let roots = (statement.min_z_d..=statement.n as u32).flat_map(|k| rules.root(k));
        let (mut part, mut left) = (PartCheck::new(roots.collect(), threshold), 0);
        part.hash.update(&first[..first.len() - bytes.0.len()]);
        let mut leave = |unit: usize, node: &[u64]| {
            left += 1;
            let unit = units.get_mut(unit).filter(|_| left <= MAX_NODES).ok_or("there are too many units")?;
            unit.extend(node);
            Ok(())
        };
        part.follow(&rules, "the trunk", bytes.0, Some(&mut leave), stop)?;
        while !part.is_finished() {
            let Some((0, frame)) = frames.next()? else { return Err(unfinished()) };
            part.follow(&rules, "the trunk", frame, Some(&mut leave), stop)?;
        }
        Ok(Self { rules, threshold, units, hash: hex(part.hash) })
    }

    pub fn statement(&self) -> Statement {
        self.rules.statement
    }

    pub fn units(&self) -> usize {
        self.units.len()
    }

    /// Begins the check of a unit that exists.
    pub fn begin(&self, unit: usize) -> PartCheck {
        PartCheck::new(self.units[unit].clone(), self.threshold)
    }

    /// Checks the next frame of a unit.
    pub fn advance(&self, unit: usize, part: &mut PartCheck, frame: &[u8], stop: &Stop) -> Result<()> {
        part.follow(&self.rules, &format!("unit {unit}"), frame, None, stop)
    }

    /// How many nodes wait in a part.
    pub(super) fn pending(&self, part: &PartCheck) -> usize {
        part.pending.len() / self.rules.words()
    }
}

/// Takes a node that the trunk leaves to a unit.
type Leave<'a> = Option<&'a mut dyn FnMut(usize, &[u64]) -> Result<(), Refusal>>;

impl PartCheck {
    fn new(pending: Vec<u64>, threshold: Threshold) -> Self {
        Self { pending, threshold, classes: Vec::new(), nodes: 0, steps: 0, hash: Sha256::new() }
    }

    pub fn is_finished(&self) -> bool {
        self.pending.is_empty()
    }

    /// What a unit has proven, if it is finished.
    pub fn finish(self) -> Option<Proven> {
        let Self { pending, threshold, mut classes, nodes, hash, .. } = self;
        classes.retain(|class| threshold.admits(class.gap()));
        classes.sort_unstable();
        pending.is_empty().then(|| Proven { threshold, classes, nodes, hash: hex(hash) })
    }

    fn follow(
        &mut self,
        rules: &Rules,
        name: &str,
        frame: &[u8],
        mut leave: Leave,
        stop: &Stop,
    ) -> Result<()> {
        self.hash.update(frame);
        let mut bytes = Bytes(frame);
        while !bytes.0.is_empty() {
            stop.check()?;
            self.steps += 1;
            self.step(rules, &mut bytes, &mut leave).map_err(|fault| {
                Error::failure(format!("step {} of {name} does not hold: {fault}", self.steps))
            })?;
        }
        Ok(())
    }

    fn step(&mut self, rules: &Rules, bytes: &mut Bytes, leave: &mut Leave) -> Result<(), Refusal> {
        let step = bytes.byte()?;
        // Lemma 7. The trunk proves one threshold for all units, so only they may raise it.
        if step == tag::RAISE && leave.is_none() {
            self.threshold = self.threshold.max(Threshold { gap: bytes.fraction()?, strict: bytes.flag()? });
            return Ok(());
        }
        let last = self.pending.len().checked_sub(rules.words()).ok_or("its part is already finished")?;
        let mut node = rules.view(&mut self.pending[last..], self.threshold);
        let remains = match (step, leave) {
            (tag::BRANCH, _) => {
                let pattern = bytes.pattern(rules.statement.n)?;
                if !node.is_open(pattern) {
                    return Err("it branches on a pattern that is decided");
                }
                self.pending.extend_from_within(last..);
                let (second, first) = self.pending[last..].split_at_mut(rules.words());
                rules.view(first, self.threshold).decide(pattern, true);
                rules.view(second, self.threshold).decide(pattern, false);
                self.nodes += 2;
                true
            }
            (tag::LEAF, None) => {
                self.classes.extend(node.leaf()?);
                false
            }
            (tag::UNIT, Some(leave)) => {
                leave(bytes.small()? as usize, &self.pending[last..])?;
                false
            }
            _ => node.conclude(step, bytes)?,
        };
        if !remains {
            self.pending.truncate(last);
        }
        Ok(())
    }
}
