//! Masks as lists.

/// The positions of the ones, lowest first.
#[inline(always)]
pub fn bits<T: Into<u64>>(mask: T) -> impl Iterator<Item = usize> {
    let mut word: u64 = mask.into();
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

/// Clears the lowest one, and gives its position.
#[inline(always)]
pub fn take_lowest(mask: &mut u32) -> usize {
    let lowest = mask.trailing_zeros() as usize % 32;
    *mask &= mask.wrapping_sub(1);
    lowest
}
