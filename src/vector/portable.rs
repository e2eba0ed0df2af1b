//! The back end for every other processor: loops of fixed length, which the compiler vectorises.

use std::array::from_fn;

use super::backend::Kind;
use super::simd::{Conditions, Divisor, Line, Simd, WAYS};
use super::tableau::{LIMIT, MINUS_ONE, Recipe, Row, SUMMED, Tableau};

#[derive(Clone, Copy)]
pub struct Portable;

type Words = [i16; 32];

impl Simd for Portable {
    type Words = Words;
    type Vertex = [i16; LIMIT + 1];
    /// For each row, all ones in the lanes whose coalition holds it.
    type Probe = [Words; SUMMED];

    const KIND: Kind = Kind::Portable;

    #[inline(always)]
    fn load(self, lanes: &Line) -> Words {
        lanes.0
    }

    #[inline(always)]
    fn store(self, words: Words) -> Line {
        Line(words)
    }

    #[inline(always)]
    fn words(self, word: i16) -> Words {
        [word; 32]
    }

    #[inline(always)]
    fn plus(self, a: Words, b: Words) -> Words {
        from_fn(|i| a[i].wrapping_add(b[i]))
    }

    #[inline(always)]
    fn and(self, a: Words, b: Words) -> Words {
        from_fn(|i| a[i] & b[i])
    }

    #[inline(always)]
    fn above(self, a: Words, b: Words) -> u32 {
        let bits: [u16; 32] = from_fn(|i| if a[i] > b[i] { 1 << (i % 16) } else { 0 });
        let half = |bits: &[u16]| u32::from(bits.iter().fold(0, |mask, bit| mask | bit));
        half(&bits[..16]) | half(&bits[16..]) << 16
    }

    #[inline(always)]
    fn pick(self, a: Words, b: Words, yes: Words, no: Words) -> Words {
        from_fn(|i| no[i] ^ ((yes[i] ^ no[i]) & -i16::from(a[i] > b[i])))
    }

    #[inline(always)]
    fn dearest(self, excess: [Words; 2], patterns: [Words; 2]) -> u16 {
        let key = |half: usize, i: usize| excess[half][i].clamp(0, 31) << 10 | patterns[half][i];
        (0..32).fold(0, |largest, i| key(0, i).max(key(1, i)).max(largest)) as u16
    }

    #[inline(always)]
    fn slack(self, tableau: &Tableau, recipe: &Recipe) -> Row {
        let mut sum = tableau.part(recipe, 6).0.map(i16::wrapping_neg);
        for part in 0..6 {
            let row = &tableau.part(recipe, part).0;
            sum = from_fn(|i| sum[i].wrapping_add(row[i]));
        }
        Row(sum.map(|word| word.wrapping_mul(recipe.sign)))
    }

    #[inline(always)]
    fn rising(self, slack: &Row) -> i16 {
        slack.0.into_iter().fold(0, i16::max)
    }

    #[inline(always)]
    fn entering(self, cost: &Row, slack: &Row) -> usize {
        let keys: [i32; SUMMED + 2] = from_fn(|edge| {
            let ratio = (f32::from(cost.0[edge]) / f32::from(slack.0[edge])).to_bits() as i32;
            (ratio & !15 | edge as i32 | -i32::from(slack.0[edge] <= 0)) & i32::MAX
        });
        keys.into_iter().fold(i32::MAX, i32::min) as usize % 16
    }

    #[inline(always)]
    fn pivot(self, tableau: &Tableau, slack: &Row, edge: usize, divisor: Divisor) -> Tableau {
        let (mut next, new) = (Tableau::default(), slack.0[edge % 16]);
        let scale = new.wrapping_mul(divisor.inverse);
        // With the determinant taken off the pivot's own lane, the same formula leaves that lane as it is.
        let own: [i16; 16] = from_fn(|i| tableau.det() & -i16::from(i as i16 == edge as i16));
        let slack: [i16; 16] = from_fn(|i| slack.0[i].wrapping_sub(own[i]).wrapping_mul(divisor.inverse));
        for (next, Row(old)) in next.0.iter_mut().zip(&tableau.0[..MINUS_ONE]) {
            let slope = old[edge % 16];
            next.0 = from_fn(|i| {
                old[i].wrapping_mul(scale).wrapping_sub(slack[i].wrapping_mul(slope)) >> (divisor.shift % 16)
            });
        }
        next.0[MINUS_ONE].0[0] = -new;
        next
    }

    #[inline(always)]
    fn vertex(self, tableau: &Tableau) -> (Self::Vertex, u32) {
        (from_fn(|row| tableau.value(row)), tableau.falling())
    }

    #[inline(always)]
    fn probe(self, coalitions: Words) -> Self::Probe {
        from_fn(|row| from_fn(|i| -(coalitions[i] >> row & 1)))
    }

    #[inline(always)]
    fn excess(self, vertex: &Self::Vertex, probe: &Self::Probe) -> Words {
        let mut sums = self.words(-vertex[LIMIT]);
        for (&value, &holds) in vertex.iter().zip(probe) {
            sums = self.plus(sums, self.and(holds, self.words(value)));
        }
        sums
    }

    #[inline(always)]
    fn matching(self, conditions: &Conditions, long: u32) -> usize {
        let rank =
            |i: usize| (WAYS - i) as i16 & -i16::from(long & conditions.masks[i] == conditions.values[i]);
        WAYS - (0..WAYS).fold(0, |first, i| rank(i).max(first)) as usize
    }
}
