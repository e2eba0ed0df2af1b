//! The back end for AVX2: a register holds one row, and byte shuffles look up subset sums.
//!
//! Safety of every block: an [`Avx2`] exists only if the processor has the features, so the instructions are there, and
//! each transmutation is between plain integers of one size.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::backend::Kind;
use super::lanes::{Floats, Lanes};
use super::simd::{Conditions, Divisor, Line, Simd, WAYS};
use super::tableau::{LIMIT, MINUS_ONE, Recipe, Row, SUMMED, Tableau};

#[derive(Clone, Copy)]
pub struct Avx2(pub(super) ());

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

#[inline(always)]
fn floats(a: Floats) -> [__m256; 2] {
    unsafe { transmute(a) }
}

#[inline(always)]
fn integers(a: Lanes<u32>) -> [__m256i; 2] {
    unsafe { transmute(a) }
}

#[inline(always)]
fn from_floats(a: [__m256; 2]) -> Floats {
    unsafe { transmute(a) }
}

/// Evaluates an expression for the lower and the upper half.
macro_rules! halves {
    ($half:ident => $value:expr) => {
        unsafe {
            let $half = 0;
            let low = $value;
            let $half = 1;
            [low, $value]
        }
    };
}

macro_rules! lanewise {
    ($($name:ident: $intrinsic:ident),*) => {$(
        #[inline(always)]
        fn $name(self, a: Floats, b: Floats) -> Floats {
            from_floats(halves!(half => $intrinsic(floats(a)[half], floats(b)[half])))
        }
    )*};
}

impl Simd for Avx2 {
    type Words = Words;
    /// Tables of eight subset sums: of rows 0 to 2, 3 to 5, 6 to 8, and of row 9 less the limit.
    type Vertex = [__m256i; 4];
    type Probe = [Words; 4];

    const KIND: Kind = Kind::Avx2;

    lanewise!(add: _mm256_add_ps, sub: _mm256_sub_ps, mul: _mm256_mul_ps, div: _mm256_div_ps);
    lanewise!(max: _mm256_max_ps);

    #[inline(always)]
    fn less(self, a: Floats, b: Floats) -> u16 {
        let [low, high] = halves!(half => _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LT_OQ>(floats(a)[half], floats(b)[half])));
        (low | high << 8) as u16
    }

    #[inline(always)]
    fn equal(self, a: Floats, b: Floats) -> u16 {
        let [low, high] = halves!(half => _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_EQ_OQ>(floats(a)[half], floats(b)[half])));
        (low | high << 8) as u16
    }

    #[inline(always)]
    fn select(self, mask: u16, a: Floats, b: Floats) -> Floats {
        from_floats(halves!(half => {
            let to_sign = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
            let signs = _mm256_sllv_epi32(_mm256_set1_epi32(i32::from(mask) >> (8 * half)), to_sign);
            _mm256_blendv_ps(floats(b)[half], floats(a)[half], _mm256_castsi256_ps(signs))
        }))
    }

    #[inline(always)]
    fn least(self, a: Floats) -> f32 {
        let [low, high] = floats(a);
        unsafe {
            let eight = _mm256_min_ps(low, high);
            let four = _mm_min_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps::<1>(eight));
            let two = _mm_min_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_min_ss(two, _mm_movehdup_ps(two)))
        }
    }

    #[inline(always)]
    fn look_up<const SHIFT: u32>(self, table: Floats, words: Lanes<u32>) -> Floats {
        let [low, high] = floats(table);
        from_floats(halves!(half => {
            let index = _mm256_srl_epi32(integers(words)[half], _mm_cvtsi32_si128(SHIFT as i32));
            let upper = _mm256_castsi256_ps(_mm256_slli_epi32::<28>(index));
            _mm256_blendv_ps(_mm256_permutevar8x32_ps(low, index), _mm256_permutevar8x32_ps(high, index), upper)
        }))
    }

    #[inline(always)]
    fn having(self, words: Lanes<u32>, bits: u32) -> u16 {
        let [low, high] = halves!(half => {
            let shared = _mm256_and_si256(integers(words)[half], _mm256_set1_epi32(bits as i32));
            _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(shared, _mm256_setzero_si256())))
        });
        !(low | high << 8) as u16
    }

    #[inline(always)]
    fn load(self, lanes: &Line) -> Words {
        unsafe { transmute(*lanes) }
    }

    #[inline(always)]
    fn store(self, words: Words) -> Line {
        unsafe { transmute(words) }
    }

    #[inline(always)]
    fn words(self, word: i16) -> Words {
        unsafe { [_mm256_set1_epi16(word); 2] }
    }

    #[inline(always)]
    fn plus(self, a: Words, b: Words) -> Words {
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
        let mut sums = self.words(0);
        for (&table, bytes) in vertex.iter().zip(probe) {
            sums = self.plus(sums, unsafe {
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
