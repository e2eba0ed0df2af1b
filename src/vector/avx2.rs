//! The back end for AVX2: a register holds one row, and byte shuffles look up subset sums.
//!
//! Safety of every block: an [`Avx2`] exists only if the processor has the features, so the instructions are there, and
//! each transmutation is between plain integers of one size.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::backend::Kind;
use super::lanes::{CacheLine, Floats, Lanes};
use super::matrix::{Combination, Divisor, MINUS_ONE, Matrix, Row, SUBTRACTED, SUMMED, det, falling};
use super::operators::{operators, slice_of_words};
use super::simd::Simd;

#[derive(Clone, Copy)]
pub struct Avx2(pub(super) ());

#[inline(always)]
fn row(row: &Row) -> __m256i {
    unsafe { transmute(*row) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn combine(matrix: &Matrix, combination: &Combination) -> Row {
    let part = |part: usize| row(combination.rows[part].of(matrix));
    let four = _mm256_add_epi16(_mm256_add_epi16(part(0), part(1)), _mm256_add_epi16(part(2), part(3)));
    let rest = _mm256_sub_epi16(_mm256_add_epi16(part(4), part(5)), part(6));
    unsafe { transmute(_mm256_sign_epi16(_mm256_add_epi16(four, rest), _mm256_set1_epi16(combination.sign))) }
}

/// The signs of 32 words that are each 0 or −1.
#[inline(always)]
fn signs([low, high]: [__m256i; 2]) -> u32 {
    unsafe {
        _mm256_movemask_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(low, high))) as u32
    }
}

/// The keys of [`Simd::least_ratio`] for eight columns, from `first` on.
#[inline]
#[target_feature(enable = "avx2")]
fn ratio_keys(above: __m128i, below: __m128i, first: i32) -> __m256i {
    let below = _mm256_cvtepi16_epi32(below);
    let ratios = _mm256_div_ps(_mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(above)), _mm256_cvtepi32_ps(below));
    let columns = _mm256_add_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(first));
    let keys =
        _mm256_or_si256(_mm256_and_si256(_mm256_castps_si256(ratios), _mm256_set1_epi32(!15)), columns);
    _mm256_or_si256(keys, _mm256_cmpgt_epi32(_mm256_set1_epi32(1), below))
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

/// Invariant: made only by a value of the back end.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Words(__m256i);

slice_of_words!(Words);
operators!(Words, |a, b|
    Add::add => unsafe { _mm256_add_epi16(a, b) },
    Sub::sub => unsafe { _mm256_sub_epi16(a, b) },
    Mul::mul => unsafe { _mm256_mullo_epi16(a, b) },
    BitAnd::bitand => unsafe { _mm256_and_si256(a, b) },
    BitOr::bitor => unsafe { _mm256_or_si256(a, b) },
    BitXor::bitxor => unsafe { _mm256_xor_si256(a, b) },
);

impl std::ops::Not for Words {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self(unsafe { _mm256_set1_epi16(-1) })
    }
}

impl Simd for Avx2 {
    const KIND: Kind = Kind::Avx2;
    const WIDTH: usize = 16;

    type Words = Words;
    type Mask = Words;
    /// Tables of eight subset sums: of rows 0 to 2, 3 to 5, 6 to 8, and of row 9 less `SUBTRACTED`.
    type SubsetSums = [__m256i; 4];
    type Subsets = [[__m256i; 2]; 4];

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
    fn words(self, word: i16) -> Words {
        Words(unsafe { _mm256_set1_epi16(word) })
    }

    #[inline(always)]
    fn larger(self, a: Words, b: Words) -> Words {
        Words(unsafe { _mm256_max_epi16(a.0, b.0) })
    }

    #[inline(always)]
    fn shifted(self, a: Words, bits: u8) -> Words {
        Words(unsafe { _mm256_sra_epi16(a.0, _mm_cvtsi32_si128(bits.into())) })
    }

    #[inline(always)]
    fn greater(self, a: Words, b: Words) -> Self::Mask {
        Words(unsafe { _mm256_cmpgt_epi16(a.0, b.0) })
    }

    #[inline(always)]
    fn same(self, a: Words, b: Words) -> Self::Mask {
        Words(unsafe { _mm256_cmpeq_epi16(a.0, b.0) })
    }

    #[inline(always)]
    fn blend(self, mask: Self::Mask, yes: Words, no: Words) -> Words {
        Words(unsafe { _mm256_blendv_epi8(no.0, yes.0, mask.0) })
    }

    #[inline(always)]
    fn chosen(self, mask: Self::Mask) -> u32 {
        signs([mask.0, self.words(0).0])
    }

    #[inline(always)]
    fn add_if(self, mask: Self::Mask, a: Words, b: Words) -> Words {
        a + (mask & b)
    }

    #[inline(always)]
    fn positive(self, line: &CacheLine) -> u32 {
        signs(
            halves!(half => _mm256_cmpgt_epi16(transmute::<CacheLine, [__m256i; 2]>(*line)[half], _mm256_setzero_si256())),
        )
    }

    #[inline(always)]
    fn sums_above(
        self,
        sums: &Self::SubsetSums,
        subsets: &Self::Subsets,
        bound: i16,
        bounded: &CacheLine,
    ) -> u32 {
        signs(halves!(half => {
            let mut sum = self.words(0);
            for (&table, bytes) in sums.iter().zip(subsets) {
                sum = sum + Words(_mm256_shuffle_epi8(table, bytes[half]));
            }
            self.greater(sum, self.words(bound) & Words(transmute::<CacheLine, [__m256i; 2]>(*bounded)[half])).0
        }))
    }

    #[inline(always)]
    fn combine(self, matrix: &Matrix, combination: &Combination) -> Row {
        unsafe { combine(matrix, combination) }
    }

    #[inline(always)]
    fn any_positive(self, pivots: &Row) -> i16 {
        unsafe {
            _mm256_movemask_epi8(_mm256_cmpgt_epi16(row(pivots), _mm256_setzero_si256())).count_ones() as i16
        }
    }

    #[inline(always)]
    fn least_ratio(self, above: &Row, below: &Row) -> usize {
        unsafe {
            let [above, below]: [[__m128i; 2]; 2] = transmute([*above, *below]);
            let keys = _mm256_min_epu32(ratio_keys(above[0], below[0], 0), ratio_keys(above[1], below[1], 8));
            let keys = _mm_min_epu32(_mm256_castsi256_si128(keys), _mm256_extracti128_si256::<1>(keys));
            let keys = _mm_min_epu32(keys, _mm_shuffle_epi32::<0b01_00_11_10>(keys));
            _mm_cvtsi128_si32(_mm_min_epu32(keys, _mm_shuffle_epi32::<0b10_11_00_01>(keys))) as usize % 16
        }
    }

    #[inline(always)]
    fn eliminate(self, matrix: &Matrix, pivots: &Row, column: usize, divisor: Divisor) -> Matrix {
        unsafe {
            let mut rows = [_mm256_setzero_si256(); 14];
            let new = pivots.0[column % 16];
            let scale = _mm256_set1_epi16(new.wrapping_mul(divisor.inverse));
            // With the determinant taken off the pivot's own lane, the same formula leaves that lane as it is.
            let columns = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            let own = _mm256_cmpeq_epi16(columns, _mm256_set1_epi16(column as i16));
            let pivots = _mm256_sub_epi16(row(pivots), _mm256_and_si256(own, _mm256_set1_epi16(det(matrix))));
            let pivots = _mm256_mullo_epi16(pivots, _mm256_set1_epi16(divisor.inverse));
            let shift = _mm_cvtsi32_si128(divisor.shift.into());
            for (next, old) in rows.iter_mut().zip(&matrix[..MINUS_ONE]) {
                let moved = _mm256_mullo_epi16(pivots, _mm256_set1_epi16(old.0[column % 16]));
                *next = _mm256_sra_epi16(_mm256_sub_epi16(_mm256_mullo_epi16(row(old), scale), moved), shift);
            }
            rows[MINUS_ONE] = _mm256_zextsi128_si256(_mm_cvtsi32_si128((-new as u16).into()));
            transmute(rows)
        }
    }

    #[inline(always)]
    fn subset_sums(self, matrix: &Matrix) -> ([__m256i; 4], u32) {
        unsafe {
            const ON: i16 = -1;
            let bits = [
                _mm256_broadcastsi128_si256(_mm_setr_epi16(0, ON, 0, ON, 0, ON, 0, ON)),
                _mm256_broadcastsi128_si256(_mm_setr_epi16(0, 0, ON, ON, 0, 0, ON, ON)),
                _mm256_broadcastsi128_si256(_mm_setr_epi16(0, 0, 0, 0, ON, ON, ON, ON)),
            ];
            let zero = _mm256_setzero_si256();
            let mut tables =
                [zero, zero, zero, _mm256_sub_epi16(zero, _mm256_set1_epi16(matrix[SUBTRACTED].0[0]))];
            for row in 0..SUMMED {
                let value = _mm256_and_si256(_mm256_set1_epi16(matrix[row].0[0]), bits[row % 3]);
                tables[row / 3] = _mm256_add_epi16(tables[row / 3], value);
            }
            (tables, falling(matrix))
        }
    }

    #[inline(always)]
    fn subsets(self, masks: &CacheLine) -> Self::Subsets {
        unsafe {
            let mut masks: [__m256i; 2] = transmute(*masks);
            let mut subsets = [masks; 4];
            for group in &mut subsets {
                for (bytes, rest) in group.iter_mut().zip(&mut masks) {
                    let entry = _mm256_and_si256(*rest, _mm256_set1_epi16(7));
                    *bytes = _mm256_add_epi16(
                        _mm256_mullo_epi16(entry, _mm256_set1_epi16(0x202)),
                        _mm256_set1_epi16(0x100),
                    );
                    *rest = _mm256_srli_epi16::<3>(*rest);
                }
            }
            subsets
        }
    }
}
