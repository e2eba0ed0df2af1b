//! Keys. Their numbers are big-endian, so that byte order is logical order.

use std::fmt;

use super::records::BlockId;
use crate::model::Value;

/// The name of a record. The first field, if any, is the number of items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Body(u8, BlockId),
    Card(u8, BlockId),
    Directory(u8),
    /// A chunk of a saved search: the search's place in the catalog, and the chunk's number.
    Found(u32, u32),
    Catalog,
    Postings(u8, Value),
    Unit(u8, u32),
}

impl Key {
    pub fn to_bytes(self) -> Vec<u8> {
        let block = |id: BlockId| [id.unit.to_be_bytes(), id.number.to_be_bytes()].concat();
        match self {
            Self::Body(n, id) => [&[b'b', n][..], &block(id)].concat(),
            Self::Card(n, id) => [&[b'c', n][..], &block(id)].concat(),
            Self::Directory(n) => vec![b'd', n],
            Self::Found(search, chunk) => [&b"f"[..], &search.to_be_bytes(), &chunk.to_be_bytes()].concat(),
            Self::Catalog => vec![b'm'],
            Self::Postings(n, Value { z_d, z_c }) => {
                [&[b'p', n, z_d][..], &z_c.0.to_be_bytes(), &z_c.1.to_be_bytes()].concat()
            }
            Self::Unit(n, unit) => [&[b'u', n][..], &unit.to_be_bytes()].concat(),
        }
    }

    /// Reads the two kinds of key that are listed by range.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let number = |bytes: &[u8]| bytes.try_into().ok().map(u32::from_be_bytes);
        match *bytes {
            [b'c', n, ref rest @ ..] => {
                let (unit, block) = rest.split_at_checked(4)?;
                Some(Self::Card(n, BlockId { unit: number(unit)?, number: number(block)? }))
            }
            [b'u', n, ref rest @ ..] => Some(Self::Unit(n, number(rest)?)),
            _ => None,
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Body(n, id) => write!(out, "block {} of unit {} of n = {n}", id.number, id.unit),
            Self::Card(n, id) => write!(out, "the card of {}", Self::Body(n, id)),
            Self::Directory(n) => write!(out, "the directory of n = {n}"),
            Self::Found(search, chunk) => write!(out, "chunk {chunk} of saved search {search}"),
            Self::Catalog => write!(out, "the catalog"),
            Self::Postings(n, value) => {
                write!(out, "the index entry of n = {n}, z_D = {}, z_C = {}", value.z_d, value.z_c())
            }
            Self::Unit(n, unit) => write!(out, "the record of unit {unit} of n = {n}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn byte_order_is_logical_order(a in (8..10u8, 250..260u32, 0..70_000u32), b in (8..10u8, 250..260u32, 0..70_000u32)) {
            let card = |(n, unit, number)| Key::Card(n, BlockId { unit, number });
            prop_assert_eq!(card(a).to_bytes().cmp(&card(b).to_bytes()), a.cmp(&b));
            for key in [card(a), Key::Unit(a.0, a.2)] {
                prop_assert_eq!(Key::from_bytes(&key.to_bytes()), Some(key));
            }
        }
    }
}
