//! The small records. Their fields, in this order, are the format: see `schema/store.md`.

use serde::{Deserialize, Serialize};

use super::scope::Scope;
use crate::model::Value;

/// The largest size that can be enumerated into a store.
pub(crate) const MAX_ITEMS: usize = 9;

/// What the store holds. Every commit rewrites it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Catalog {
    pub commits: u64,
    /// By rising n.
    pub sizes: Vec<Size>,
    /// In the order in which they were saved.
    pub searches: Vec<SavedSearch>,
}

impl Catalog {
    pub fn size(&self, n: usize) -> Option<&Size> {
        self.sizes.iter().find(|size| size.n() == n)
    }

    /// Puts `size` in its place, over an older record of it.
    pub fn set(&mut self, size: Size) {
        self.sizes.retain(|other| other.n != size.n);
        self.sizes.push(size);
        self.sizes.sort_unstable_by_key(|size| size.n);
    }
}

/// How far the enumeration of the classes with n items is.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Size {
    pub(super) n: u8,
    /// A hash of the names of the units. Parts with another one do not fit these.
    pub(super) unit_list: u64,
    pub(super) units: u32,
    /// The M of the last `--shard I/M` that worked on it, by which missing shards are named.
    pub(super) shards: u32,
    pub(super) units_done: u32,
    pub(super) classes: u64,
    pub(super) digest: u64,
    /// All units are done, and the index is written.
    pub(super) complete: bool,
}

impl Size {
    pub(super) fn empty(n: u8, unit_list: u64, units: u32, shards: u32) -> Self {
        Self { n, unit_list, units, shards, units_done: 0, classes: 0, digest: 0, complete: false }
    }

    /// The number of items.
    pub fn n(&self) -> usize {
        self.n.into()
    }

    /// The number of classes stored so far.
    pub fn classes(&self) -> u64 {
        self.classes
    }

    /// Whether every class is stored.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The sum of the hashes of all classes, once the size is complete. It is the same for every run.
    pub fn digest(&self) -> Option<u64> {
        self.complete.then_some(self.digest)
    }

    pub(crate) fn progress(&self) -> String {
        format!("{} of {} units are done, with {} classes", self.units_done, self.units, self.classes)
    }
}

/// The mark that a unit is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Done {
    pub blocks: u32,
    pub classes: u64,
    pub digest: u64,
}

impl Done {
    pub fn add_block(&mut self, classes: u64, digest: u64) {
        self.blocks += 1;
        self.classes += classes;
        self.digest = self.digest.wrapping_add(digest);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct BlockId {
    pub unit: u32,
    pub number: u32,
}

/// How many classes have one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ValueCount {
    z_d: u8,
    z_c: (u16, u16),
    pub classes: u64,
}

impl ValueCount {
    pub fn new(value: Value, classes: u64) -> Self {
        Self { z_d: value.z_d, z_c: value.z_c, classes }
    }

    pub fn value(&self) -> Value {
        Value { z_d: self.z_d, z_c: self.z_c }
    }

    /// The order in which values are stored, where nothing else decides.
    pub fn rank(&self) -> impl Ord + use<> {
        (self.z_d, self.z_c)
    }
}

/// A block's entry in the index, and the meaning of its codes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Card {
    /// The least and the greatest.
    pub capacities: (u16, u16),
    /// Code c stands for the value at position c − 1.
    pub tallies: Vec<ValueCount>,
}

impl Card {
    pub fn classes(&self) -> u64 {
        self.tallies.iter().map(|tally| tally.classes).sum()
    }
}

/// The blocks and the values of one size.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Directory {
    /// In store order.
    pub blocks: Vec<Extent>,
    pub tallies: Vec<ValueCount>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Extent {
    pub id: BlockId,
    pub classes: u64,
    pub capacities: (u16, u16),
}

/// A saved search.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SavedSearch {
    pub scope: Scope,
    pub classes: u64,
    pub digest: u64,
}
