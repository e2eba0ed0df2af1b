//! Packing the items of one class into as few bins as possible.

use crate::vector::relaxation::Items;
use crate::vector::tableau::SUMMED;

/// Bins, as masks of rows.
#[derive(Clone, Copy, Default)]
pub struct Packing {
    pub patterns: [u16; SUMMED],
    pub bins: usize,
}

impl Packing {
    /// A packing of the last `n` rows into the fewest bins, given that `least` are needed.
    pub fn new(items: &Items, n: usize, least: usize) -> Self {
        let mut search =
            Search { items, first: SUMMED - n, rooms: [items.capacity; SUMMED], packing: Self::default() };
        search.packing.bins = least;
        if search.spread() {
            return search.packing;
        }
        (search.rooms, search.packing.patterns) = ([items.capacity; SUMMED], [0; SUMMED]);
        while !search.place(SUMMED) {
            search.packing.bins += 1;
        }
        search.packing
    }
}

struct Search<'a> {
    items: &'a Items,
    first: usize,
    rooms: [i16; SUMMED],
    packing: Packing,
}

impl Search<'_> {
    /// Puts each item, longest first, in the emptiest bin. Even bins still fit in many classes nearby.
    fn spread(&mut self) -> bool {
        let mut overfull = false;
        for row in (self.first..SUMMED).rev() {
            let keys = (0..self.packing.bins).map(|bin| i32::from(self.rooms[bin]) << 4 | bin as i32);
            let bin = (keys.fold(i32::MIN, i32::max) & 15) as usize;
            self.rooms[bin] -= self.items.lengths[row];
            self.packing.patterns[bin] |= 1 << row;
            overfull |= self.rooms[bin] < 0;
        }
        !overfull
    }

    /// Tries every way to place the rows below `end`.
    fn place(&mut self, end: usize) -> bool {
        if end == self.first {
            return true;
        }
        let (row, length) = (end - 1, self.items.lengths[end - 1]);
        for bin in 0..self.packing.bins {
            if length <= self.rooms[bin] {
                self.rooms[bin] -= length;
                self.packing.patterns[bin] ^= 1 << row;
                if self.place(row) {
                    return true;
                }
                self.rooms[bin] += length;
                self.packing.patterns[bin] ^= 1 << row;
            }
            if self.packing.patterns[bin] == 0 {
                break;
            }
        }
        false
    }
}
