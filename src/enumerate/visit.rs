//! The families of a unit, one at a time, with their weights and swings.

use super::MAX_ITEMS;
use super::dominance::CoalitionSet;
use super::groups::numbered;
use super::leaf::Leaf;
use super::region::Region;
use super::units::Unit;
use super::walk::Walk;
use crate::Result;
use crate::model::Family;
use crate::vector::{bits, dispatch, kernel};

/// One family.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    /// n + 1 rising weights that represent it, then zeros. No coalition has exactly half.
    pub weights: [u16; Family::MAX_VOTERS],
    /// Whether the weights give each member's least representation, and are equal just for alike voters.
    pub regular: bool,
    /// Half of each voter's swings: those that it has in every member that keeps it.
    pub swings: [u16; Family::MAX_VOTERS],
    /// A mask of the member numbers that are distinct threshold functions.
    pub members: u32,
    /// Bit `s` says whether coalition `s` of the n lighter voters is short.
    pub short: [u64; 1 << MAX_ITEMS >> 6],
}

impl Walk {
    /// Shows every family of a unit to `visit`.
    pub fn families(&self, unit: &Unit, visit: &mut dyn FnMut(&Visit)) -> Result<()> {
        self.region(unit)?.map_or(Ok(()), |region| self.families_in(&region, visit))
    }

    /// Shows every family of a region to `visit`.
    pub fn families_in(&self, region: &Region, visit: &mut dyn FnMut(&Visit)) -> Result<()> {
        let mut leaves = Vec::new();
        self.subtrees(Some(region.clone()), |subtree| {
            self.collect(subtree, &mut leaves);
            for leaves in leaves.chunks(4096) {
                self.stop.check()?;
                dispatch!(self.backend, simd => kernel!(simd, show(self.n(), &subtree.lanes, leaves, visit)));
            }
            Ok(())
        })
    }
}

/// Starts from the family in which every coalition is long, and then moves from family to family by
/// the few coalitions on which they differ.
#[inline(always)]
fn show(n: usize, lanes: &[u16], leaves: &[Leaf], visit: &mut dyn FnMut(&Visit)) {
    let Some(first) = leaves.first() else { return };
    let mut counted = Swings { short: CoalitionSet::default(), swings: [0; 16] };
    counted.swings[n] = -(1 << n >> 1);
    let weights = first.family(n).weights;
    let mut sums = [0; 1 << MAX_ITEMS];
    counted.flip(0);
    for coalition in 1usize..1 << n {
        sums[coalition] = sums[coalition & (coalition - 1)] + weights[coalition.trailing_zeros() as usize];
        if sums[coalition] <= first.limit() {
            counted.flip(coalition as u16);
        }
    }
    let mut long = first.long;
    for leaf in leaves {
        for lane in bits(long ^ leaf.long) {
            counted.flip(lanes[lane]);
        }
        long = leaf.long;
        visit(&Visit {
            weights: leaf.family(n).weights,
            regular: leaf.is_regular(n),
            swings: std::array::from_fn(|voter| if voter <= n { counted.swings[voter] as u16 } else { 0 }),
            members: numbered(leaf.members(n).functions()),
            short: counted.short.0,
        });
    }
}

/// The short coalitions, and for each voter how many more of them lack it than hold it.
struct Swings {
    short: CoalitionSet,
    swings: [i16; 16],
}

impl Swings {
    #[inline(always)]
    fn flip(&mut self, coalition: u16) {
        let step = if self.short.contains(coalition) { -1 } else { 1 };
        self.short.0[usize::from(coalition / 64)] ^= 1 << (coalition % 64);
        for voter in 0..16 {
            self.swings[voter] += if coalition & 1 << voter == 0 { step } else { -step };
        }
    }
}
