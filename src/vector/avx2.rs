//! The back end for AVX2: a register holds one row, and byte shuffles look up subset sums.
//!
//! Safety of every block: an [`Avx2`] exists only inside [`run`], so the instructions are there, and
//! each transmutation is between plain integers of one size.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::simd::{Conditions, Divisor, Job, Lanes, Simd, WAYS};
use super::tableau::{LIMIT, MINUS_ONE, Recipe, Row, SUMMED, Tableau};

#[derive(Clone, Copy)]
struct Avx2(());

#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run<J: Job>(job: J) -> J::Output {
    job.run(Avx2(()))
}

type Words = [__m256i; 2];

#[inline(always)]
fn row(row: &Row) -> __m256i {
    unsafe { transmute(*row) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn slack(tableau: &Tableau, recipe: &Recipe) -> Row {
    let part = |part| row(tableau.part(recipe, part));
    let four = _mm256_add_epi16(_mm256_add_epi16(part(0), part(1)), _mm256_add_epi16(part(2), part(3)));
    let rest = _mm256_sub_epi16(_mm256_add_epi16(part(4), part(5)), part(6));
    unsafe { transmute(_mm256_sign_epi16(_mm256_add_epi16(four, rest), _mm256_set1_epi16(recipe.sign))) }
}

/// Of sixteen words that are not negative.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn largest(words: __m256i) -> u16 {
    let eight = _mm_max_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256::<1>(words));
    !_mm_cvtsi128_si32(_mm_minpos_epu16(_mm_xor_si128(eight, _mm_set1_epi16(-1)))) as u16
}

/// The keys of the ratio test for eight edges, from `first` on.
#[inline]
#[target_feature(enable = "avx2")]
fn ratio_keys(cost: __m128i, slack: __m128i, first: i32) -> __m256i {
    let slack = _mm256_cvtepi16_epi32(slack);
    let ratios = _mm256_div_ps(_mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(cost)), _mm256_cvtepi32_ps(slack));
    let edges = _mm256_add_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(first));
    let keys = _mm256_or_si256(_mm256_and_si256(_mm256_castps_si256(ratios), _mm256_set1_epi32(!15)), edges);
    _mm256_or_si256(keys, _mm256_cmpgt_epi32(_mm256_set1_epi32(1), slack))
}

impl Simd for Avx2 {
    type Words = Words;
    /// Tables of eight subset sums: of rows 0 to 2, 3 to 5, 6 to 8, and of row 9 less the limit.
    type Vertex = [__m256i; 4];
    type Probe = [Words; 4];

    #[inline(always)]
    fn apart<J: Job>(self, job: J) -> J::Output {
        // Through a pointer, because `#[inline(never)]` is not kept on a function with target features.
        let run: unsafe fn(J) -> J::Output = run;
        unsafe { std::hint::black_box(run)(job) }
    }

    #[inline(always)]
    fn load(self, lanes: &Lanes) -> Words {
        unsafe { transmute(*lanes) }
    }

    #[inline(always)]
    fn store(self, words: Words) -> Lanes {
        unsafe { transmute(words) }
    }

    #[inline(always)]
    fn splat(self, word: i16) -> Words {
        unsafe { [_mm256_set1_epi16(word); 2] }
    }

    #[inline(always)]
    fn add(self, a: Words, b: Words) -> Words {
        unsafe { [_mm256_add_epi16(a[0], b[0]), _mm256_add_epi16(a[1], b[1])] }
    }

    #[inline(always)]
    fn and(self, a: Words, b: Words) -> Words {
        unsafe { [_mm256_and_si256(a[0], b[0]), _mm256_and_si256(a[1], b[1])] }
    }

    #[inline(always)]
    fn above(self, a: Words, b: Words) -> u32 {
        unsafe {
            let bytes = _mm256_packs_epi16(_mm256_cmpgt_epi16(a[0], b[0]), _mm256_cmpgt_epi16(a[1], b[1]));
            _mm256_movemask_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(bytes)) as u32
        }
    }

    #[inline(always)]
    fn pick(self, a: Words, b: Words, yes: Words, no: Words) -> Words {
        unsafe {
            [
                _mm256_blendv_epi8(no[0], yes[0], _mm256_cmpgt_epi16(a[0], b[0])),
                _mm256_blendv_epi8(no[1], yes[1], _mm256_cmpgt_epi16(a[1], b[1])),
            ]
        }
    }

    #[inline(always)]
    fn dearest(self, excess: [Words; 2], patterns: [Words; 2]) -> u16 {
        unsafe {
            let mut keys = _mm256_setzero_si256();
            for (&excess, &pattern) in excess.as_flattened().iter().zip(patterns.as_flattened()) {
                let clamped =
                    _mm256_min_epi16(_mm256_max_epi16(excess, _mm256_setzero_si256()), _mm256_set1_epi16(31));
                keys = _mm256_max_epi16(keys, _mm256_or_si256(_mm256_slli_epi16::<10>(clamped), pattern));
            }
            largest(keys)
        }
    }

    #[inline(always)]
    fn slack(self, tableau: &Tableau, recipe: &Recipe) -> Row {
        unsafe { slack(tableau, recipe) }
    }

    #[inline(always)]
    fn rising(self, slack: &Row) -> i16 {
        unsafe {
            _mm256_movemask_epi8(_mm256_cmpgt_epi16(row(slack), _mm256_setzero_si256())).count_ones() as i16
        }
    }

    #[inline(always)]
    fn entering(self, cost: &Row, slack: &Row) -> usize {
        unsafe {
            let [cost, slack]: [[__m128i; 2]; 2] = transmute([*cost, *slack]);
            let keys = _mm256_min_epu32(ratio_keys(cost[0], slack[0], 0), ratio_keys(cost[1], slack[1], 8));
            let keys = _mm_min_epu32(_mm256_castsi256_si128(keys), _mm256_extracti128_si256::<1>(keys));
            let keys = _mm_min_epu32(keys, _mm_shuffle_epi32::<0b01_00_11_10>(keys));
            _mm_cvtsi128_si32(_mm_min_epu32(keys, _mm_shuffle_epi32::<0b10_11_00_01>(keys))) as usize % 16
        }
    }

    #[inline(always)]
    fn pivot(self, tableau: &Tableau, slack: &Row, edge: usize, divisor: Divisor) -> Tableau {
        unsafe {
            let mut rows = [_mm256_setzero_si256(); 14];
            let new = slack.0[edge % 16];
            let scale = _mm256_set1_epi16(new.wrapping_mul(divisor.inverse));
            // With the determinant taken off the pivot's own lane, the same formula leaves that lane as it is.
            let edges = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            let own = _mm256_cmpeq_epi16(edges, _mm256_set1_epi16(edge as i16));
            let slack = _mm256_sub_epi16(row(slack), _mm256_and_si256(own, _mm256_set1_epi16(tableau.det())));
            let slack = _mm256_mullo_epi16(slack, _mm256_set1_epi16(divisor.inverse));
            let shift = _mm_cvtsi32_si128(divisor.shift.into());
            for (next, old) in rows.iter_mut().zip(&tableau.0[..MINUS_ONE]) {
                let moved = _mm256_mullo_epi16(slack, _mm256_set1_epi16(old.0[edge % 16]));
                *next = _mm256_sra_epi16(_mm256_sub_epi16(_mm256_mullo_epi16(row(old), scale), moved), shift);
            }
            rows[MINUS_ONE] = _mm256_zextsi128_si256(_mm_cvtsi32_si128((-new as u16).into()));
            transmute(rows)
        }
    }

    #[inline(always)]
    fn vertex(self, tableau: &Tableau) -> ([__m256i; 4], u32) {
        unsafe {
            const ON: i16 = -1;
            let bits = [
                _mm256_broadcastsi128_si256(_mm_setr_epi16(0, ON, 0, ON, 0, ON, 0, ON)),
                _mm256_broadcastsi128_si256(_mm_setr_epi16(0, 0, ON, ON, 0, 0, ON, ON)),
                _mm256_broadcastsi128_si256(_mm_setr_epi16(0, 0, 0, 0, ON, ON, ON, ON)),
            ];
            let zero = _mm256_setzero_si256();
            let mut tables =
                [zero, zero, zero, _mm256_sub_epi16(zero, _mm256_set1_epi16(tableau.value(LIMIT)))];
            for row in 0..SUMMED {
                let value = _mm256_and_si256(_mm256_set1_epi16(tableau.value(row)), bits[row % 3]);
                tables[row / 3] = _mm256_add_epi16(tables[row / 3], value);
            }
            (tables, tableau.falling())
        }
    }

    #[inline(always)]
    fn probe(self, mut coalitions: Words) -> [Words; 4] {
        unsafe {
            let mut probe = [coalitions; 4];
            for group in &mut probe {
                for (bytes, rest) in group.iter_mut().zip(&mut coalitions) {
                    let entry = _mm256_and_si256(*rest, _mm256_set1_epi16(7));
                    *bytes = _mm256_add_epi16(
                        _mm256_mullo_epi16(entry, _mm256_set1_epi16(0x202)),
                        _mm256_set1_epi16(0x100),
                    );
                    *rest = _mm256_srli_epi16::<3>(*rest);
                }
            }
            probe
        }
    }

    #[inline(always)]
    fn excess(self, vertex: &[__m256i; 4], probe: &[Words; 4]) -> Words {
        let mut sums = self.splat(0);
        for (&table, bytes) in vertex.iter().zip(probe) {
            sums = self.add(sums, unsafe {
                [_mm256_shuffle_epi8(table, bytes[0]), _mm256_shuffle_epi8(table, bytes[1])]
            });
        }
        sums
    }

    #[inline(always)]
    fn matching(self, conditions: &Conditions, long: u32) -> usize {
        unsafe {
            let [masks, values]: &[[__m256i; WAYS / 8]; 2] = transmute(conditions);
            let (long, mut found) = (_mm256_set1_epi32(long as i32), 0);
            for i in 0..WAYS / 8 {
                let equal = _mm256_cmpeq_epi32(_mm256_and_si256(long, masks[i]), values[i]);
                found |= (_mm256_movemask_ps(_mm256_castsi256_ps(equal)) as u64) << (8 * i);
            }
            found.trailing_zeros() as usize
        }
    }
}
