//! z_C by a warm-started dual simplex, for up to 9 items.
//!
//! z_C is the largest total of prices under which no fitting pattern costs more than 1. Some optimal
//! prices rise with the lengths, so the program asks for that, and only 64 patterns can be the dearest:
//! each subset of the five shortest items, with the most that fits beside it from each of two chains
//! that together hold every subset of the four longest.

use std::hint::select_unpredictable;
use std::sync::LazyLock;

use super::kernel;
use super::simd::{Line, Simd, divisor, wide_pivot};
use super::tableau::{Recipe, Row, SUMMED, TOP, Tableau};

pub const MAX_ITEMS: usize = 9;

const fn lanes(scale: i16, shift: usize, mask: usize) -> Line {
    let mut lanes = Line([0; 32]);
    let mut lane = 0;
    while lane < 32 {
        lanes.0[lane] = scale * (lane >> shift & mask) as i16;
        lane += 1;
    }
    lanes
}

/// Lane `i` stands for subset `i` of rows 1 to 5.
const SUBSETS: Line = lanes(2, 0, 31);
const HOLDS: [Line; 5] =
    [lanes(-1, 0, 1), lanes(-1, 1, 1), lanes(-1, 2, 1), lanes(-1, 3, 1), lanes(-1, 4, 1)];

/// The constraints. A pattern's is at its mask of rows, which is even, and the order of a row at twice the
/// row plus 1. The rows of absent items are zero, so one table serves every size.
pub struct Recipes([Recipe; 1 << SUMMED]);

impl Recipes {
    pub fn get() -> &'static Self {
        static RECIPES: LazyLock<Recipes> = LazyLock::new(|| {
            Recipes(std::array::from_fn(|number| match number % 2 {
                0 => Recipe::affordable(number as u16, (1 << SUMMED) - 2),
                _ => Recipe::rising((number / 2).min(TOP)),
            }))
        });
        &RECIPES
    }
}

/// A class in rows: the lengths rise and end at row 9, with zeros before them.
#[derive(Clone, Copy, Debug)]
pub struct Items {
    pub lengths: [i16; SUMMED],
    pub capacity: i16,
}

impl Items {
    pub fn fits(&self, pattern: u16) -> bool {
        (0..SUMMED).map(|row| self.lengths[row] * (pattern >> row & 1) as i16).sum::<i16>() <= self.capacity
    }

    /// Fitting patterns, one of which dominates any other.
    #[inline(always)]
    fn greatest<S: Simd>(&self, simd: S) -> [S::Words; 2] {
        let mut over = simd.words(-self.capacity);
        for (holds, &length) in HOLDS.iter().zip(&self.lengths[1..]) {
            over = simd.plus(over, simd.and(simd.load(holds), simd.words(length)));
        }
        let [.., a, b, c, d] = self.lengths;
        let (zero, a, b, c, d) = (simd.words(0), simd.words(a), simd.words(b), simd.words(c), simd.words(d));
        let (ab, with_c, with_d) = (simd.plus(a, b), simd.plus(over, c), simd.plus(over, d));
        let with_cd = simd.plus(with_c, d);
        // Each entry dominates the one before it. It is a subset of the four longest, and its sum.
        let chains = [
            [
                (0b0000, over),
                (0b0001, simd.plus(over, a)),
                (0b0010, simd.plus(over, b)),
                (0b0011, simd.plus(over, ab)),
                (0b0101, simd.plus(with_c, a)),
                (0b0110, simd.plus(with_c, b)),
                (0b0111, simd.plus(with_c, ab)),
                (0b1011, simd.plus(with_d, ab)),
            ],
            [
                (0b0100, with_c),
                (0b1000, with_d),
                (0b1001, simd.plus(with_d, a)),
                (0b1010, simd.plus(with_d, b)),
                (0b1100, with_cd),
                (0b1101, simd.plus(with_cd, a)),
                (0b1110, simd.plus(with_cd, b)),
                (0b1111, simd.plus(with_cd, ab)),
            ],
        ];
        let mut patterns = [zero; 2];
        for (patterns, chain) in patterns.iter_mut().zip(&chains) {
            for &(subset, sum) in chain {
                *patterns =
                    simd.pick(sum, zero, *patterns, simd.plus(simd.load(&SUBSETS), simd.words(subset << 6)));
            }
        }
        patterns
    }
}

/// The linear program of one class after another. Each starts from the optimal basis of the one before.
///
/// A step is `look`, `choose`, `pivot`. They are apart so that a caller can interleave several programs.
#[derive(Clone, Copy)]
pub struct Relaxation<S: Simd> {
    tableau: Tableau,
    greatest: [S::Words; 2],
    probes: [S::Probe; 2],
    slack: Row,
    /// For each edge, the pattern that it leaves, as a mask of rows. It is 0 for any other constraint.
    pub patterns: [u16; 16],
    pub items: Items,
    /// The edges whose pattern no longer fits. Its bound is 2 from then on, which drives it out.
    dropped: u16,
    /// What `look` found: the key of the dearest pattern, and the prices that are out of order.
    dearest: u16,
    falling: u16,
    edge: u8,
    pivots: u8,
    n: u8,
}

impl<S: Simd> Relaxation<S> {
    #[inline(always)]
    pub fn new(simd: S, n: usize) -> Self {
        let (zero, items) = (simd.words(0), Items { lengths: [0; SUMMED], capacity: 0 });
        let (greatest, probes, tableau, slack) =
            ([zero; 2], [simd.probe(zero); 2], Tableau::default(), Row::default());
        let mut relaxation = Self {
            tableau,
            greatest,
            probes,
            slack,
            patterns: [0; 16],
            items,
            dropped: 0,
            dearest: 0,
            falling: 0,
            edge: 0,
            pivots: 0,
            n: n as u8,
        };
        relaxation.restart();
        relaxation
    }

    #[cold]
    fn restart(&mut self) {
        (self.tableau, self.patterns, self.dropped) = (Tableau::of_prices(self.n.into()), [0; 16], 0);
        self.patterns[usize::from(self.n)] = 1 << (SUMMED - 1);
    }

    /// Turns to the class in `items`. `unfit` has the edges whose patterns do not fit in it.
    #[inline(always)]
    pub fn begin(&mut self, simd: S, mut unfit: u16) {
        (self.dropped, self.pivots) = (self.dropped | unfit, 0);
        self.greatest = self.items.greatest(simd);
        self.probes = [simd.probe(self.greatest[0]), simd.probe(self.greatest[1])];
        while unfit != 0 {
            let edge = unfit.trailing_zeros() as usize % 16;
            unfit &= unfit - 1;
            self.tableau.loosen(edge);
            self.patterns[edge] = 0;
        }
    }

    /// Looks for a constraint that the prices break.
    #[inline(always)]
    pub fn look(&mut self, simd: S) {
        let (prices, falling) = simd.vertex(&self.tableau);
        let excess = [simd.excess(&prices, &self.probes[0]), simd.excess(&prices, &self.probes[1])];
        (self.dearest, self.falling) = (simd.dearest(excess, self.greatest), falling as u16);
    }

    /// Whether `look` found none.
    #[inline(always)]
    pub fn is_feasible(&self) -> bool {
        self.dearest >> SUMMED | self.falling & ((1 << TOP) - 1) == 0
    }

    /// Picks the pivot for what `look` found. Patterns come before the order, which saves a quarter of them.
    #[inline(always)]
    pub fn choose(&mut self, simd: S, recipes: &Recipes) {
        let pattern = select_unpredictable(self.dearest >> SUMMED != 0, self.dearest % (1 << SUMMED), 0);
        let recipe =
            select_unpredictable(pattern != 0, pattern, 2 * self.falling.trailing_zeros() as u16 + 1);
        let slack = simd.slack(&self.tableau, &recipes.0[usize::from(recipe) % (1 << SUMMED)]);
        (self.slack, self.edge, self.dearest) =
            (slack, simd.entering(&self.tableau.0[TOP], &slack) as u8, pattern);
    }

    /// Takes the chosen pivot. After `patience` of them, it goes all the way by Bland's rule instead.
    #[inline(always)]
    pub fn pivot(&mut self, simd: S, patience: u8) {
        match divisor(&self.tableau) {
            Some(divisor) if self.pivots < patience => {
                self.tableau = simd.pivot(&self.tableau, &self.slack, self.edge.into(), divisor);
                self.enter(self.edge.into(), self.dearest);
                self.pivots += 1;
            }
            _ => self.pivot_rarely(patience),
        }
    }

    #[inline(always)]
    fn enter(&mut self, edge: usize, pattern: u16) {
        self.patterns[edge % 16] = pattern;
        self.dropped &= !(1 << (edge % 16));
    }

    #[cold]
    #[inline(never)]
    fn pivot_rarely(&mut self, patience: u8) {
        if self.pivots < patience {
            self.tableau = wide_pivot(&self.tableau, &self.slack, self.edge.into());
            self.pivots += 1;
            return self.enter(self.edge.into(), self.dearest);
        }
        let fitting = (0..1 << SUMMED).step_by(2).rev().filter(|&pattern| self.items.fits(pattern));
        let numbers: Vec<u16> = fitting.chain((0..TOP as u16).map(|row| 2 * row + 1)).collect();
        let recipes: Vec<Recipe> =
            numbers.iter().map(|&number| Recipes::get().0[usize::from(number)]).collect();
        let mut tableau = self.tableau;
        let feasible =
            tableau.repair(TOP, &recipes, |edge, at| self.enter(edge, numbers[at] * (1 - numbers[at] % 2)));
        assert!(feasible, "prices of 0 meet every constraint");
        self.tableau = tableau;
    }

    /// Makes feasible prices optimal. They are already, unless a dropped pattern still holds them down.
    #[inline(always)]
    pub fn settle(&mut self, simd: S, patience: u8) {
        let mut dropped = self.dropped;
        while dropped != 0 {
            if self.shares().0[dropped.trailing_zeros() as usize % 16] > 0 {
                return kernel!(simd, {
                    self.restart();
                    loop {
                        self.look(simd);
                        if self.is_feasible() {
                            return;
                        }
                        self.choose(simd, Recipes::get());
                        self.pivot(simd, patience);
                    }
                });
            }
            dropped &= dropped - 1;
        }
    }

    /// For each edge, the share of its pattern in the optimal cover, times the denominator.
    #[inline(always)]
    pub fn shares(&self) -> &Row {
        &self.tableau.0[TOP]
    }

    /// z_C, as a numerator and a denominator that may share a factor.
    #[inline(always)]
    pub fn value(&self) -> (u16, u16) {
        (-self.tableau.value(TOP) as u16, self.tableau.det() as u16)
    }

    /// A mask of the patterns that cost more than 1.
    #[inline(always)]
    pub fn too_dear(&self, simd: S, patterns: &S::Probe) -> u32 {
        simd.above(simd.excess(&simd.vertex(&self.tableau).0, patterns), simd.words(0))
    }
}
