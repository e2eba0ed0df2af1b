//! Published values, to compare a store with.
//!
//! Kartak, Kurz, Ripatti and Scheithauer, "Minimal proper non-IRUP instances of the one-dimensional cutting
//! stock problem" (2015).

use crate::model::Fraction;

/// Table 1: the classes of 8 items with z_D = 1, 2, …, 8.
pub(crate) const CLASSES_OF_8_BY_Z_D: [u64; 8] = [1, 1_363_847, 1_277_944, 56_895, 1992, 103, 8, 1];

/// A row of Table 2.
#[derive(Clone, Copy)]
pub(crate) struct PaperRow {
    pub classes: Option<u64>,
    pub largest_gap: Fraction,
    /// How many classes have that gap. `None` where the gap is only the largest that the authors found.
    pub attained_by: Option<u64>,
}

const fn row(classes: Option<u64>, above: i64, below: i64, attained_by: Option<u64>) -> PaperRow {
    PaperRow { classes, largest_gap: Fraction::new_raw(above, below), attained_by }
}

/// Table 2, for n = 1, 2, …, 14.
pub(crate) const BY_SIZE: [PaperRow; 14] = [
    row(Some(1), 0, 1, Some(1)),
    row(Some(2), 0, 1, Some(2)),
    row(Some(5), 1, 2, Some(1)),
    row(Some(17), 2, 3, Some(1)),
    row(Some(92), 3, 4, Some(2)),
    row(Some(994), 7, 8, Some(1)),
    row(Some(28_262), 16, 17, Some(1)),
    row(Some(2_700_791), 38, 39, Some(1)),
    row(Some(990_331_318), 103, 104, Some(2)),
    row(None, 1, 1, Some(365)),
    row(None, 126, 125, Some(6)),
    row(None, 31, 30, None),
    row(None, 53, 50, None),
    row(None, 17, 16, None),
];
