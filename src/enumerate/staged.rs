//! The walk of a subtree, with a tableau for each node. It is the form that gives the families' weights.
//!
//! One dual simplex step is a long chain of dependent instructions. So the walk takes [`WIDTH`] nodes at a
//! time, a *round*, through each stage of a step. The stages are short loops without branches, and the processor
//! overlaps their nodes. Each stage is a kernel of its own, so that it has all registers to itself.

use std::cell::RefCell;
use std::hint::select_unpredictable;

use super::region::MAX_OPEN;
use super::subtree::{FIXED, Leaves, RISING, State, Subtree};
use super::tableau::Tableau;
use crate::Backend;
use crate::vector::matrix::Row;
use crate::vector::{CacheLine, Simd, dispatch, kernel, take_lowest};

/// Nodes in a round. More overlap better, until two rounds of tableaus outgrow the first-level cache.
const WIDTH: usize = 32;
/// A node with this many open lanes takes [`Subtree::close`]. With fewer, that costs more than it saves.
const MANY_LANES: u32 = 10;

/// Gives every family below a node to `leaves`, in an order that is the same on every back end.
///
/// The node's tableau must be feasible and optimal for it. A node that is not done after `patience` pivots is
/// finished by Bland's rule.
pub fn walk(
    backend: Backend,
    subtree: &Subtree,
    node: (&Tableau, State),
    patience: u8,
    leaves: &mut impl Leaves,
) {
    thread_local!(static MEMORY: RefCell<StagedWalk> = RefCell::default());
    MEMORY
        .with_borrow_mut(|walk| dispatch!(backend, simd => walk.run(simd, subtree, node, patience, leaves)));
}

/// A task: a node that waits for a pivot.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Pending {
    /// Of `constraint`, which the vertex breaks.
    slack: Row,
    /// Before `constraint` holds.
    state: State,
    /// Where its tableau is in the pool.
    source: u32,
    constraint: u8,
    pivots: u8,
    edge: u8,
}

/// The nodes of a round, a column for each fact.
#[derive(Default)]
struct RoundNodes {
    open: [u32; WIDTH],
    active: [u32; WIDTH],
    long: [u32; WIDTH],
    pivots: [u8; WIDTH],
    /// The lanes that are not short at the vertex, and those that are long.
    sides: [[u32; WIDTH]; 2],
    /// What the vertex breaks: active lanes, fixed lanes in two halves, and the order of the rows.
    broken: [[u32; WIDTH]; 4],
}

impl RoundNodes {
    #[inline(always)]
    fn state(&self, i: usize) -> State {
        State { open: self.open[i], active: self.active[i], long: self.long[i] }
    }
}

/// The memory of the walk, which is kept from subtree to subtree.
struct StagedWalk {
    /// Two rounds of tableaus, written in turn, then one for each task that had to wait.
    pool: Vec<Tableau>,
    /// Where the current round starts in the pool, and its size.
    first: usize,
    width: usize,
    nodes: RoundNodes,
    /// New tasks, of which a third are seen at once to hold no family.
    children: Box<[Pending; WIDTH * MAX_OPEN]>,
    /// A stack. A round is taken off its top.
    tasks: Vec<Pending>,
}

impl Default for StagedWalk {
    fn default() -> Self {
        let (pool, children) =
            (vec![Tableau::default(); 2 * WIDTH], Box::new([Pending::default(); WIDTH * MAX_OPEN]));
        Self { pool, first: 0, width: 0, nodes: RoundNodes::default(), children, tasks: Vec::new() }
    }
}

impl StagedWalk {
    fn run<S: Simd>(
        &mut self,
        simd: S,
        subtree: &Subtree,
        node: (&Tableau, State),
        patience: u8,
        leaves: &mut impl Leaves,
    ) {
        (self.pool[0], self.first, self.width, self.nodes) = (*node.0, 0, 1, RoundNodes::default());
        State { open: self.nodes.open[0], active: self.nodes.active[0], long: self.nodes.long[0] } = node.1;
        loop {
            let live = self.repair_the_slow(subtree, patience);
            let infeasible = self.look(simd, subtree);
            let (feasible, infeasible) = (live & !infeasible, live & infeasible);
            let children = self.branch(simd, subtree, feasible, infeasible, leaves);
            let waiting = self.tasks.len();
            self.keep_hopeful(simd, subtree, children);
            if self.tasks.is_empty() {
                return;
            }
            let rest = self.tasks.len().saturating_sub(WIDTH);
            self.set_aside(waiting, rest);
            (self.first, self.width) = (WIDTH - self.first, self.tasks.len() - rest);
            self.pivot(simd, subtree, rest);
            self.tasks.truncate(rest);
        }
    }

    /// Gives a mask of the round's nodes, without those that Bland's rule finds empty.
    #[inline(always)]
    fn repair_the_slow(&mut self, subtree: &Subtree, patience: u8) -> u32 {
        let mut live = u32::MAX >> (32 - self.width);
        if self.nodes.pivots.iter().fold(0, |most, &pivots| pivots.max(most)) > patience {
            for i in (0..self.width).filter(|&i| self.nodes.pivots[i] > patience) {
                live ^= u32::from(!subtree.repair(&mut self.pool[self.first + i], self.nodes.state(i))) << i;
            }
        }
        live
    }

    /// Gives the tasks in this part of the stack, which the next round leaves behind, tableaus of their own.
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

    /// Finds the side of every lane at each vertex, and gives a mask of the nodes that break a constraint.
    #[inline(always)]
    fn look<S: Simd>(&mut self, simd: S, subtree: &Subtree) -> u32 {
        kernel!(simd, {
            let Self { pool, first, width, nodes, .. } = self;
            let RoundNodes {
                active,
                long,
                sides: [not_short, is_long],
                broken: [lanes, low, high, falling],
                ..
            } = nodes;
            let [open, fixed @ ..] = &subtree.coalitions;
            let (open, fixed) = (simd.subsets(open), [simd.subsets(&fixed[0]), simd.subsets(&fixed[1])]);
            let (masks, both) = (subtree.fixed_masks, subtree.fixed > 32);
            for (i, tableau) in (0..WIDTH).zip(&pool[*first..][..*width]) {
                let sums;
                (sums, falling[i]) = simd.subset_sums(&tableau.0);
                let below_one = tableau.det() - 1;
                not_short[i] = simd.sums_above(&sums, &open, 0, &CacheLine([0; 32]));
                is_long[i] = simd.sums_above(&sums, &open, below_one, &CacheLine([-1; 32]));
                low[i] = simd.sums_above(&sums, &fixed[0], below_one, &masks[0]);
                if both {
                    high[i] = simd.sums_above(&sums, &fixed[1], below_one, &masks[1]);
                }
            }
            let (fixed_long, mut any) = (subtree.fixed_long, CacheLine::default());
            for i in 0..WIDTH {
                lanes[i] = active[i] & (long[i] & !is_long[i] | !long[i] & not_short[i]);
                low[i] ^= fixed_long as u32;
                high[i] ^= (fixed_long >> 32) as u32;
                any.0[i] = i16::from(lanes[i] | low[i] | high[i] | falling[i] != 0);
            }
            simd.positive(&any)
        })
    }

    /// Turns the nodes of a round into families and children, and gives the number of children.
    #[inline(always)]
    fn branch<S: Simd>(
        &mut self,
        simd: S,
        subtree: &Subtree,
        feasible: u32,
        infeasible: u32,
        leaves: &mut impl Leaves,
    ) -> usize {
        kernel!(simd, {
            let Self { pool, first, nodes, children, .. } = self;
            let (first, children, tableaus) = (*first, &mut **children, &pool[*first..][..WIDTH]);
            let (mut feasible, mut infeasible, mut written) = (feasible, infeasible, 0);
            let mut child = |i: usize, state: State, constraint: u32, pivots: u8| {
                let child = &mut children[written % (WIDTH * MAX_OPEN)];
                (child.state, child.source, child.constraint, child.pivots) =
                    (state, (first + i) as u32, constraint as u8, pivots);
                written += 1;
            };
            while feasible != 0 {
                let i = take_lowest(&mut feasible);
                let mut state = State { long: nodes.sides[1][i], ..nodes.state(i) };
                let between = state.open & (nodes.sides[0][i] ^ state.long);
                if between != 0 {
                    // A fractional vertex leaves this lane on neither side, so both are tasks.
                    child(i, state, 2 * between.trailing_zeros(), 0);
                    child(i, state, 2 * between.trailing_zeros() + 1, 0);
                    continue;
                }
                if state.open.count_ones() >= MANY_LANES {
                    subtree.close(simd, &tableaus[i], &mut state);
                }
                // The vertex picks its way down to a family, and each other side on the way is a task.
                while state.open != 0 {
                    let own = state.own_turn(state.open.trailing_zeros());
                    child(i, state, own ^ 1, 0);
                    subtree.follow(&mut state, own);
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
                let constraint =
                    select_unpredictable(lanes[i] != 0, state.own_turn((lanes[i] | 1).ilog2()), standing);
                child(i, state, constraint, nodes.pivots[i]);
            }
            written
        })
    }

    /// Gives so many children their slacks, and makes tasks of those that some edge can help.
    #[inline(always)]
    fn keep_hopeful<S: Simd>(&mut self, simd: S, subtree: &Subtree, written: usize) {
        kernel!(simd, {
            let Self { pool, children, tasks, .. } = self;
            let (rounds, mut rising) = (&pool[..2 * WIDTH], [CacheLine::default(); 2]);
            for children in children[..written].chunks_mut(64) {
                for (i, child) in (0..64).zip(children.iter_mut()) {
                    let slack = rounds[child.source as usize % (2 * WIDTH)]
                        .slack(simd, &subtree.constraints[usize::from(child.constraint)]);
                    (child.slack, rising[i / 32].0[i % 32]) = (slack, simd.any_positive(&slack));
                }
                let (low, high) = (simd.positive(&rising[0]), simd.positive(&rising[1]));
                let mut hopeful =
                    (u64::from(low) | u64::from(high) << 32) & u64::MAX >> (64 - children.len());
                tasks.extend((0..hopeful.count_ones()).map(|_| {
                    let lowest = hopeful.trailing_zeros() as usize;
                    hopeful &= hopeful - 1;
                    children[lowest]
                }));
            }
        })
    }

    /// Pivots the tasks from this place in the stack on, which makes them the round.
    #[inline(always)]
    fn pivot<S: Simd>(&mut self, simd: S, subtree: &Subtree, from: usize) {
        kernel!(simd, {
            let Self { pool, first, nodes, tasks, .. } = self;
            let (pool, first, tasks) = (&mut pool[..], *first, &mut tasks[from..]);
            for (i, task) in (0..WIDTH).zip(tasks.iter_mut()) {
                task.edge = pool[task.source as usize].entering(simd, &task.slack) as u8;
                State { open: nodes.open[i], active: nodes.active[i], long: nodes.long[i] } =
                    subtree.turn(task.state, task.constraint);
                nodes.pivots[i] = task.pivots + 1;
            }
            let mut wide = false;
            for (target, task) in (first..).zip(&*tasks) {
                let source = &pool[task.source as usize];
                match source.divisor() {
                    Some(divisor) => {
                        pool[target] =
                            Tableau(simd.eliminate(&source.0, &task.slack, task.edge.into(), divisor))
                    }
                    None => wide = true,
                }
            }
            if wide {
                for (target, task) in (first..).zip(&*tasks) {
                    let source = &pool[task.source as usize];
                    if source.divisor().is_none() {
                        pool[target] = source.wide_pivot(&task.slack, task.edge.into());
                    }
                }
            }
        })
    }
}
