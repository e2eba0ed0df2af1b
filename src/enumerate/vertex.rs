//! The families of a unit by their weights alone.

use super::groups::numbered;
use super::leaf::Leaf;
use super::units::Unit;
use super::walk::Walk;
use crate::Result;
use crate::model::Family;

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
