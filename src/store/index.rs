//! The index on (n, z_D, gap): for each value, the blocks that hold it, with counts.
//!
//! Each block's card is written with the block. When a size is complete the cards are inverted, once. For an
//! unfinished size a reader inverts them in memory.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::db::{CODING, Commit, Db};
use super::fault::damaged;
use super::key::Key;
use super::records::{BlockId, Card, Directory, Extent, Size, ValueCount};
use crate::model::Value;
use crate::{Error, Result, Stop};

pub(crate) struct Index<'a> {
    db: &'a Db,
    n: u8,
    pub directory: Directory,
    /// `None` if they are to be read from the store.
    postings: Option<FxHashMap<Value, Postings>>,
}

/// Pairs of numbers: the step from the last block's place in the directory, and a count.
#[derive(Default)]
struct Postings {
    bytes: Vec<u8>,
    last_place: u64,
    classes: u64,
}

impl<'a> Index<'a> {
    pub(super) fn empty(db: &'a Db) -> Self {
        Self { db, n: 0, directory: Directory::default(), postings: Some(FxHashMap::default()) }
    }

    pub(super) fn stored(db: &'a Db, size: &Size) -> Result<Self> {
        Self { db, n: size.n, directory: db.get(Key::Directory(size.n))?, postings: None }.checked(size)
    }

    pub(super) fn from_cards(db: &'a Db, size: &Size, stop: &Stop) -> Result<Self> {
        let (mut blocks, mut postings) = (Vec::new(), FxHashMap::<Value, Postings>::default());
        let first = BlockId { unit: 0, number: 0 };
        db.each((Key::Card(size.n, first), Key::Card(size.n + 1, first)), |key, card: Card| {
            let Key::Card(_, id) = key else { return Ok(()) };
            let place = blocks.len() as u64;
            for tally in &card.tallies {
                let list = postings.entry(tally.value()).or_default();
                bincode::encode_into_std_write(
                    (place - list.last_place, tally.classes),
                    &mut list.bytes,
                    CODING,
                )
                .map_err(|error| Error::failure(format!("cannot encode the index: {error}")))?;
                list.last_place = place;
                list.classes += tally.classes;
            }
            blocks.push(Extent { id, classes: card.classes(), capacities: card.capacities });
            stop.check()
        })?;
        let mut tallies: Vec<_> =
            postings.iter().map(|(&value, list)| ValueCount::new(value, list.classes)).collect();
        tallies.sort_unstable_by_key(ValueCount::rank);
        Self { db, n: size.n, directory: Directory { blocks, tallies }, postings: Some(postings) }
            .checked(size)
    }

    fn checked(self, size: &Size) -> Result<Self> {
        let classes: u64 = self.directory.blocks.iter().map(|block| block.classes).sum();
        if classes != size.classes {
            let cause = format_args!("the index of n = {} has {classes} of {} classes", size.n, size.classes);
            return Err(damaged(self.db.folder(), cause));
        }
        Ok(self)
    }

    fn built(&self) -> impl Iterator<Item = (Key, &[u8])> {
        self.postings.iter().flatten().map(|(&value, list)| (Key::Postings(self.n, value), &*list.bytes))
    }

    /// Adds an index that was made from the cards to a commit.
    pub(super) fn put(&self, commit: &mut Commit) -> Result<()> {
        self.built().for_each(|(key, bytes)| commit.put_bytes(key, bytes));
        commit.put(Key::Directory(self.n), &self.directory)
    }

    /// Checks that an index that was made from the cards is the stored one.
    pub(super) fn compare_with_stored(&self) -> Result<()> {
        let differs = |key| Err(damaged(self.db.folder(), format_args!("{key} disagrees with the blocks")));
        if self.db.get::<Directory>(Key::Directory(self.n))? != self.directory {
            return differs(Key::Directory(self.n));
        }
        for (key, bytes) in self.built() {
            if !self.db.read(key, |stored| Some(stored == bytes))? {
                return differs(key);
            }
        }
        Ok(())
    }

    /// For each block of the directory, how many of its classes have one of `values`.
    pub fn counts(&self, values: &[Value]) -> Result<Vec<u64>> {
        let zeros = || vec![0; self.directory.blocks.len()];
        let share = values.len().div_ceil(4 * rayon::current_num_threads()).max(1);
        let sums = values.par_chunks(share).map(|values| {
            let mut counts = zeros();
            for &value in values {
                match &self.postings {
                    Some(built) => _ = built.get(&value).and_then(|list| add(&list.bytes, &mut counts)),
                    None => self.db.read(Key::Postings(self.n, value), |bytes| add(bytes, &mut counts))?,
                }
            }
            Ok(counts)
        });
        sums.try_reduce(zeros, |a, b| Ok(a.iter().zip(b).map(|(a, b)| a + b).collect()))
    }
}

fn add(mut postings: &[u8], counts: &mut [u64]) -> Option<()> {
    let mut place = 0usize;
    while !postings.is_empty() {
        let ((step, count), read): ((u32, u32), _) = bincode::decode_from_slice(postings, CODING).ok()?;
        place += step as usize;
        *counts.get_mut(place)? += u64::from(count);
        postings = &postings[read..];
    }
    Some(())
}
