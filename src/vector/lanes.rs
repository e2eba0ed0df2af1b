//! Vectors in memory.

/// The number of lanes of [`Lanes`].
pub const LANES: usize = 16;

/// One vector in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes<T>(pub [T; LANES]);

/// 32 words, which fill a line of the cache.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct CacheLine(pub [i16; 32]);

/// Sixteen numbers.
pub type Floats = Lanes<f32>;

/// The bits at which a subtraction of 14 nibbles shows that one of them borrowed.
pub(super) const BORROWS: u64 = 0x0111_1111_1111_1110;

/// Whether each of the lowest 14 nibbles of `a` is at most that of `b`.
#[inline(always)]
pub fn dominated(a: u64, b: u64) -> bool {
    (b.wrapping_sub(a) ^ a ^ b) & BORROWS == 0
}
