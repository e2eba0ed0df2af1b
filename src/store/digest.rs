//! The digest of a set of classes: the sum, modulo 2⁶⁴, of a hash of each.
//!
//! It depends on the labels and their values alone, and not on order, units or blocks.

use xxhash_rust::xxh3::xxh3_64;

use crate::model::{Family, Label, Member, Value};
use crate::vector::{Kind, Simd};

/// The hash of sixteen 16-bit numbers: ten lengths, the capacity, n, z_D, both parts of z_C, and 0.
#[inline]
pub(super) fn of_class(label: &Label, value: Value) -> u64 {
    let mut numbers = [0; 16];
    numbers[..10].copy_from_slice(&label.lengths);
    numbers[10..15].copy_from_slice(&[label.capacity, label.n, value.z_d.into(), value.z_c.0, value.z_c.1]);
    xxh3_64(numbers.map(u16::to_le_bytes).as_flattened())
}

/// The last 8 bytes that [`of_class`] hashes. Never 0, and below 2⁴⁸.
pub(super) fn value_word(value: Value) -> u64 {
    u64::from(value.z_d) | u64::from(value.z_c.0) << 16 | u64::from(value.z_c.1) << 32
}

/// How many families are hashed side by side. More spread the cost of a loop's start, until they outgrow the cache.
pub(super) const STRIP: usize = 64;

/// The first four words of XXH3's default secret.
const SECRET: [u64; 4] =
    [0xbe4b_a423_396c_feb8, 0x1cad_21f7_2c81_017c, 0xdb97_9083_e96d_d4de, 0x1f67_b3b7_a4a4_4072];

/// [`of_class`] for the members of a strip of families with no null voter, with no label built.
///
/// This is XXH3 on 32 bytes, written out so that it runs in vectors. A voter's two members share its first half.
pub(super) struct Records<'a> {
    weights: &'a [[u16; STRIP]; Family::MAX_VOTERS],
    /// The first three words of each record, without the capacity.
    words: [[u64; STRIP]; 3],
    /// What the first two words add to each hash.
    first_half: [u64; STRIP],
    counted: &'a [u16; STRIP],
    sums: [u64; STRIP],
}

impl<'a> Records<'a> {
    /// `weights` has a column for each voter. The families for which `counted` is 0 are left out.
    #[inline(always)]
    pub fn new(n: usize, weights: &'a [[u16; STRIP]; Family::MAX_VOTERS], counted: &'a [u16; STRIP]) -> Self {
        let mut words = [[0; STRIP], [0; STRIP], [(n as u64) << 48; STRIP]];
        for (item, weights) in weights[1..].iter().enumerate() {
            for (word, &weight) in words[item / 4].iter_mut().zip(weights) {
                *word |= u64::from(weight) << (item % 4 * 16);
            }
        }
        Self { weights, words, first_half: [0; STRIP], counted, sums: [0; STRIP] }
    }

    /// Adds the next member, from number 0 up. Each value has its [`value_word`] in the lower 48 bits, or is 0 if
    /// the member is no class.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, member: Member, capacities: &[u16; STRIP], values: &[u64; STRIP]) {
        let voter = member.voter();
        if !member.joins() {
            if let Some(item) = voter.checked_sub(1) {
                for i in 0..STRIP {
                    self.words[item / 4][i] ^=
                        u64::from(self.weights[item][i] ^ self.weights[voter][i]) << (item % 4 * 16);
                }
            }
            for i in 0..if voter <= 8 { STRIP } else { 0 } {
                let folded = fold::<S>(self.words[0][i] ^ SECRET[0], self.words[1][i] ^ SECRET[1]);
                self.first_half[i] = folded.wrapping_add(0x9e37_79b1_85eb_ca87_u64.wrapping_mul(32));
            }
        }
        for i in 0..STRIP {
            let (third, fourth) = (self.words[2][i] | u64::from(capacities[i]) << 32, values[i] << 16 >> 16);
            let mut hash = self.first_half[i].wrapping_add(fold::<S>(third ^ SECRET[2], fourth ^ SECRET[3]));
            hash = (hash ^ hash >> 37).wrapping_mul(0x1656_6791_9e37_79f9);
            self.sums[i] = self.sums[i].wrapping_add(if values[i] == 0 { 0 } else { hash ^ hash >> 32 });
        }
    }

    #[inline(always)]
    pub fn digest(&self) -> u64 {
        self.sums
            .iter()
            .zip(self.counted)
            .fold(0, |total, (&sum, &counted)| total.wrapping_add(if counted == 0 { 0 } else { sum }))
    }
}

/// The two halves of a 128-bit product, joined by exclusive or.
#[inline(always)]
fn fold<S: Simd>(a: u64, b: u64) -> u64 {
    if S::KIND == Kind::Portable {
        let product = u128::from(a) * u128::from(b);
        return product as u64 ^ (product >> 64) as u64;
    }
    // Vectors multiply only 32 bits by 32.
    let ([a, upper_a], [b, upper_b]) = ([a & 0xffff_ffff, a >> 32], [b & 0xffff_ffff, b >> 32]);
    let inner = upper_a * b + ((a * b) >> 32);
    let outer = a * upper_b + (inner & 0xffff_ffff);
    (outer << 32 | (a * b) & 0xffff_ffff) ^ (upper_a * upper_b + (inner >> 32) + (outer >> 32))
}
