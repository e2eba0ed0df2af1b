//! The bottom of the walk for counting, with a node in each 16-bit lane of AVX-512.
//!
//! It visits the same families as `Wave`, in about two thirds of the time, because few lanes are idle
//! and few steps branch. It gives only their sides. Its ratio test can wrap, which may cost pivots but never
//! decides anything. The rare node that takes too many, or whose determinant is too wide, goes to a `Wave`.
//!
//! Safety: the functions with target features are entered only through [`walk`].

mod block;
mod tasks;

use std::arch::x86_64::*;
use std::cell::RefCell;

use super::backend::{Backend, Kind};
use super::bits;
use super::patch::{Patch, State};
use super::sides::Sides;
use super::simd::{Job, Simd};
use super::tableau::Tableau;
use block::{Block, Coalitions, Sums};
use tasks::{Nodes, Tables, Tasks};

/// A node with this many open lanes first closes those that its basis decides. See [`Patch::close`].
const MANY_LANES: u32 = 16;

/// The memory of the walk, which is kept from patch to patch.
#[derive(Default)]
struct Swarm {
    blocks: Vec<Block>,
    free: Vec<usize>,
    /// The blocks that tasks wait on, and where in the stack their tasks start.
    waiting: Vec<(usize, usize)>,
    tasks: Tasks,
    sums: Sums,
}

/// Adds the families of a patch to `sides`, but for those below the nodes that it returns.
/// It does nothing unless the back end is AVX-512.
pub fn walk(backend: Backend, patch: &Patch, patience: u8, sides: &mut Sides) -> Option<Vec<State>> {
    thread_local!(static SWARM: RefCell<Swarm> = RefCell::default());
    // SAFETY: a `Backend` holds a kind only after its features were detected.
    (backend.kind() == Kind::Avx512)
        .then(|| SWARM.with_borrow_mut(|swarm| unsafe { swarm.run(backend, patch, patience, sides) }))
}

impl Swarm {
    #[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
    fn run(&mut self, backend: Backend, patch: &Patch, patience: u8, sides: &mut Sides) -> Vec<State> {
        let (coalitions, tables) = (Coalitions::new(patch), Tables::new(patch));
        let mut current = self.allocate();
        self.blocks[current].fill(&patch.start);
        let (mut nodes, mut live, mut left) = (Nodes::root(patch.open), 1, Vec::new());
        loop {
            let (block, first) = (&self.blocks[current], self.tasks.len());
            let view = block.look(&coalitions, &mut self.sums);
            let strays = live & (block.too_wide() | nodes.slower_than(patience));
            left.extend(bits(strays).map(|lane| nodes.state(lane)));
            let feasible = self.tasks.push_broken(&tables, &mut nodes, &view, live & !strays);
            for lane in bits(feasible & nodes.with_open(MANY_LANES)) {
                let closed =
                    backend.run(Close(patch, &block.tableau(lane), nodes.state(lane), view.not_short(lane)));
                nodes.set(lane, closed);
            }
            self.tasks.push_forks(&tables, &nodes, &view, feasible, sides);
            if self.tasks.len() > first {
                self.waiting.push((current, first));
            } else {
                self.free.push(current);
            }

            // The next nodes are the top tasks, from at most two blocks.
            let Some((newer, from_newer)) = self.take(self.tasks.len(), 32) else { return left };
            let (older, from_older) =
                self.take(self.tasks.len() - from_newer, 32 - from_newer).unwrap_or((newer, 0));
            let (parents, words);
            (nodes, parents, words) = self.tasks.pop(from_newer + from_older);
            let parents = _mm512_mask_add_epi16(
                parents,
                ((1u64 << from_older) - 1) as u32,
                parents,
                _mm512_set1_epi16(32),
            );
            current = self.allocate();
            live = Block::pivot(&mut self.blocks, [newer, older], current, parents, words);
            live &= ((1u64 << (from_newer + from_older)) - 1) as u32;
        }
    }

    /// Claims up to `most` of the tasks below `top` that wait on one block. Gives the block and their number.
    #[inline]
    fn take(&mut self, top: usize, most: usize) -> Option<(usize, usize)> {
        let &(block, first) = self.waiting.last()?;
        if top - first <= most {
            self.waiting.pop();
            self.free.push(block);
        }
        Some((block, most.min(top - first)))
    }

    /// A block that no task waits on. Most often it is one that was just read, and so is in the cache.
    #[inline]
    fn allocate(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.blocks.push(Block::default());
            self.blocks.len() - 1
        })
    }
}

/// [`Patch::close`], given the lanes that are not short at the vertex.
struct Close<'a>(&'a Patch, &'a Tableau, State, u32);

impl Job for Close<'_> {
    type Output = State;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> State {
        let Self(patch, tableau, mut state, not_short) = self;
        if state.open & (state.long ^ not_short) == 0 {
            patch.close(simd, tableau, &mut state);
        }
        state
    }
}
