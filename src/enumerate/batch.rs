//! The form in which a unit's classes leave the engine.

use crate::model::{Family, Label, Member, Value};

/// Some thousand families' worth of classes, all of one size.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    /// The regular families, in the order of the walk. Their labels are read off their weights.
    pub families: Vec<Family>,
    /// For each family and member number, a position in `values`.
    /// It is [`Batch::ABSENT`] for just the members that [`Family::classes`] leaves out.
    pub codes: Vec<[u16; Member::LIMIT]>,
    /// The classes of irregular families, each with its position in `values`.
    pub explicit: Vec<(Label, u16)>,
    /// Distinct values, in no particular order. Some may be unused.
    pub values: Vec<Value>,
}

impl Batch {
    /// The code of a member that is no class.
    pub const ABSENT: u16 = u16::MAX;
}
