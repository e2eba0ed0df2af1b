//! Instances without the integer round-up property: building them, and Kartak's test as a row.

mod construction;
mod formulas;
mod kartak;

pub use construction::{Construction, MAX_MEMBERS, member_columns};
pub use kartak::KartakTest;
