//! The tableaus of 32 nodes, each entry a vector.

use std::arch::x86_64::*;
use std::array::from_fn;

use crate::enumerate::subtree::Subtree;
use crate::enumerate::tableau::{LIMIT, TOP, Tableau};
use crate::vector::matrix::{Divisor, MINUS_ONE, SUMMED};
use crate::vector::registers::{as_lanes, as_words, from_words};
use crate::vector::{Offset, take_lowest};

/// The summed voters, then the limit. The heaviest voter follows from them.
const ROWS: usize = SUMMED + 1;
const COLUMNS: usize = SUMMED + 2;

/// A constraint is a word: a mask of summed rows, and one of these. With `SHORT | HEAVIEST` and all rows, it
/// says that the heaviest voter weighs no less than the next.
pub const SHORT: i16 = 1 << 10;
pub const LONG: i16 = 1 << 11;
/// The one row of the mask is no less than the row before it.
const RISING: i16 = 1 << 12;
const HEAVIEST: i16 = 1 << 13;

#[derive(Clone)]
pub struct NodeBlock {
    rows: [[__m512i; COLUMNS]; ROWS],
    det: __m512i,
}

impl Default for NodeBlock {
    fn default() -> Self {
        let zero = from_words([0; 32]);
        Self { rows: [[zero; COLUMNS]; ROWS], det: zero }
    }
}

/// The inverses and the shifts for the determinants below 64.
const DIVISORS: [[__m512i; 2]; 2] = {
    let mut tables = [[[0; 32]; 2]; 2];
    let mut det = 1;
    while det < 64 {
        let Divisor { inverse, shift } = Divisor::new(det as i16);
        (tables[0][det / 32][det % 32], tables[1][det / 32][det % 32]) = (inverse, shift as i16);
        det += 1;
    }
    let [[a, b], [c, d]] = tables;
    [[from_words(a), from_words(b)], [from_words(c), from_words(d)]]
};

/// Room for the sums of the subsets of the first five rows, and of the next five.
pub struct Sums([__m512i; 64]);

impl Default for Sums {
    fn default() -> Self {
        Self([from_words([0; 32]); 64])
    }
}

/// A coalition, as two entries of [`Sums`].
#[derive(Clone, Copy)]
struct SumPlaces([Offset<__m512i, 64>; 2]);

impl SumPlaces {
    const fn new(rows: i16) -> Self {
        Self([Offset::new(rows as usize % 32), Offset::new(32 + rows as usize / 32 % 32)])
    }
}

/// A subtree's coalitions.
pub struct SubtreeCoalitions {
    lanes: [SumPlaces; 32],
    /// The fixed lanes that are short and long, each with its constraint.
    fixed: [Vec<(SumPlaces, i16)>; 2],
}

impl SubtreeCoalitions {
    pub fn new(subtree: &Subtree) -> Self {
        let mut fixed = [Vec::new(), Vec::new()];
        for lane in (0..subtree.fixed).rev() {
            let (rows, long) =
                (subtree.coalitions[1 + lane / 32].0[lane % 32], (subtree.fixed_long >> lane & 1) as usize);
            fixed[long].push((SumPlaces::new(rows), rows | [SHORT, LONG][long]));
        }
        Self { lanes: subtree.coalitions[0].0.map(SumPlaces::new), fixed }
    }
}

/// What the vertices of a block show. Each is 32 bits a node.
pub struct View {
    pub not_short: [__m512i; 2],
    pub long: [__m512i; 2],
    /// A constraint that always holds and that the vertex breaks, or 0.
    pub broken: [__m512i; 2],
}

impl View {
    pub fn not_short(&self, lane: usize) -> u32 {
        as_lanes(&self.not_short)[lane]
    }
}

impl NodeBlock {
    /// Gives every lane this tableau.
    pub fn fill(&mut self, tableau: &Tableau) {
        let entry = |row: usize, column: usize| tableau.0[if row == SUMMED { LIMIT } else { row }].0[column];
        self.rows = from_fn(|row| from_fn(|column| from_words([entry(row, column); 32])));
        self.det = from_words([tableau.det(); 32]);
    }

    pub fn tableau(&self, lane: usize) -> Tableau {
        let (mut tableau, det) = (Tableau::default(), as_words(&self.det)[lane]);
        for column in 0..COLUMNS {
            let limit = as_words(&self.rows[SUMMED][column])[lane];
            let mut heaviest = 2 * limit + if column == 0 { det } else { 0 };
            for (row, entries) in tableau.0.iter_mut().zip(&self.rows[..SUMMED]) {
                row.0[column] = as_words(&entries[column])[lane];
                heaviest -= row.0[column];
            }
            (tableau.0[TOP].0[column], tableau.0[LIMIT].0[column]) = (heaviest, limit);
        }
        tableau.0[MINUS_ONE].0[0] = -det;
        tableau
    }

    /// The lanes from which [`NodeBlock::pivot`] cannot go on: a shift by 5 is too long, and the table ends at 63.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    pub fn too_wide(&self) -> u32 {
        _mm512_cmpgt_epi16_mask(self.det, _mm512_set1_epi16(63))
            | _mm512_cmpeq_epi16_mask(self.det, _mm512_set1_epi16(32))
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    pub fn look(&self, coalitions: &SubtreeCoalitions, Sums(sums): &mut Sums) -> View {
        let values: [__m512i; ROWS] = from_fn(|row| self.rows[row][0]);
        let (zero, splat) = (_mm512_setzero_si512(), _mm512_set1_epi16);
        let (add, sub) = (|a, b| _mm512_add_epi16(a, b), |a, b| _mm512_sub_epi16(a, b));
        // A sum of the two is a weight less the limit less 1, which is negative just if it is short.
        for (half, base) in [zero, sub(splat(-1), values[SUMMED])].into_iter().enumerate() {
            let [a, b, c, d, e] = from_fn(|row| values[5 * half + row]);
            let four = [base, add(base, a), add(base, b), add(add(base, a), b)];
            let eight = [zero, c, d, add(c, d), e, add(c, e), add(d, e), add(add(c, d), e)];
            for (sums, &more) in sums[32 * half..].chunks_exact_mut(4).zip(&eight) {
                sums.iter_mut().zip(&four).for_each(|(sum, &base)| *sum = add(base, more));
            }
        }
        let sum = |SumPlaces([low, high])| add(*low.of(sums), *high.of(sums));
        let margin = sub(self.det, splat(1));

        // Each sign is shifted in from the top: those of the short lanes, and those of the lanes not long.
        let shift_in = |bits, value| {
            _mm512_ternarylogic_epi32::<0xec>(value, _mm512_srli_epi16::<1>(bits), splat(i16::MIN))
        };
        let (mut short, mut not_long) = ([zero; 2], [zero; 2]);
        for lane in 0..16 {
            for half in 0..2 {
                let sum = sum(coalitions.lanes[16 * half + lane]);
                (short[half], not_long[half]) =
                    (shift_in(short[half], sum), shift_in(not_long[half], sub(sum, margin)));
            }
        }

        let heaviest = sub(add(values[SUMMED], margin), sum(SumPlaces::new(1023)));
        let mut broken = _mm512_maskz_mov_epi16(
            _mm512_cmplt_epi16_mask(heaviest, values[SUMMED - 1]),
            splat(SHORT | HEAVIEST | 1023),
        );
        for row in (0..SUMMED).rev() {
            let falls = _mm512_cmplt_epi16_mask(values[row], if row == 0 { zero } else { values[row - 1] });
            broken = _mm512_mask_mov_epi16(broken, falls, splat(RISING | 1 << row));
        }
        for &(halves, word) in &coalitions.fixed[0] {
            broken = _mm512_mask_mov_epi16(broken, _mm512_cmpge_epi16_mask(sum(halves), zero), splat(word));
        }
        for &(halves, word) in &coalitions.fixed[1] {
            broken = _mm512_mask_mov_epi16(broken, _mm512_cmplt_epi16_mask(sum(halves), margin), splat(word));
        }

        let pairs = const { [interleaving(0), interleaving(16)] };
        let join = |[low, high]: [__m512i; 2]| {
            [_mm512_permutex2var_epi16(low, pairs[0], high), _mm512_permutex2var_epi16(low, pairs[1], high)]
        };
        let not =
            |[low, high]: [__m512i; 2]| [_mm512_xor_si512(low, splat(-1)), _mm512_xor_si512(high, splat(-1))];
        View { not_short: join(not(short)), long: join(not(not_long)), broken: join([broken, zero]) }
    }

    /// Makes block `target` of the `parents`, which are lanes of the two `sources`, each pivoted so that the
    /// constraint in `words` binds. Gives the lanes in which some edge can help. The target may be a source.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,bmi1")]
    pub fn pivot(
        blocks: &mut [Self],
        [first, second]: [usize; 2],
        target: usize,
        parents: __m512i,
        words: __m512i,
    ) -> u32 {
        assert!(first.max(second).max(target) < blocks.len());
        let (zero, splat) = (_mm512_setzero_si512(), _mm512_set1_epi16);
        let (sub, times) = (|a, b| _mm512_sub_epi16(a, b), |a, b| _mm512_mullo_epi16(a, b));
        let has = |bits: i16| _mm512_test_epi16_mask(words, splat(bits));
        let det = _mm512_permutex2var_epi16(blocks[first].det, parents, blocks[second].det);

        // While the parents are copied, the rows of each constraint's mask are added up.
        let (mut slacks, mut rising_rows) = ([zero; COLUMNS], 0);
        let (short, long, rising) = (has(SHORT), has(LONG), has(RISING));
        for row in 0..ROWS {
            let summed = if row < SUMMED { has(1 << row) } else { 0 };
            rising_rows |= u32::from(summed & rising != 0) << row;
            for (column, slack) in slacks.iter_mut().enumerate() {
                let entry = _mm512_permutex2var_epi16(
                    blocks[first].rows[row][column],
                    parents,
                    blocks[second].rows[row][column],
                );
                blocks[target].rows[row][column] = entry;
                *slack = _mm512_mask_add_epi16(*slack, summed, *slack, entry);
            }
        }
        let Self { rows, det: new } = &mut blocks[target];
        for (slack, &limit) in slacks.iter_mut().zip(&rows[SUMMED]) {
            *slack = _mm512_mask_sub_epi16(
                _mm512_mask_sub_epi16(*slack, long, *slack, limit),
                short,
                limit,
                *slack,
            );
        }
        slacks[0] = _mm512_mask_sub_epi16(slacks[0], long, slacks[0], det);
        // The row before the first is zero.
        rising_rows &= !1;
        while rising_rows != 0 {
            let row = take_lowest(&mut rising_rows);
            let chosen = rising & has(1 << row);
            for (slack, &before) in slacks.iter_mut().zip(&rows[row - 1]) {
                *slack = _mm512_mask_sub_epi16(*slack, chosen, *slack, before);
            }
        }
        let heaviest = has(HEAVIEST);
        if heaviest != 0 {
            for (column, slack) in slacks.iter_mut().enumerate() {
                *slack = _mm512_mask_add_epi16(
                    *slack,
                    heaviest,
                    *slack,
                    sub(rows[SUMMED][column], rows[SUMMED - 1][column]),
                );
            }
            slacks[0] = _mm512_mask_add_epi16(slacks[0], heaviest, slacks[0], det);
        }

        let (mut edge, mut cost, mut slope) = (zero, splat(1), zero);
        for column in 1..COLUMNS {
            let (slack, own_cost) = (slacks[column], rows[SUMMED][column]);
            let better = _mm512_mask_cmplt_epu16_mask(
                _mm512_cmpgt_epi16_mask(slack, zero),
                times(own_cost, slope),
                times(cost, slack),
            );
            edge = _mm512_mask_mov_epi16(edge, better, splat(column as i16));
            (cost, slope) =
                (_mm512_mask_mov_epi16(cost, better, own_cost), _mm512_mask_mov_epi16(slope, better, slack));
        }

        let divisor = |[low, high]: &[__m512i; 2]| _mm512_permutex2var_epi16(*low, det, *high);
        let (inverse, shift) = (divisor(&DIVISORS[0]), divisor(&DIVISORS[1]));
        let (scale, mut along) = (times(slope, inverse), [zero; ROWS]);
        for (column, slack) in slacks.iter_mut().enumerate() {
            let own = _mm512_cmpeq_epi16_mask(edge, splat(column as i16));
            // With the determinant taken off the pivot's own column, the same formula leaves that as it is.
            *slack = times(_mm512_mask_sub_epi16(*slack, own, *slack, det), inverse);
            for (along, row) in along.iter_mut().zip(&*rows) {
                *along = _mm512_mask_mov_epi16(*along, own, row[column]);
            }
        }
        for (row, along) in rows.iter_mut().zip(&along) {
            for (entry, &less) in row.iter_mut().zip(&slacks) {
                *entry = _mm512_srav_epi16(sub(times(*entry, scale), times(*along, less)), shift);
            }
        }
        *new = slope;
        _mm512_cmpgt_epi16_mask(slope, zero)
    }
}

/// Picks 16 words from lane `first` on, of two vectors in turn.
const fn interleaving(first: i16) -> __m512i {
    let (mut words, mut lane) = ([0; 32], 0);
    while lane < 32 {
        words[lane] = first + lane as i16 / 2 + lane as i16 % 2 * 32;
        lane += 1;
    }
    from_words(words)
}
