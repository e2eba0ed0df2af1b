//! The families of a unit by their weights alone.

use super::groups::numbered;
use super::leaf::Leaf;
use super::units::Unit;
use super::walk::Walk;
use crate::minimum::least_lengths;
use crate::model::Family;
use crate::{Backend, Result};

/// One family, as the optimal vertex of its linear program, scaled to be whole.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    /// Weights that represent the family. No coalition has exactly half. Only if the family is regular is the
    /// total sure to be odd, and can labels be read off.
    pub family: Family,
    /// Whether the weights give each member's least representation, and are equal just for alike voters.
    pub regular: bool,
    /// A mask of the member numbers that are distinct threshold functions.
    pub members: u32,
}

impl Vertex {
    /// The quota and the rising weights of the minimal representation of the family itself, as a game.
    ///
    /// # Panics
    /// If the family is irregular and has more than 10 voters.
    pub fn decisive_game(&self, backend: Backend) -> (u16, [u16; Family::MAX_VOTERS]) {
        let weights = &self.family.weights[..=self.family.n.into()];
        let half = weights.iter().sum::<u16>() / 2;
        if self.regular {
            return (half + 1, self.family.weights);
        }
        let lengths: Vec<i64> = weights.iter().map(|&weight| weight.into()).collect();
        let (capacity, least) = least_lengths(backend, half.into(), &lengths, 0);
        (
            capacity as u16 + 1,
            std::array::from_fn(|voter| least.get(voter).map_or(0, |&weight| weight as u16)),
        )
    }
}

impl Walk {
    /// Gives every family of a unit to `sink`, some thousand at a time, in the order of [`Walk::classify`].
    pub fn vertices(&self, unit: &Unit, sink: &mut dyn FnMut(&[Vertex]) -> Result<()>) -> Result<()> {
        let (n, mut leaves, mut vertices) = (self.n(), Vec::new(), Vec::new());
        let vertex = |leaf: &Leaf| Vertex {
            family: leaf.family(n),
            regular: leaf.is_regular(n),
            members: numbered(leaf.members(n).functions()),
        };
        self.subtrees(self.region(unit)?, |subtree| {
            self.collect_sorted(subtree, &mut leaves);
            vertices.clear();
            vertices.extend(leaves.iter().map(vertex));
            sink(&vertices)
        })
    }
}
