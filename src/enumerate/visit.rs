//! The families of a unit, one at a time, with their weights and swings.

use super::dominance::Set;
use super::groups::numbered;
use super::leaf::Leaf;
use super::{MAX_ITEMS, Unit, Walk};
use crate::Result;
use crate::model::Family;
use crate::vector::bits;
use crate::vector::simd::{Job, Simd};
use crate::vector::tableau::LIMIT;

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
        let mut leaves = Vec::new();
        self.pieces(unit, |piece| {
            self.collect(piece, &mut leaves);
            for leaves in leaves.chunks(4096) {
                self.stop.check()?;
                self.backend.run(Show { n: self.n(), lanes: &piece.lanes, leaves, visit });
            }
            Ok(())
        })
    }
}

struct Show<'a> {
    n: usize,
    lanes: &'a [u16],
    leaves: &'a [Leaf],
    visit: &'a mut dyn FnMut(&Visit),
}

impl Job for Show<'_> {
    type Output = ();

    /// Starts from the family in which every coalition is long, and then moves from family to family by
    /// the few coalitions on which they differ.
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let (n, Some(first)) = (self.n, self.leaves.first()) else { return };
        let mut sides = Sides { short: Set::default(), swings: [0; 16] };
        sides.swings[n] = -(1 << n >> 1);
        let weights = first.family(n).weights;
        let mut sums = [0; 1 << MAX_ITEMS];
        sides.flip(0);
        for coalition in 1usize..1 << n {
            sums[coalition] =
                sums[coalition & (coalition - 1)] + weights[coalition.trailing_zeros() as usize];
            if sums[coalition] <= first.rows[LIMIT] as u16 {
                sides.flip(coalition as u16);
            }
        }
        let mut long = first.long;
        for leaf in self.leaves {
            for lane in bits(long ^ leaf.long) {
                sides.flip(self.lanes[lane]);
            }
            long = leaf.long;
            (self.visit)(&Visit {
                weights: leaf.family(n).weights,
                regular: leaf.is_regular(n),
                swings: std::array::from_fn(|voter| if voter <= n { sides.swings[voter] as u16 } else { 0 }),
                members: numbered(leaf.members(n).functions()),
                short: sides.short.0,
            });
        }
    }
}

/// The short coalitions, and for each voter how many more of them lack it than hold it.
struct Sides {
    short: Set,
    swings: [i16; 16],
}

impl Sides {
    #[inline(always)]
    fn flip(&mut self, coalition: u16) {
        let step = if self.short.contains(coalition) { -1 } else { 1 };
        self.short.0[usize::from(coalition / 64)] ^= 1 << (coalition % 64);
        for voter in 0..16 {
            self.swings[voter] += if coalition & 1 << voter == 0 { step } else { -step };
        }
    }
}
