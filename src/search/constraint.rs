//! The constraints of the linear program of the lengths.

use super::steps::Combination;
use super::tableau::CONSTANT;
use crate::vector::LANES;

/// The lane of the capacity.
pub(super) const CAPACITY: usize = CONSTANT - 1;
/// The lanes of the slacks.
pub(super) const SLACKS: u16 = (1 << CAPACITY) - 1;
/// Marks a pattern that does not fit in the list of decisions.
pub(super) const UNFIT: u32 = 1 << 16;

/// A constraint, by its slack. The bits of the lanes [`CAPACITY`] and [`CONSTANT`] stand for L and 1.
#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub plus: u16,
    pub minus: u16,
    /// If set, the slack is `plus` × L − `minus` × the total length.
    pub is_volume: bool,
}

impl Constraint {
    /// An item is no shorter than the next, and the last no shorter than 1.
    #[inline(always)]
    pub fn order(n: usize, item: usize) -> Self {
        Self { plus: 1 << item, minus: 1 << if item + 1 < n { item + 1 } else { CONSTANT }, is_volume: false }
    }

    #[inline(always)]
    pub fn decision(decision: u32) -> Self {
        let (pattern, capacity) = (decision as u16, 1 << CAPACITY);
        let (plus, minus) =
            if decision & UNFIT == 0 { (capacity, pattern) } else { (pattern, capacity | 1 << CONSTANT) };
        Self { plus, minus, is_volume: false }
    }
}

/// The constraints of the basis, each as often as its slack occurs in `row`, and one more constraint.
/// Those on the order of the lengths are left out, since the checker finds their multipliers itself.
pub(super) fn combination(
    basis: &[Constraint; LANES],
    row: [i32; LANES],
    last: (Constraint, u32),
) -> Combination {
    let mut combination = Combination::default();
    let basis = basis[..CAPACITY].iter().zip(row).map(|(&rule, entry)| (rule, entry.unsigned_abs()));
    basis.chain([last]).for_each(|(Constraint { plus, minus, is_volume }, multiplier)| {
        let Combination { volume, terms, count } = &mut combination;
        if is_volume {
            volume.0 += u64::from(plus) * u64::from(multiplier);
            volume.1 += u64::from(minus) * u64::from(multiplier);
        } else {
            terms[*count % LANES] = (((plus | minus) & SLACKS).into(), multiplier);
            *count += usize::from((multiplier != 0) & ((plus | minus) >> CAPACITY & 1 == 1));
        }
    });
    combination
}
