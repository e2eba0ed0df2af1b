//! A small subtree of the family walk, in which each open coalition has a lane.

use super::simd::{Line, Simd};
use super::tableau::{LIMIT, Recipe, SUMMED, TOP, Tableau};

/// The most open coalitions of a patch. One with this many holds thousands of families.
pub const LANES: usize = 32;
/// The most coalitions that are short throughout a patch, and need watching.
pub const FIXED_LANES: usize = 64;

/// Where the recipes of the fixed lanes start, and after them those of the voters' order.
pub(super) const FIXED: u32 = 2 * LANES as u32;
pub(super) const RISING: u32 = FIXED + FIXED_LANES as u32;

/// A lane stands for a coalition without the heaviest voter.
/// Turn `2 * lane` makes it short, and turn `2 * lane + 1` long.
pub struct Patch {
    /// Feasible and optimal for the whole patch.
    pub(super) start: Tableau,
    /// Masks of rows: the lanes, and then the fixed lanes.
    pub(super) coalitions: [Line; 3],
    pub(super) open: u32,
    pub(super) fixed: usize,
    /// The fixed lanes that are long, as bits and as words.
    pub(super) fixed_long: u64,
    pub(super) fixed_masks: [Line; 2],
    /// By turn, and then for the constraints that always hold.
    pub(super) recipes: [Recipe; 256],
    /// For each recipe, the lanes that it settles by dominance, and its own lane.
    pub(super) effects: [(u32, u32); 256],
}

/// A node. `active` has the decided lanes that no other decision dominates, and `long` their sides.
#[derive(Clone, Copy, Default)]
pub(super) struct State {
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

impl Patch {
    /// A patch on `n + 1` voters. `open` lists its open coalitions, in the order of branching, and `short`
    /// the greatest short ones. `settles(a, b)` says whether `a`, if short, decides the side of `b`.
    pub fn new(
        n: usize,
        start: Tableau,
        open: &[u16],
        short: &[u16],
        settles: impl Fn(u16, u16) -> bool,
    ) -> Self {
        // With nothing open there is no pivot, and so nothing to watch.
        let short = if open.is_empty() { &[] } else { short };
        assert!(open.len() <= LANES && short.len() <= FIXED_LANES);
        let (all, shift) = ((2 << n) - 1, SUMMED - n);
        let recipe = |short: u16| Recipe::short(short << shift, all << shift);
        let mut patch = Self {
            start,
            coalitions: Default::default(),
            open: ((1u64 << open.len()) - 1) as u32,
            fixed: short.len(),
            fixed_long: 0,
            fixed_masks: Default::default(),
            recipes: [recipe(0); 256],
            effects: [(0, 0); 256],
        };
        for (lane, &coalition) in open.iter().enumerate() {
            patch.coalitions[0].0[lane] = (coalition << shift) as i16;
            for (turn, short) in [(2 * lane, coalition), (2 * lane + 1, all ^ coalition)] {
                let settled =
                    open.iter().rev().fold(0, |mask, &other| mask << 1 | u32::from(settles(short, other)));
                (patch.recipes[turn], patch.effects[turn]) = (recipe(short), (settled, 1 << lane));
            }
        }
        for (lane, &short) in short.iter().enumerate() {
            patch.coalitions[1 + lane / 32].0[lane % 32] = (short.min(all ^ short) << shift) as i16;
            patch.recipes[FIXED as usize + lane] = recipe(short);
            patch.fixed_long |= u64::from(short >> n) << lane;
            patch.fixed_masks[lane / 32].0[lane % 32] = -((short >> n) as i16);
        }
        for row in 0..=TOP {
            patch.recipes[RISING as usize + row] = Recipe::rising(row);
        }
        patch
    }

    /// The state once the constraint of `recipe` holds.
    #[inline(always)]
    pub(super) fn turn(&self, state: State, recipe: u8) -> State {
        let (settled, lane) = self.effects[usize::from(recipe)];
        let long = state.long & !lane | lane & u32::from(recipe & 1).wrapping_neg();
        State { open: state.open & !settled, active: state.active & !settled | lane, long }
    }

    /// Takes a turn that is [`State::own_turn`].
    #[inline(always)]
    pub(super) fn follow(&self, state: &mut State, turn: u32) {
        let (settled, lane) = self.effects[turn as usize];
        (state.open, state.active) = (state.open & !settled, state.active & !settled | lane);
    }

    /// Closes the open lanes whose other side no edge leads to, so that the node's descendants need not find
    /// that out one by one. The vertex must have the sides of `state.long` in all open lanes.
    #[inline(always)]
    pub(super) fn close<S: Simd>(&self, simd: S, tableau: &Tableau, state: &mut State) {
        let mut untried = state.open;
        while untried != 0 {
            let own = state.own_turn(take_lowest(&mut untried) as u32);
            if simd.rising(&simd.slack(tableau, &self.recipes[own as usize ^ 1])) == 0 {
                self.follow(state, own);
                untried &= state.open;
            }
        }
    }

    /// Finishes a node's simplex by a rule that cannot cycle.
    #[cold]
    pub(super) fn repair(&self, tableau: &mut Tableau, state: State) -> bool {
        let active = (0..LANES as u32).filter(|lane| state.active >> lane & 1 == 1);
        let mut recipes: Vec<_> = active.map(|lane| self.recipes[state.own_turn(lane) as usize]).collect();
        recipes.extend(&self.recipes[FIXED as usize..=RISING as usize + TOP]);
        tableau.repair(LIMIT, &recipes, |_, _| ())
    }
}

#[inline(always)]
pub(super) fn take_lowest(mask: &mut u32) -> usize {
    let lowest = mask.trailing_zeros() as usize % 32;
    *mask &= mask.wrapping_sub(1);
    lowest
}
