//! Branch and bound over the top of the walk. The most promising regions come first, and set the limit.

use itertools::Itertools;
use rayon::prelude::*;

use super::bound::{DistanceBound, Prospect};
use super::shortlist::Shortlist;
use super::tracker::Tracker;
use crate::enumerate::{Region, Walk};
use crate::query::{Field, Filter};
use crate::vector::{bits, dispatch, kernel};
use crate::{Context, Result};

/// The tree is cut into about so many regions for the threads. More balance the load, but are made by one thread.
const REGIONS: usize = 512;

/// A region with no more open coalitions is walked whole. With fewer, the bounds cost more than the families that
/// they skip. With 32, a search takes ten times as long.
const FEW_OPEN: u32 = 10;

/// A region, with what the search knows about it.
struct Branch {
    region: Region,
    /// The coalitions of the lighter voters that are short in all its families.
    short: [u64; 16],
    prospect: Prospect,
}

pub(super) struct BranchAndBound<'a> {
    pub walk: Walk,
    pub bound: DistanceBound<'a>,
    pub shortlist: &'a Shortlist<'a>,
    pub demands: Demands,
    pub context: &'a Context,
}

/// What a filter asks of a whole family.
pub(super) struct Demands {
    /// The voters that may be fixed.
    voters: u16,
    has_null: bool,
    /// The most that half of its least total weight can be.
    half: u64,
}

impl Demands {
    pub fn of(filter: &Filter, n: usize) -> Self {
        let requires = |field| *filter.wholes(field).start() > 0;
        let most = |field| *filter.wholes(field).end();
        // A member is decisive just if its fixed voter is null, and then voter 0 stands for that one.
        let decisive = requires(Field::Decisive) || (requires(Field::Proper) && requires(Field::Strong));
        Self {
            voters: if decisive { 1 } else { (2 << n) - 1 },
            has_null: decisive || requires(Field::NullVoters),
            // The voter that a game lacks to be its family weighs less than all the others.
            half: most(Field::TotalWeight).min(most(Field::MaxWeight).saturating_mul(n as u64)),
        }
    }

    fn allow(&self, region: &Region, short: &[u64; 16]) -> bool {
        let lightest_swings =
            |(short, open): (&u64, u64)| short & !(short | open) >> 1 & 0x5555_5555_5555_5555 != 0;
        region.least_half() <= self.half
            && !(self.has_null && short.iter().zip(region.open()).any(lightest_swings))
    }
}

fn open_count(region: &Region) -> u32 {
    region.open().iter().map(|word| word.count_ones()).sum()
}

fn coalitions(set: [u64; 16]) -> impl Iterator<Item = usize> {
    (0..).step_by(64).zip(set).flat_map(|(first, word)| bits(word).map(move |bit| first + bit))
}

impl BranchAndBound<'_> {
    /// Offers the shortlist every family that may hold one of the nearest games.
    pub fn search(&self) -> Result<()> {
        let (tracker, mut branches) = (&mut Tracker::new(self.bound.effects), Vec::new());
        let everything =
            std::array::from_fn(|word| match (1usize << self.walk.n()).saturating_sub(64 * word) {
                0 => 0,
                left => u64::MAX >> 64usize.saturating_sub(left),
            });
        let prospect = Prospect::new(self.demands.voters);
        branches.extend(self.branch(self.walk.root(), [0; 16], everything, prospect, tracker));

        // One dive finds a first limit. Then the largest region is split, until there are enough.
        while let Some(branch) = branches.pop() {
            if self.step(branch, &mut branches, tracker)? > 0 {
                break;
            }
        }
        let size = |branch: &Branch| open_count(&branch.region);
        branches.sort_by_cached_key(size);
        while let Some(largest) = branches.pop() {
            if branches.len() + 1 >= REGIONS || size(&largest) <= FEW_OPEN {
                branches.push(largest);
                break;
            }
            let mut parts = Vec::new();
            self.step(largest, &mut parts, tracker)?;
            for part in parts {
                branches.insert(branches.partition_point(|other| size(other) < size(&part)), part);
            }
        }
        branches.sort_by(|a, b| a.prospect.remoteness.total_cmp(&b.prospect.remoteness));

        let progress = self.context.progress("nearest", "families", 0, branches.len() as u64);
        branches.into_iter().par_bridge().try_for_each(|branch| {
            let (tracker, mut stack) = (&mut Tracker::new(self.bound.effects), vec![branch]);
            while let Some(branch) = stack.pop() {
                let families = self.step(branch, &mut stack, tracker)?;
                if families > 0 {
                    progress.advance(0, families);
                }
            }
            progress.advance(1, 0);
            Ok(())
        })
    }

    /// Puts the parts of a branch on the stack, the most promising on top. If it is small, it offers its families
    /// instead, and returns their number.
    fn step(&self, branch: Branch, stack: &mut Vec<Branch>, tracker: &mut Tracker) -> Result<u64> {
        self.context.stop.check()?;
        let Branch { region, short, prospect } = branch;
        let is_large = open_count(&region) > FEW_OPEN;
        let Some(coalition) = is_large.then(|| region.most_even(self.context.backend)).flatten() else {
            return self.offer(&region, prospect.voters, tracker);
        };
        let (open, first) = (region.open(), stack.len());
        let parts = region.split(coalition).into_iter().flatten();
        stack.extend(parts.filter_map(|part| self.branch(part, short, open, prospect.clone(), tracker)));
        stack[first..].sort_by(|a, b| b.prospect.remoteness.total_cmp(&a.prospect.remoteness));
        Ok(0)
    }

    /// The branch for a part of a region in which `short` were short and `open` open, unless it is ruled out.
    fn branch(
        &self,
        region: Region,
        mut short: [u64; 16],
        open: [u64; 16],
        mut prospect: Prospect,
        tracker: &mut Tracker,
    ) -> Option<Branch> {
        let still_open = region.open();
        for decided in coalitions(std::array::from_fn(|word| open[word] & !still_open[word])) {
            short[decided / 64] |= u64::from(region.is_short(decided as u16)) << (decided % 64);
        }
        if !self.demands.allow(&region, &short) {
            return None;
        }
        let open = coalitions(still_open).map(|coalition| self.bound.effects.of_turning_short(coalition));
        self.bound.tighten(
            &mut prospect,
            tracker.advance(&short),
            &open.collect_vec(),
            self.shortlist.limit(),
        );
        (prospect.voters != 0).then_some(Branch { region, short, prospect })
    }

    fn offer(&self, region: &Region, voters: u16, tracker: &mut Tracker) -> Result<u64> {
        let (mut families, mut offered) = (0, Ok(()));
        self.walk.families_in(region, &mut |family| {
            families += 1;
            let near = dispatch!(self.context.backend, simd => kernel!(simd, {
                self.shortlist.near(simd, tracker.advance(&family.short))
            }));
            if near.0 & voters != 0 && offered.is_ok() {
                offered = self.shortlist.offer(family, tracker.power(), near.0 & voters, &near.1);
            }
        })?;
        offered.and_then(|()| self.shortlist.break_ties()).map(|()| families)
    }
}
