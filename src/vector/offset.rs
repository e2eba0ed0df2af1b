//! Places in a table that need no check and no scaling when they are used.

use std::marker::PhantomData;

/// A place in an array of `N` things. Invariant: it is the offset in bytes of one of them.
#[derive(Clone, Copy, Debug)]
pub struct Offset<T, const N: usize>(u16, PhantomData<T>);

impl<T, const N: usize> Offset<T, N> {
    #[inline(always)]
    pub const fn new(index: usize) -> Self {
        const { assert!(size_of::<[T; N]>() <= 1 << 16) };
        assert!(index < N);
        Self((index * size_of::<T>()) as u16, PhantomData)
    }

    #[inline(always)]
    pub fn of(self, table: &[T; N]) -> &T {
        // SAFETY: by the invariant. A check here would double the cost of a sum of rows.
        unsafe { &*table.as_ptr().byte_add(self.0.into()) }
    }
}
