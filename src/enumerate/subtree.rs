//! A small subtree of the family walk, in which each open coalition has a lane.

use super::groups::Groups;
use super::region::{MAX_FIXED, MAX_OPEN, Region};
use super::tableau::{Constraint, LIMIT, TOP, Tableau};
use crate::vector::matrix::SUMMED;
use crate::vector::{CacheLine, Simd, take_lowest};

/// Where the constraints of the fixed lanes start, and after them those of the voters' order.
pub const FIXED: u32 = 2 * MAX_OPEN as u32;
pub const RISING: u32 = FIXED + MAX_FIXED as u32;

/// A lane stands for a coalition without the heaviest voter. The open lanes are decided within the subtree, and
/// the fixed lanes are the region's greatest short coalitions, which each vertex must respect.
///
/// A *turn* is a decision on an open lane: turn `2 * lane` makes it short, and turn `2 * lane + 1` long.
pub struct Subtree {
    pub region: Region,
    /// The open coalitions, in the order of branching.
    pub lanes: Vec<u16>,
    pub groups: Groups,
    /// Masks of rows: the lanes, and then the fixed lanes.
    pub coalitions: [CacheLine; 3],
    pub open: u32,
    pub fixed: usize,
    /// The fixed lanes that are long, as bits and as words.
    pub fixed_long: u64,
    pub fixed_masks: [CacheLine; 2],
    /// By turn, and then for the constraints that always hold.
    pub constraints: [Constraint; 256],
    /// For each constraint, the lanes that it settles by dominance, and its own lane.
    pub effects: [(u32, u32); 256],
}

/// What takes the families of a subtree.
pub trait Leaves {
    /// `long` has the side of every lane, and `active` the lanes that no other dominates.
    /// The vertex of `tableau` represents the family, with the least total weight in real numbers.
    fn leaf(&mut self, long: u32, active: u32, tableau: &Tableau);
}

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

/// A node. `active` has the decided lanes that no other decision dominates, and `long` their sides.
#[derive(Clone, Copy, Default)]
pub struct State {
    pub open: u32,
    pub active: u32,
    pub long: u32,
}

impl State {
    /// The turn that gives a lane the side that it has in `long`.
    #[inline(always)]
    pub fn own_turn(self, lane: u32) -> u32 {
        2 * (lane % 32) + (self.long >> (lane % 32) & 1)
    }
}

impl Subtree {
    /// `open` lists the open coalitions of a small region, in the order of branching.
    pub fn new(region: &Region, open: &[u16]) -> Self {
        let (dominance, n) = (region.dominance, region.dominance.n);
        let settles = |short: u16, other: u16| dominance.settled_by(short).contains(other);
        // With nothing open there is no pivot, and so nothing to watch.
        let short = if open.is_empty() { &[][..] } else { &region.short };
        assert!(open.len() <= MAX_OPEN && short.len() <= MAX_FIXED);
        let (all, shift) = ((2 << n) - 1, SUMMED - n);
        let constraint = |short: u16| Constraint::short(short << shift, all << shift);
        let mut subtree = Self {
            groups: Groups::new(region, open),
            lanes: open.to_vec(),
            region: region.clone(),
            coalitions: Default::default(),
            open: ((1u64 << open.len()) - 1) as u32,
            fixed: short.len(),
            fixed_long: 0,
            fixed_masks: Default::default(),
            constraints: [constraint(0); 256],
            effects: [(0, 0); 256],
        };
        for (lane, &coalition) in open.iter().enumerate() {
            subtree.coalitions[0].0[lane] = (coalition << shift) as i16;
            for (turn, short) in [(2 * lane, coalition), (2 * lane + 1, all ^ coalition)] {
                let settled =
                    open.iter().rev().fold(0, |mask, &other| mask << 1 | u32::from(settles(short, other)));
                (subtree.constraints[turn], subtree.effects[turn]) =
                    (constraint(short), (settled, 1 << lane));
            }
        }
        for (lane, &short) in short.iter().enumerate() {
            subtree.coalitions[1 + lane / 32].0[lane % 32] = (short.min(all ^ short) << shift) as i16;
            subtree.constraints[FIXED as usize + lane] = constraint(short);
            subtree.fixed_long |= u64::from(short >> n) << lane;
            subtree.fixed_masks[lane / 32].0[lane % 32] = -((short >> n) as i16);
        }
        for row in 0..=TOP {
            subtree.constraints[RISING as usize + row] = Constraint::rising(row);
        }
        subtree
    }

    pub fn root(&self) -> State {
        State { open: self.open, ..State::default() }
    }

    /// The state once the constraint with this number holds.
    #[inline(always)]
    pub fn turn(&self, state: State, constraint: u8) -> State {
        let (settled, lane) = self.effects[usize::from(constraint)];
        let long = state.long & !lane | lane & u32::from(constraint & 1).wrapping_neg();
        State { open: state.open & !settled, active: state.active & !settled | lane, long }
    }

    /// Takes a turn that is [`State::own_turn`].
    #[inline(always)]
    pub fn follow(&self, state: &mut State, turn: u32) {
        let (settled, lane) = self.effects[turn as usize];
        (state.open, state.active) = (state.open & !settled, state.active & !settled | lane);
    }

    /// Closes the open lanes whose other side no edge leads to, so that the node's descendants need not find
    /// that out one by one. The vertex must have the sides of `state.long` in all open lanes.
    #[inline(always)]
    pub fn close<S: Simd>(&self, simd: S, tableau: &Tableau, state: &mut State) {
        let mut untried = state.open;
        while untried != 0 {
            let own = state.own_turn(take_lowest(&mut untried) as u32);
            if simd.any_positive(&tableau.slack(simd, &self.constraints[own as usize ^ 1])) == 0 {
                self.follow(state, own);
                untried &= state.open;
            }
        }
    }

    /// Finishes a node's simplex by a rule that cannot cycle.
    #[cold]
    pub fn repair(&self, tableau: &mut Tableau, state: State) -> bool {
        let active = (0..MAX_OPEN as u32).filter(|lane| state.active >> lane & 1 == 1);
        let mut constraints: Vec<_> =
            active.map(|lane| self.constraints[state.own_turn(lane) as usize]).collect();
        constraints.extend(&self.constraints[FIXED as usize..=RISING as usize + TOP]);
        tableau.repair(LIMIT, &constraints)
    }
}
