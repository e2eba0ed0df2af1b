//! What a trunk and its units prove together.

use std::collections::BTreeMap;

use itertools::Itertools;
use sha2::{Digest, Sha256};

use super::part::{Proven, hex};
use super::statement::Statement;
use crate::model::Entry;
use crate::{Error, Result};

/// The answer to a search, proven by a certificate. [`Findings`](crate::search::Findings) has its rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Theorem {
    pub(crate) statement: Statement,
    classes: Vec<Entry>,
    nodes: u64,
    hash: String,
}

impl Theorem {
    /// Confirms that each of the trunk's `units` is proven, and for all the gaps that the answer is about.
    pub(crate) fn conclude(
        statement: Statement,
        trunk: &str,
        units: usize,
        proven: &BTreeMap<usize, Proven>,
    ) -> Result<Self> {
        let missing = (0..units).filter(|unit| !proven.contains_key(unit)).collect_vec();
        if let Some(first) = missing.first() {
            return Err(Error::failure(format!(
                "every step holds, but nothing is proven: {} of {units} units are missing, from unit {first} on; \
                 give the certificates of all shards, each from a search that finished",
                missing.len()
            )));
        }
        let all = || proven.values().flat_map(|unit| &unit.classes);
        // No gap is negative. So with no class at all, the proof must have covered every gap from 0.
        let least = statement.min_gap.or_else(|| all().map(Entry::gap).max()).unwrap_or_default();
        if let Some((unit, _)) = proven.iter().find(|(_, unit)| !unit.threshold.admits(least)) {
            return Err(Error::failure(format!(
                "every step holds, but nothing is proven: unit {unit} leaves out gaps of {least}; \
                 certify the search with --min-gap in place of --max"
            )));
        }
        let classes = all().filter(|class| class.gap() >= least).cloned().sorted().dedup().collect();
        let nodes = proven.values().fold(0u64, |nodes, unit| nodes.saturating_add(unit.nodes));
        let lines = [trunk].into_iter().chain(proven.values().map(|unit| unit.hash.as_str()));
        let hash = hex(lines.fold(Sha256::new(), |hash, line| hash.chain_update(line).chain_update("\n")));
        Ok(Self { statement, classes, nodes, hash })
    }

    /// The classes, sorted by label.
    pub fn classes(&self) -> &[Entry] {
        &self.classes
    }

    /// The exact statement that is proven.
    pub fn claim(&self) -> String {
        self.statement.claim(&self.classes)
    }

    /// The nodes in the proofs of the units.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// A SHA-256 that names the proof. It does not depend on the order of the units, or on how they were shared out.
    pub fn hash(&self) -> &str {
        &self.hash
    }
}
