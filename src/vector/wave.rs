//! The bottom of the family walk, where nearly all of its time goes.
//!
//! One dual simplex step is a long chain of dependent instructions. So the walk takes [`WIDTH`] nodes at a
//! time through each stage of a step, in short loops without branches, and the processor overlaps them.
//! Each stage is compiled apart, so that it has all registers to itself.

use std::hint::select_unpredictable;

use super::Backend;
use super::patch::{FIXED, LANES, Patch, RISING, State, take_lowest};
use super::simd::{Job, Line, Simd, divisor, wide_pivot};
use super::tableau::{LIMIT, MINUS_ONE, Row, Tableau};

/// Nodes in a wave. More overlap better, until two waves of tableaus outgrow the first-level cache.
const WIDTH: usize = 32;
/// A node with this many open lanes takes [`Patch::close`]. With fewer, that costs more than it saves.
const MANY_LANES: u32 = 10;

/// What takes the families.
pub trait Leaves {
    /// `long` has the side of every lane, and `active` the lanes that no other dominates.
    /// The vertex of `tableau` represents the family, with the least total weight in real numbers.
    fn leaf(&mut self, long: u32, active: u32, tableau: &Tableau);
}

/// A node that waits for a pivot.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Task {
    /// Of `recipe`, which the vertex breaks.
    slack: Row,
    /// Before `recipe` holds.
    state: State,
    /// Where its tableau is in the pool.
    source: u32,
    recipe: u8,
    pivots: u8,
    edge: u8,
}

/// The nodes of a wave, a column for each fact.
#[derive(Default)]
struct Nodes {
    open: [u32; WIDTH],
    active: [u32; WIDTH],
    long: [u32; WIDTH],
    pivots: [u8; WIDTH],
    /// The lanes that are not short at the vertex, and those that are long.
    sides: [[u32; WIDTH]; 2],
    /// What the vertex breaks: active lanes, fixed lanes in two halves, and the order of the rows.
    broken: [[u32; WIDTH]; 4],
}

impl Nodes {
    #[inline(always)]
    fn state(&self, i: usize) -> State {
        State { open: self.open[i], active: self.active[i], long: self.long[i] }
    }
}

/// The memory of the walk, which is kept from patch to patch.
pub struct Wave {
    /// Two waves of tableaus, written in turn, then one for each task that had to wait.
    pool: Vec<Tableau>,
    /// Where the current wave starts in the pool, and its size.
    first: usize,
    width: usize,
    nodes: Nodes,
    /// New tasks, of which a third are seen at once to hold no family.
    drafts: Box<[Task; WIDTH * LANES]>,
    /// A stack. A wave is taken off its top.
    tasks: Vec<Task>,
}

impl Default for Wave {
    fn default() -> Self {
        let (pool, drafts) =
            (vec![Tableau::default(); 2 * WIDTH], Box::new([Task::default(); WIDTH * LANES]));
        Self { pool, first: 0, width: 0, nodes: Nodes::default(), drafts, tasks: Vec::new() }
    }
}

impl Wave {
    /// Gives every family below a node to `leaves`. Its tableau must be feasible and optimal for it.
    /// A node that is not done after `patience` pivots is finished by Bland's rule.
    pub(super) fn walk(
        &mut self,
        backend: Backend,
        patch: &Patch,
        node: (&Tableau, State),
        patience: u8,
        leaves: &mut impl Leaves,
    ) {
        (self.pool[0], self.first, self.width, self.nodes) = (*node.0, 0, 1, Nodes::default());
        State { open: self.nodes.open[0], active: self.nodes.active[0], long: self.nodes.long[0] } = node.1;
        loop {
            let live = self.repair_the_slow(patch, patience);
            let infeasible = backend.run(Look(self, patch));
            let (feasible, infeasible) = (live & !infeasible, live & infeasible);
            let drafts =
                backend.run(Branch { wave: self, patch, feasible, infeasible, leaves: &mut *leaves });
            let waiting = self.tasks.len();
            backend.run(Sift(self, patch, drafts));
            if self.tasks.is_empty() {
                return;
            }
            let rest = self.tasks.len().saturating_sub(WIDTH);
            self.set_aside(waiting, rest);
            (self.first, self.width) = (WIDTH - self.first, self.tasks.len() - rest);
            backend.run(Pivot(self, patch, rest));
            self.tasks.truncate(rest);
        }
    }

    /// Gives a mask of the wave's nodes, without those that Bland's rule finds empty.
    #[inline(always)]
    fn repair_the_slow(&mut self, patch: &Patch, patience: u8) -> u32 {
        let mut live = u32::MAX >> (32 - self.width);
        if self.nodes.pivots.iter().fold(0, |most, &pivots| pivots.max(most)) > patience {
            for i in (0..self.width).filter(|&i| self.nodes.pivots[i] > patience) {
                live ^= u32::from(!patch.repair(&mut self.pool[self.first + i], self.nodes.state(i))) << i;
            }
        }
        live
    }

    /// Gives the tasks in this part of the stack, which the next wave leaves behind, tableaus of their own.
    #[inline(always)]
    fn set_aside(&mut self, from: usize, to: usize) {
        if self.pool.len() < 2 * WIDTH + to {
            self.pool.resize(2 * WIDTH + 2 * to, Tableau::default());
        }
        for i in from..to {
            self.pool[2 * WIDTH + i] = self.pool[self.tasks[i].source as usize];
            self.tasks[i].source = (2 * WIDTH + i) as u32;
        }
    }
}

/// Finds the side of every lane at each vertex, and gives a mask of the nodes that break a constraint.
struct Look<'a>(&'a mut Wave, &'a Patch);

impl Job for Look<'_> {
    type Output = u32;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> u32 {
        let Self(Wave { pool, first, width, nodes, .. }, patch) = self;
        let Nodes { active, long, sides: [not_short, is_long], broken: [lanes, low, high, falling], .. } =
            nodes;
        let [open, fixed @ ..] = &patch.coalitions;
        let open = simd.probe(simd.load(open));
        let probes = [simd.probe(simd.load(&fixed[0])), simd.probe(simd.load(&fixed[1]))];
        let (masks, both) =
            ([simd.load(&patch.fixed_masks[0]), simd.load(&patch.fixed_masks[1])], patch.fixed > 32);
        for (i, tableau) in (0..WIDTH).zip(&pool[*first..][..*width]) {
            let vertex;
            (vertex, falling[i]) = simd.vertex(tableau);
            let below_one = simd.words(!tableau.value(MINUS_ONE));
            let excess = simd.excess(&vertex, &open);
            (not_short[i], is_long[i]) = (simd.above(excess, simd.words(0)), simd.above(excess, below_one));
            low[i] = simd.above(simd.excess(&vertex, &probes[0]), simd.and(below_one, masks[0]));
            if both {
                high[i] = simd.above(simd.excess(&vertex, &probes[1]), simd.and(below_one, masks[1]));
            }
        }
        let (fixed_long, mut any) = (patch.fixed_long, Line::default());
        for i in 0..WIDTH {
            lanes[i] = active[i] & (long[i] & !is_long[i] | !long[i] & not_short[i]);
            low[i] ^= fixed_long as u32;
            high[i] ^= (fixed_long >> 32) as u32;
            any.0[i] = i16::from(lanes[i] | low[i] | high[i] | falling[i] != 0);
        }
        simd.above(simd.load(&any), simd.words(0))
    }
}

/// Turns the nodes of a wave into families and drafts, and gives the number of drafts.
struct Branch<'a, L> {
    wave: &'a mut Wave,
    patch: &'a Patch,
    feasible: u32,
    infeasible: u32,
    leaves: &'a mut L,
}

impl<L: Leaves> Job for Branch<'_, L> {
    type Output = usize;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> usize {
        let Self {
            wave: Wave { pool, first, nodes, drafts, .. },
            patch,
            mut feasible,
            mut infeasible,
            leaves,
        } = self;
        let (first, drafts, tableaus) = (*first, &mut **drafts, &pool[*first..][..WIDTH]);
        let mut written = 0;
        let mut draft = |i: usize, state: State, recipe: u32, pivots: u8| {
            let draft = &mut drafts[written % (WIDTH * LANES)];
            (draft.state, draft.source, draft.recipe, draft.pivots) =
                (state, (first + i) as u32, recipe as u8, pivots);
            written += 1;
        };
        while feasible != 0 {
            let i = take_lowest(&mut feasible);
            let mut state = State { long: nodes.sides[1][i], ..nodes.state(i) };
            let between = state.open & (nodes.sides[0][i] ^ state.long);
            if between != 0 {
                // A fractional vertex leaves this lane on neither side, so both are tasks.
                draft(i, state, 2 * between.trailing_zeros(), 0);
                draft(i, state, 2 * between.trailing_zeros() + 1, 0);
                continue;
            }
            if state.open.count_ones() >= MANY_LANES {
                patch.close(simd, &tableaus[i], &mut state);
            }
            // The vertex picks its way down to a family, and each other side on the way is a task.
            while state.open != 0 {
                let own = state.own_turn(state.open.trailing_zeros());
                draft(i, state, own ^ 1, 0);
                patch.follow(&mut state, own);
            }
            leaves.leaf(state.long, state.active, &tableaus[i]);
        }
        while infeasible != 0 {
            let i = take_lowest(&mut infeasible);
            let ([lanes, low, high, falling], state) = (&nodes.broken, nodes.state(i));
            let fixed = u64::from(low[i]) | u64::from(high[i]) << 32;
            let standing = select_unpredictable(
                fixed != 0,
                FIXED + fixed.trailing_zeros(),
                RISING + falling[i].trailing_zeros(),
            );
            let recipe =
                select_unpredictable(lanes[i] != 0, state.own_turn((lanes[i] | 1).ilog2()), standing);
            draft(i, state, recipe, nodes.pivots[i]);
        }
        written
    }
}

/// Gives so many drafts their slacks, and makes tasks of those that some edge can help.
struct Sift<'a>(&'a mut Wave, &'a Patch, usize);

impl Job for Sift<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(Wave { pool, drafts, tasks, .. }, patch, written) = self;
        let (waves, mut rising) = (&pool[..2 * WIDTH], [Line::default(); 2]);
        for drafts in drafts[..written].chunks_mut(64) {
            for (i, draft) in (0..64).zip(drafts.iter_mut()) {
                let slack = simd.slack(
                    &waves[draft.source as usize % (2 * WIDTH)],
                    &patch.recipes[usize::from(draft.recipe)],
                );
                (draft.slack, rising[i / 32].0[i % 32]) = (slack, simd.rising(&slack));
            }
            let (low, high) = (
                simd.above(simd.load(&rising[0]), simd.words(0)),
                simd.above(simd.load(&rising[1]), simd.words(0)),
            );
            let mut hopeful = (u64::from(low) | u64::from(high) << 32) & u64::MAX >> (64 - drafts.len());
            tasks.extend((0..hopeful.count_ones()).map(|_| {
                let lowest = hopeful.trailing_zeros() as usize;
                hopeful &= hopeful - 1;
                drafts[lowest]
            }));
        }
    }
}

/// Pivots the tasks from this place in the stack on, which makes them the wave.
struct Pivot<'a>(&'a mut Wave, &'a Patch, usize);

impl Job for Pivot<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(Wave { pool, first, nodes, tasks, .. }, patch, from) = self;
        let (pool, first, tasks) = (&mut pool[..], *first, &mut tasks[from..]);
        for (i, task) in (0..WIDTH).zip(tasks.iter_mut()) {
            task.edge = simd.entering(&pool[task.source as usize].0[LIMIT], &task.slack) as u8;
            State { open: nodes.open[i], active: nodes.active[i], long: nodes.long[i] } =
                patch.turn(task.state, task.recipe);
            nodes.pivots[i] = task.pivots + 1;
        }
        let mut wide = false;
        for (target, task) in (first..).zip(&*tasks) {
            let source = &pool[task.source as usize];
            match divisor(source) {
                Some(divisor) => pool[target] = simd.pivot(source, &task.slack, task.edge.into(), divisor),
                None => wide = true,
            }
        }
        if wide {
            for (target, task) in (first..).zip(&*tasks) {
                let source = &pool[task.source as usize];
                if divisor(source).is_none() {
                    pool[target] = wide_pivot(source, &task.slack, task.edge.into());
                }
            }
        }
    }
}
