//! Values, their notation and their rules.

mod block;
mod class;
mod entry;
mod family;
mod game;
mod label;
mod number;
mod range;
mod shard;

pub(crate) use block::Block;
pub use class::Class;
pub use entry::Entry;
#[doc(hidden)]
pub use family::{Family, Member};
pub use game::Game;
#[doc(hidden)]
pub use label::{Label, Value};
pub use number::Fraction;
pub use number::parse_exact;
pub use range::Range;
pub use shard::Shard;
