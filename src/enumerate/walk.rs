//! The top of the family walk: it splits a unit into patches, which the kernel finishes.

use super::dominance::Dominance;
use super::groups::Groups;
use super::region::{MostEven, Region};
use super::units::Unit;
use crate::vector::bits;
use crate::vector::patch::Patch;
use crate::{Backend, Result, Stop};

/// Pivots by the fast rule before Bland's takes over. The fast rule seldom needs ten, but it can cycle.
const PATIENCE: u8 = 40;

/// The walk of one size. It can be shared between threads, each of which takes a unit at a time.
#[derive(Clone, Debug)]
pub struct Walk {
    root: Region,
    pub(super) backend: Backend,
    pub(super) stop: Stop,
    pub(super) patience: u8,
    reversed: bool,
}

/// A region that is small enough for the kernel.
pub(super) struct Piece {
    /// The open coalitions, by lane.
    pub lanes: Vec<u16>,
    pub groups: Groups,
    pub patch: Patch,
}

impl Walk {
    /// The walk for `n` items, from 1 to 10.
    pub fn new(n: usize, backend: Backend, stop: &Stop) -> Result<Self> {
        let root = Region::root(Dominance::of(n)?);
        Ok(Self { root, backend, stop: stop.clone(), patience: PATIENCE, reversed: false })
    }

    /// The same walk by another tree: it branches on other coalitions, and in another order.
    pub fn reordered(self) -> Self {
        Self { reversed: !self.reversed, ..self }
    }

    /// The same walk, on the rules that cannot cycle from the first pivots on. It is for testing those.
    pub fn impatient(self) -> Self {
        Self { patience: 1, ..self }
    }

    /// The number of items.
    pub fn n(&self) -> usize {
        self.root.dominance.n
    }

    pub(super) fn pieces(&self, unit: &Unit, mut take: impl FnMut(&Piece) -> Result<()>) -> Result<()> {
        let mut regions = Vec::from_iter(unit.region(&self.root)?);
        while let Some(region) = regions.pop() {
            self.stop.check()?;
            match self.branching(&region) {
                Some(coalition) => regions.extend(region.split(coalition).into_iter().flatten()),
                None => take(&self.piece(&region))?,
            }
        }
        Ok(())
    }

    /// Where to split a region that is too large, unless it is one family.
    fn branching(&self, region: &Region) -> Option<u16> {
        match (region.is_small(), self.reversed) {
            (true, _) => None,
            (false, false) => self.backend.run(MostEven(region)),
            (false, true) => region.open.iter().min_by_key(|&coalition| self.lopsidedness(coalition)),
        }
    }

    /// How far from half a coalition is under the weights 1, 2, 3, …. Taking the nearest first needs the
    /// fewest pivots.
    fn lopsidedness(&self, coalition: u16) -> usize {
        let weight: usize = bits(coalition).map(|voter| voter + 1).sum();
        (4 * weight).abs_diff((self.n() + 1) * (self.n() + 2))
    }

    fn piece(&self, region: &Region) -> Piece {
        let dominance = region.dominance;
        let mut lanes: Vec<u16> = region.open.iter().collect();
        lanes.sort_by_cached_key(|&coalition| self.lopsidedness(coalition));
        if self.reversed {
            lanes.chunks_mut(8).for_each(<[u16]>::reverse);
        }
        let settles = |short: u16, other: u16| dominance.settled_by(short).contains(other);
        let patch = Patch::new(dominance.n, region.tableau, &lanes, &region.short, settles);
        Piece { groups: Groups::new(region, &lanes), lanes, patch }
    }
}
