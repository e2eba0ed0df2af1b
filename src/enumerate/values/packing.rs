//! Packing the items of one class into as few bins as possible.

use crate::model::Label;

/// Bins, as masks of items.
#[derive(Clone, Copy, Default)]
pub struct Packing {
    pub patterns: [u16; Label::MAX_ITEMS],
    pub bins: usize,
}

impl Packing {
    /// A packing into the fewest bins, given that `least` are needed.
    pub fn new(instance: &Label, least: usize) -> Self {
        let empty = Packer {
            lengths: instance.lengths(),
            rooms: [instance.capacity.into(); Label::MAX_ITEMS],
            packing: Self { bins: least, ..Self::default() },
        };
        let mut packer = empty;
        if !packer.spread() {
            packer = empty;
            while !packer.place(instance.n.into()) {
                packer.packing.bins += 1;
            }
        }
        packer.packing
    }
}

#[derive(Clone, Copy)]
struct Packer<'a> {
    lengths: &'a [u16],
    rooms: [i32; Label::MAX_ITEMS],
    packing: Packing,
}

impl Packer<'_> {
    /// Puts each item, longest first, in the emptiest bin. Even bins still fit in many classes nearby.
    fn spread(&mut self) -> bool {
        let mut overfull = false;
        for (item, &length) in self.lengths.iter().enumerate().rev() {
            let keys = (0..self.packing.bins).map(|bin| self.rooms[bin] << 4 | bin as i32);
            let bin = (keys.fold(i32::MIN, i32::max) & 15) as usize;
            self.rooms[bin] -= i32::from(length);
            self.packing.patterns[bin] |= 1 << item;
            overfull |= self.rooms[bin] < 0;
        }
        !overfull
    }

    /// Tries every way to place the items below `end`.
    fn place(&mut self, end: usize) -> bool {
        let Some(item) = end.checked_sub(1) else { return true };
        let length = i32::from(self.lengths[item]);
        for bin in 0..self.packing.bins {
            if length <= self.rooms[bin] {
                self.rooms[bin] -= length;
                self.packing.patterns[bin] ^= 1 << item;
                if self.place(item) {
                    return true;
                }
                self.rooms[bin] += length;
                self.packing.patterns[bin] ^= 1 << item;
            }
            if self.packing.patterns[bin] == 0 {
                break;
            }
        }
        false
    }
}
