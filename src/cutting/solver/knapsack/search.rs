//! The depth-first search over patterns.

use std::cmp::Reverse;

use super::table::BoundTable;
use super::{PatternPrices, Price, SHARED_USES, STEPS_PER_EXTRA, Space};
use crate::cutting::pattern::PieceRun;
use crate::cutting::{Budget, Pattern};

/// A range of counts longer than this is halved and bounded as a whole.
const SHORT_RANGE: u64 = 16;

/// The steps between two looks at the budget. One step can pass over thousands of lengths.
const STEPS_PER_LOOK: u64 = 1024;

/// A pattern in the making. Its runs are in [`PatternSearch::runs`].
struct Prefix<V> {
    room: u64,
    value: V,
    /// The shapes that shorter pieces can still give it, and the most that those can add.
    shapes: Vec<usize>,
    hope: V,
    /// It is a part of the barred pattern.
    barred: bool,
}

pub(super) struct PatternSearch<'a, V> {
    space: &'a Space<'a>,
    prices: &'a PatternPrices<'a, V>,
    items: &'a [usize],
    lengths: Vec<u64>,
    table: &'a BoundTable<V>,
    margin: &'a V,
    budget: &'a Budget,
    /// For each length, the charges that it counts towards, and for each charge, the pieces so far.
    charges: Vec<Vec<usize>>,
    charged: Vec<u64>,
    /// How many of the patterns handed out hold each length.
    uses: Vec<u8>,
    runs: Vec<PieceRun>,
    /// What a pattern must exceed to be of interest.
    bar: V,
    found: Option<Pattern>,
    pub steps: u64,
    allowance: u64,
    /// Go on past the allowance until something is found.
    insist: bool,
    aborted: bool,
}

impl<'a, V: Price> PatternSearch<'a, V> {
    pub fn new(
        space: &'a Space<'a>,
        prices: &'a PatternPrices<'a, V>,
        items: &'a [usize],
        table: &'a BoundTable<V>,
        margin: &'a V,
        budget: &'a Budget,
    ) -> Self {
        let mut charges = vec![Vec::new(); space.limits.len()];
        for (charge, (set, _)) in prices.pairs.iter().enumerate() {
            set.iter().for_each(|&item| charges[item].push(charge));
        }
        Self {
            space,
            prices,
            items,
            lengths: items.iter().map(|&item| space.instance.lengths()[item]).collect(),
            table,
            margin,
            budget,
            charges,
            charged: vec![0; prices.pairs.len()],
            uses: vec![0; space.limits.len()],
            runs: Vec::new(),
            bar: V::zero(),
            found: None,
            steps: 0,
            allowance: 0,
            insist: false,
            aborted: false,
        }
    }

    /// Looks for the best pattern above `threshold`, and says whether the search came to its end.
    /// After `steps` it settles for any such pattern, or for none if it `may_fail`.
    pub fn best(&mut self, threshold: &V, steps: u64, may_fail: bool) -> bool {
        (self.bar, self.allowance, self.insist) = (threshold.clone(), steps, !may_fail);
        let root = self.root();
        for (_, at) in self.openings() {
            self.add(&root, at);
        }
        !self.aborted
    }

    pub fn has_found(&self) -> bool {
        self.found.is_some()
    }

    /// No pattern is worth more than this.
    pub fn bound(&self, finished: bool) -> V {
        let root = self.root();
        if finished { self.bar.clone() } else { self.table.bound(0, root.room) + &root.hope }
    }

    /// The pattern that was found, and good ones that start with other lengths and share few pieces.
    pub fn diversify(mut self, threshold: &V, wanted: usize) -> Vec<Pattern> {
        let mut patterns = Vec::new();
        let (root, mut openings) = (self.root(), self.openings().into_iter());
        if self.found.is_none() {
            return patterns;
        }
        loop {
            if let Some(pattern) = self.found.take().filter(|pattern| patterns.first() != Some(pattern)) {
                pattern.runs().iter().for_each(|&(item, _)| self.uses[item] += 1);
                patterns.push(pattern);
            }
            let Some((_, at)) =
                openings.next().filter(|_| patterns.len() < wanted && !self.budget.is_spent())
            else {
                return patterns;
            };
            (self.bar, self.allowance) = (threshold.clone(), self.steps + STEPS_PER_EXTRA);
            (self.insist, self.aborted) = (false, false);
            self.add(&root, at);
        }
    }

    fn root(&self) -> Prefix<V> {
        let shapes: Vec<usize> = (0..self.prices.shapes.len()).collect();
        let (room, barred) = (self.space.instance.capacity(), self.space.barred.is_some());
        Prefix { room, value: V::zero(), hope: self.hope(&shapes), shapes, barred }
    }

    /// The positions of the longest piece, the most promising first.
    fn openings(&self) -> Vec<(Reverse<V>, usize)> {
        let promise = |at: usize| {
            let rest = self.table.bound(at + 1, self.space.instance.capacity() - self.lengths[at]);
            (Reverse(rest + &self.prices.items[self.items[at]]), at)
        };
        let mut openings: Vec<_> = (0..self.items.len()).map(promise).collect();
        openings.sort_unstable();
        openings
    }

    fn hope(&self, shapes: &[usize]) -> V {
        let prices = shapes.iter().filter_map(|&shape| self.prices.shapes[shape].1.as_ref());
        prices.filter(|&price| *price > V::zero()).fold(V::zero(), |sum, price| sum + price)
    }

    /// Visits `node` and all that adds pieces from position `from` on.
    fn extend(&mut self, node: &Prefix<V>, from: usize) {
        if node.value > self.bar && node.room <= self.space.max_waste && !node.barred {
            self.bar = node.value.clone() + self.margin;
            self.found = Some(Pattern::new(self.runs.iter().copied()));
        }
        let most = node.value.clone() + &node.hope;
        for at in from + self.lengths[from..].partition_point(|&length| length > node.room)..self.items.len()
        {
            // The bound only falls with `at`, so it need not be asked where nothing can be added.
            if self.uses[self.items[at]] >= SHARED_USES {
                continue;
            }
            if self.aborted || self.table.bound(at, node.room) + &most <= self.bar {
                return;
            }
            self.add(node, at);
        }
    }

    fn add(&mut self, node: &Prefix<V>, at: usize) {
        let item = self.items[at];
        if self.uses[item] >= SHARED_USES {
            return;
        }
        let limit = self.space.limits[item];
        let most = if limit == 1 { 1 } else { limit.min(node.room / self.lengths[at]) };
        // The ranges of counts that wait, the next one last. Recursion would take 60 frames for each length.
        let (mut range, mut waiting) = (Some((1, most)), Vec::new());
        while let Some((least, most)) = range {
            if most - least < SHORT_RANGE {
                (least..=most).rev().for_each(|count| self.add_exactly(node, at, count));
            } else {
                let middle = least + (most - least) / 2;
                let [low, high] =
                    [(least, middle), (middle + 1, most)].map(|half| (self.promise(node, at, half), half));
                waiting.extend(if low.0 > high.0 { [high, low] } else { [low, high] });
            }
            let open = |entry: &(V, _)| entry.0 > self.bar && !self.aborted;
            range = std::iter::from_fn(|| waiting.pop()).find(open).map(|entry| entry.1);
        }
    }

    /// A bound for all counts in a range. The one by density is linear in the count, so its ends decide.
    fn promise(&self, node: &Prefix<V>, at: usize, (least, most): (u64, u64)) -> V {
        let price = &self.prices.items[self.items[at]];
        let room = |count: u64| node.room - count * self.lengths[at];
        let linear = |count| self.table.by_density(at + 1, room(count)) + &price.times(count);
        let mut bound = linear(least).max(linear(most));
        // With a limit on waste, more room can be worth less.
        if self.space.max_waste == self.space.instance.capacity() {
            bound =
                bound.min(self.table.bound(at + 1, room(least)) + &price.times(least).max(price.times(most)));
        }
        bound + &node.value + &node.hope
    }

    fn add_exactly(&mut self, node: &Prefix<V>, at: usize, count: u64) {
        self.steps += 1;
        self.aborted |= (self.steps > self.allowance && (!self.insist || self.found.is_some()))
            || (self.steps.is_multiple_of(STEPS_PER_LOOK) && self.budget.is_spent());
        let (item, room) = (self.items[at], node.room - count * self.lengths[at]);
        let mut value = self.prices.items[item].times(count) + &node.value;
        let rest = self.table.bound(at + 1, room);
        if self.aborted || rest.clone() + &value + &node.hope <= self.bar {
            return;
        }
        for &charge in &self.charges[item] {
            value = value - &self.prices.pairs[charge].1.times((self.charged[charge] % 2 + count) / 2);
        }
        self.runs.push((item, count));
        if let Some((value, shapes)) = self.settle_shapes(node, value) {
            let hope = self.hope(&shapes);
            if rest + &value + &hope > self.bar {
                let barred =
                    node.barred && self.space.barred.as_ref().is_some_and(|all| count <= all.count(item));
                self.charges[item].iter().for_each(|&charge| self.charged[charge] += count);
                self.extend(&Prefix { room, value, shapes, hope, barred }, at + 1);
                self.charges[item].iter().for_each(|&charge| self.charged[charge] -= count);
            }
        }
        self.runs.pop();
    }

    /// Adds the prices of the shapes that the last run gave, unless one is forbidden, and lists those still open.
    fn settle_shapes(&self, node: &Prefix<V>, mut value: V) -> Option<(V, Vec<usize>)> {
        let mut open = Vec::new();
        for &at in &node.shapes {
            let (shape, price) = &self.prices.shapes[at];
            match shape.verdict(&self.runs) {
                Some(true) => value = value + price.as_ref()?,
                Some(false) => {}
                None => open.push(at),
            }
        }
        Some((value, open))
    }
}
