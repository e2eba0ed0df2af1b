//! The least integer instance of a class or game, by a small exact integer program.
//!
//! The dual simplex is lexicographic, so it cannot cycle, and its vertex is least in the order of labels:
//! total length, capacity, lengths. Branch and bound takes the least node first, so the first whole vertex
//! is the answer. Slopes are determinants of order 11, below 2¹², so their products fit 32 bits. Values
//! also depend on the bounds of the branches, so each pivot checks that theirs do.

use std::cmp::Ordering;
use std::hint::black_box;
use std::ops::Add;

use super::MAX_ITEMS;
use super::dominance::Set;
use crate::model::{Class, Game};
use crate::vector::bits;
use crate::vector::simd::{Job, Simd};
use crate::{Backend, Error, Result};

/// The label of a class of up to 10 items, in microseconds.
///
/// ```
/// let class = "10000:2000,2000,3001,3250,3750,5000".parse()?;
/// assert_eq!(wsgdb::enumerate::label(&class)?.to_string(), "5:1,1,2,2,2,3");
/// # Ok::<(), wsgdb::Error>(())
/// ```
pub fn label(class: &Class) -> Result<Class> {
    let (capacity, lengths) = least_of(class.capacity(), class.lengths().iter(), 1)?;
    Class::new(capacity, lengths)
}

/// The minimal representation of a game of up to 10 voters, in microseconds.
///
/// ```
/// let game = "[12;4,4,4,2,2,1]".parse()?;
/// assert_eq!(wsgdb::enumerate::minimal_game(&game)?.to_string(), "[6;2,2,2,1,1,0]");
/// # Ok::<(), wsgdb::Error>(())
/// ```
pub fn minimal_game(game: &Game) -> Result<Game> {
    let (capacity, weights) = least_of(game.quota() - 1, game.weights().iter().rev(), 0)?;
    Game::new(capacity + 1, weights)
}

fn least_of<'a>(capacity: u64, rising: impl Iterator<Item = &'a u64>, floor: i32) -> Result<(u64, Vec<u64>)> {
    let lengths: Vec<i64> = rising.map(|&length| length as i64).collect();
    if lengths.len() > MAX_ITEMS {
        return Err(Error::input(format!(
            "this takes up to {MAX_ITEMS} items or voters, not {}",
            lengths.len()
        )));
    }
    let (capacity, least) =
        Backend::best().run(Least { capacity: capacity as i64, lengths: &lengths, floor });
    Ok((capacity as u64, least[..lengths.len()].iter().map(|&length| length as u64).collect()))
}

/// Finds the least capacity and lengths, none below `floor`, that have the patterns of these rising lengths.
pub(super) struct Least<'a> {
    pub capacity: i64,
    pub lengths: &'a [i64],
    pub floor: i32,
}

impl Job for Least<'_> {
    type Output = (i32, [i32; MAX_ITEMS]);

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Self::Output {
        let program = Program::new(self.capacity, self.lengths);
        let (mut unsolved, mut nodes) = (vec![Node::start(self.lengths.len(), self.floor)], Vec::new());
        loop {
            while let Some(mut node) = unsolved.pop() {
                if program.solve(&mut node) {
                    nodes.push(node);
                }
            }
            let least = (0..nodes.len()).min_by(|&a, &b| nodes[a].compare(&nodes[b]));
            let node = nodes.swap_remove(least.expect("the given instance is a solution"));
            let Some(row) = (0..ROWS).find(|&row| node.rows[row][0] % node.det != 0) else {
                let value = |row: usize| node.rows[row][0] / node.det;
                return (value(CAPACITY), std::array::from_fn(|item| value(LENGTHS + item)));
            };
            let below = node.rows[row][0] / node.det;
            for bound in [Bound { row, sign: -1, at: below }, Bound { row, sign: 1, at: below + 1 }] {
                let mut child = node.clone();
                child.bounds.push(bound);
                unsolved.push(child);
            }
        }
    }
}

/// The rows, in the order of labels.
const TOTAL: usize = 0;
const CAPACITY: usize = 1;
const LENGTHS: usize = 2;
const ROWS: usize = LENGTHS + MAX_ITEMS;

/// A value at the vertex, then slopes along the edges, all times the determinant.
type Row = [i32; 16];

/// `sign * (row - at) >= 0`.
#[derive(Clone, Copy)]
struct Bound {
    row: usize,
    sign: i32,
    at: i32,
}

#[derive(Clone)]
struct Node {
    rows: [Row; ROWS],
    det: i32,
    bounds: Vec<Bound>,
}

impl Node {
    /// All lengths are `floor`, and the capacity is 0.
    fn start(n: usize, floor: i32) -> Self {
        let mut rows = [[0; 16]; ROWS];
        for item in 0..n {
            rows[LENGTHS + item][0] = floor;
            rows[LENGTHS + item][1..=item + 1].fill(1);
            rows[TOTAL][item + 1] = (n - item) as i32;
        }
        (rows[TOTAL][0], rows[CAPACITY][n + 1]) = (floor * n as i32, 1);
        Self { rows, det: 1, bounds: vec![Bound { row: LENGTHS, sign: 1, at: floor }] }
    }

    fn compare(&self, other: &Self) -> Ordering {
        self.column(0, other.det).cmp(other.column(0, self.det))
    }

    fn column(&self, lane: usize, times: i32) -> impl Iterator<Item = i64> {
        self.rows.iter().map(move |row| i64::from(row[lane]) * i64::from(times))
    }

    /// Makes `sign * row >= least` bind, and says whether anything meets that.
    #[inline(always)]
    fn pivot(&mut self, row: Row, sign: i32, least: i32) -> bool {
        let mut slack = row.map(|entry| sign * entry);
        slack[0] -= least * self.det;
        // Rounding keeps the order of ratios, so only those that it makes least need an exact look.
        let ratios: [f32; 16] = std::array::from_fn(|edge| {
            if slack[edge] > 0 { self.rows[TOTAL][edge] as f32 / slack[edge] as f32 } else { f32::MAX }
        });
        let lowest = ratios.iter().fold(u32::MAX, |lowest, ratio| ratio.to_bits().min(lowest));
        let tied = (0..16).fold(0, |mask, edge| {
            mask | u64::from(ratios[edge].to_bits() == lowest && slack[edge] > 0) << edge
        });
        let Some(edge) = bits(tied).min_by(|&a, &b| self.column(a, slack[b]).cmp(self.column(b, slack[a])))
        else {
            return false;
        };
        // The division by `det` is exact, so it is a product with the inverse of its odd part, and a shift.
        let (new, shift) = (slack[edge], self.det.trailing_zeros());
        let odd = self.det >> shift;
        let inverse =
            (0..4).fold(odd, |inverse, _| inverse.wrapping_mul(2i32.wrapping_sub(odd.wrapping_mul(inverse))));
        let less: Row = std::array::from_fn(|lane| {
            (slack[lane] - if lane == edge { self.det } else { 0 }).wrapping_mul(inverse)
        });
        let times = new.wrapping_mul(inverse);
        let (mut slopes, mut entries) = (new.unsigned_abs(), slack[0].unsigned_abs());
        for row in &mut self.rows {
            // Opaque, or the compiler vectorises across the rows, with gathers, at twice the cost.
            let slope = black_box(row[edge]);
            (slopes, entries) = (slopes | slope.unsigned_abs(), entries | row[0].unsigned_abs());
            *row = std::array::from_fn(|lane| {
                row[lane].wrapping_mul(times).wrapping_sub(less[lane].wrapping_mul(slope)) >> shift
            });
        }
        assert!(u64::from(slopes) * u64::from(entries) < 1 << 30, "a label's program outgrew 32 bits");
        self.det = new;
        true
    }
}

struct Program {
    n: usize,
    /// The greatest patterns that fit, and the least that do not.
    patterns: [Vec<u16>; 2],
}

/// Subset sums of ten lengths, as two tables.
#[inline(always)]
fn subset_sums<T: Copy + Default + Add<Output = T>>(lengths: [T; MAX_ITEMS]) -> [[T; 32]; 2] {
    let [a, b, c, d, e, f, g, h, i, j] = lengths;
    [subset_sums_of_five([a, b, c, d, e]), subset_sums_of_five([f, g, h, i, j])]
}

#[inline(always)]
fn subset_sums_of_five<T: Copy + Default + Add<Output = T>>([a, b, c, d, e]: [T; 5]) -> [T; 32] {
    let zero = T::default();
    let (three, two) = ([zero, a, b, a + b, c, a + c, b + c, a + b + c], [zero, d, e, d + e]);
    let mut sums = [zero; 32];
    for (sums, more) in sums.as_chunks_mut::<8>().0.iter_mut().zip(two) {
        *sums = std::array::from_fn(|subset| three[subset] + more);
    }
    sums
}

impl Program {
    #[inline(always)]
    fn new(capacity: i64, lengths: &[i64]) -> Self {
        let (n, [low, high]) =
            (lengths.len(), subset_sums(std::array::from_fn(|item| lengths.get(item).copied().unwrap_or(0))));
        let (words, used) = ((1usize << n).div_ceil(64), u64::MAX >> (64 - (1 << n).min(64)));
        let mut fits = Set::default();
        for (half, high) in high[..2 * words].iter().enumerate() {
            let fitting =
                (0..32).fold(0, |mask, subset| mask | u64::from(low[subset] <= capacity - high) << subset);
            fits.0[half / 2] |= fitting << (half % 2 * 32) & used;
        }
        // Putting an item in the place of the next shorter one adds a power of two to a pattern's mask.
        let (mut greatest, mut least) = (fits, Set(fits.0.map(|word| !word & used)));
        for (item, sources) in RAISABLE[..n].iter().enumerate() {
            let step: usize = 1 << item.saturating_sub(1);
            for (word, &sources) in sources[..words].iter().enumerate().filter(|&(_, &sources)| sources != 0)
            {
                let (target, shift) = (word + step / 64, step % 64);
                greatest.0[word] &= !(sources & fits.0[target] >> shift);
                least.0[target] &= !((sources & !fits.0[word]) << shift);
            }
        }
        least.0[words..].fill(0);
        let list = |set: Set| {
            let mut patterns = Vec::with_capacity(64);
            set.iter().for_each(|pattern| patterns.push(pattern));
            patterns
        };
        Self { n, patterns: [list(greatest), list(least)] }
    }

    /// Moves the vertex of a node until it meets every constraint, and says whether it can.
    #[inline(always)]
    fn solve(&self, node: &mut Node) -> bool {
        loop {
            let values: [i32; ROWS] = std::array::from_fn(|row| node.rows[row][0]);
            let [low, high] = subset_sums(std::array::from_fn(|item| values[LENGTHS + item]));
            // The key of a constraint is its slack, above its side and its pattern.
            let mut worst = 0;
            for (side, sign) in [(0, -1), (1, 1)] {
                for pattern in self.patterns[side as usize].iter().map(|&pattern| black_box(pattern)) {
                    let length = low[usize::from(pattern % 32)] + high[usize::from(pattern / 32 % 32)];
                    let slack = sign * (length - values[CAPACITY]) - side * node.det;
                    worst =
                        worst.min(i64::from(slack) << 16 | i64::from(side << MAX_ITEMS | i32::from(pattern)));
                }
            }
            let (rows, det) = (&node.rows, node.det);
            let (row, sign, least) = if worst < 0 {
                let mut row = rows[CAPACITY].map(|entry| -entry);
                for item in 0..MAX_ITEMS {
                    let holds = black_box(-((worst >> item & 1) as i32));
                    row = std::array::from_fn(|lane| row[lane] + (rows[LENGTHS + item][lane] & holds));
                }
                let side = (worst >> MAX_ITEMS & 1) as i32;
                (row, 2 * side - 1, side)
            } else if let Some(bound) =
                node.bounds.iter().find(|bound| bound.sign * (values[bound.row] - bound.at * det) < 0)
            {
                (rows[bound.row], bound.sign, bound.sign * bound.at)
            } else if let Some(row) =
                (LENGTHS + 1..LENGTHS + self.n).find(|&row| values[row] < values[row - 1])
            {
                (std::array::from_fn(|lane| rows[row][lane] - rows[row - 1][lane]), 1, 0)
            } else {
                return true;
            };
            if !node.pivot(row, sign, least) {
                return false;
            }
        }
    }
}

/// For each item, the patterns that lack it and hold the next shorter one, if there is one.
static RAISABLE: [[u64; 1 << MAX_ITEMS >> 6]; MAX_ITEMS] = {
    let mut sets = [[0; 1 << MAX_ITEMS >> 6]; MAX_ITEMS];
    let mut at = 0;
    while at < MAX_ITEMS << MAX_ITEMS {
        let (item, pattern) = (at >> MAX_ITEMS, at % (1 << MAX_ITEMS));
        sets[item][pattern / 64] |=
            ((pattern << 1 | 1) as u64 & !pattern as u64) >> item << 63 >> (63 - pattern % 64);
        at += 1;
    }
    sets
};
