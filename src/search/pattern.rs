//! Patterns of up to 14 items, and their dominance order.
//!
//! Item 0 is the longest, and is bit 0. A pattern's *profile* has, in nibble `i`, how many of the
//! items 0 to `i` it holds. One pattern dominates another if its profile is no less in any nibble,
//! which [`dominated`](crate::vector::dominated) tests.

/// The most items of a search: with the capacity and a constant, they fill the 16 lanes.
pub const MAX_ITEMS: usize = 14;

/// A set of items.
pub type Pattern = u32;

const HALF_PROFILES: [u64; 128] = {
    let mut table = [0; 128];
    let mut pattern = 1;
    while pattern < 128usize {
        table[pattern] = table[pattern & (pattern - 1)]
            + (0x0011_1111_1111_1111 << (4 * pattern.trailing_zeros()) & NIBBLES);
        pattern += 1;
    }
    table
};

const NIBBLES: u64 = (1 << (4 * MAX_ITEMS)) - 1;

#[inline(always)]
pub fn profile(pattern: Pattern) -> u64 {
    HALF_PROFILES[pattern as usize & 127] + (HALF_PROFILES[pattern as usize >> 7 & 127] << 28 & NIBBLES)
}

/// What is left of `rest` when each item of `bin` takes the longest item that is no longer than itself.
#[inline(always)]
pub fn pack(mut rest: Pattern, mut bin: Pattern) -> Pattern {
    while bin != 0 {
        let no_longer = rest & (bin | bin.wrapping_neg());
        rest ^= no_longer & no_longer.wrapping_neg();
        bin &= bin - 1;
    }
    rest
}
