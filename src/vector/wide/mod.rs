//! The kernels of the search for large gaps, for up to 14 items.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod pattern;
mod simd;
mod tableau;
#[cfg(test)]
mod tests;
mod window;

pub use pattern::{MAX_ITEMS, Pattern, dominated, pack, profile};
pub use simd::{Floats, Job, LANES, Lanes, Simd, Words, dispatch};
pub use tableau::{CONSTANT, Least, RowSums, Sums, Tableau};
pub use window::{PAGE, Page, Set};
