//! The walk of a subtree for counting, with a node in each 16-bit lane of AVX-512.
//!
//! It visits the same families as [`super::staged`], and is faster because few lanes are idle and few steps
//! branch. It gives only their sides. Its ratio test can wrap, which may cost pivots but never decides anything.
//! The rare node that takes too many, or whose determinant is too wide, is deferred to the staged walk.
//!
//! It names its intrinsics, because it rests on permuting and compressing lanes, which no other back end can.

mod block;
mod stack;

use std::arch::x86_64::*;
use std::cell::RefCell;

use super::subtree::{Sides, State, Subtree};
use crate::Backend;
use crate::vector::registers::with_avx512;
use crate::vector::{Avx512, Token, bits};
use block::{NodeBlock, SubtreeCoalitions, Sums};
use stack::{Nodes, Stack, Tables};

/// A node with this many open lanes first closes those that its basis decides. See [`Subtree::close`].
const MANY_LANES: u32 = 16;

/// The memory of the walk, which is kept from subtree to subtree.
#[derive(Default)]
struct LanewiseWalk {
    blocks: Vec<NodeBlock>,
    free: Vec<usize>,
    /// The blocks that tasks wait on, and where in the stack their tasks start.
    waiting: Vec<(usize, usize)>,
    tasks: Stack,
    sums: Sums,
}

/// Adds the families of a subtree to `sides`, but for those below the nodes that it returns.
/// It does nothing unless the back end is AVX-512.
pub fn walk(backend: Backend, subtree: &Subtree, patience: u8, sides: &mut Sides) -> Option<Vec<State>> {
    thread_local!(static MEMORY: RefCell<LanewiseWalk> = RefCell::default());
    let Token::Avx512(simd) = backend.token() else { return None };
    Some(MEMORY.with_borrow_mut(|walk| {
        with_avx512!(simd, |walk: &mut LanewiseWalk,
                            simd: Avx512,
                            subtree: &Subtree,
                            patience: u8,
                            sides: &mut Sides|
         -> Vec<State> { walk.run(simd, subtree, patience, sides) })
    }))
}

impl LanewiseWalk {
    #[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
    fn run(&mut self, simd: Avx512, subtree: &Subtree, patience: u8, sides: &mut Sides) -> Vec<State> {
        let (coalitions, tables) = (SubtreeCoalitions::new(subtree), Tables::new(subtree));
        let mut current = self.allocate();
        self.blocks[current].fill(&subtree.region.tableau);
        let (mut nodes, mut live, mut left) = (Nodes::root(subtree.open), 1, Vec::new());
        loop {
            let (block, first) = (&self.blocks[current], self.tasks.len());
            let view = block.look(&coalitions, &mut self.sums);
            let deferred = live & (block.too_wide() | nodes.slower_than(patience));
            left.extend(bits(deferred).map(|lane| nodes.state(lane)));
            let feasible = self.tasks.push_broken(&tables, &mut nodes, &view, live & !deferred);
            for lane in bits(feasible & nodes.with_open(MANY_LANES)) {
                let mut closed = nodes.state(lane);
                if closed.open & (closed.long ^ view.not_short(lane)) == 0 {
                    subtree.close(simd, &block.tableau(lane), &mut closed);
                }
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
            live = NodeBlock::pivot(&mut self.blocks, [newer, older], current, parents, words);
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
            self.blocks.push(NodeBlock::default());
            self.blocks.len() - 1
        })
    }
}
