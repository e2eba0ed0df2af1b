//! The two ways to finish a patch: with each family's tableau, or faster with its sides alone.

use std::cell::RefCell;

use super::Backend;
use super::patch::{Patch, State};
use super::tableau::Tableau;
use super::wave::{Leaves, Wave};

thread_local!(static WAVE: RefCell<Wave> = RefCell::default());

/// The long and the active lanes of families.
#[derive(Default)]
pub struct Sides {
    pub long: Vec<u32>,
    pub active: Vec<u32>,
}

impl Leaves for Sides {
    #[inline(always)]
    fn leaf(&mut self, long: u32, active: u32, _: &Tableau) {
        self.long.push(long);
        self.active.push(active);
    }
}

impl Patch {
    /// Gives each family to `leaves`, in an order that is the same on every back end.
    /// A node that is not done after `patience` pivots is finished by Bland's rule.
    pub fn leaves(&self, backend: Backend, patience: u8, leaves: &mut impl Leaves) {
        let root = (&self.start, State { open: self.open, ..State::default() });
        WAVE.with_borrow_mut(|wave| wave.walk(backend, self, root, patience, leaves));
    }

    /// Replaces `sides` by those of each family, in any order.
    pub fn sides(&self, backend: Backend, patience: u8, sides: &mut Sides) {
        sides.long.clear();
        sides.active.clear();
        #[cfg(target_arch = "x86_64")]
        if let Some(strays) = super::swarm::walk(backend, self, patience, sides) {
            for state in strays {
                let mut tableau = self.start;
                if self.repair(&mut tableau, state) {
                    WAVE.with_borrow_mut(|wave| wave.walk(backend, self, (&tableau, state), patience, sides));
                }
            }
            return;
        }
        self.leaves(backend, patience, sides);
    }
}
