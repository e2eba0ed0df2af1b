//! Upper bounds on what the pieces from some length down can add in the room that is left.

use num_integer::Integer;

use super::{Price, Space};
use crate::cutting::Instance;
use crate::cutting::budget::{Budget, Halt};

pub(super) struct BoundTable<V> {
    /// Row `at` is for `items[at..]`, and column `c` for a room of `c` steps of the grid.
    cells: Vec<V>,
    width: usize,
    grid: u64,
    exact: bool,
    /// The price and length of the densest of `items[at..]`, which a coarse table needs as a second bound.
    densest: Vec<(V, u64)>,
}

impl<V> Default for BoundTable<V> {
    fn default() -> Self {
        Self { cells: Vec::new(), width: 0, grid: 1, exact: true, densest: Vec::new() }
    }
}

fn common_step(instance: &Instance) -> u64 {
    instance.lengths().iter().fold(0, |step, length| if step == 1 { 1 } else { step.gcd(length) })
}

/// The size of a table that rounds nothing.
pub(super) fn full_cells(instance: &Instance, items: usize) -> u128 {
    u128::from(instance.capacity() / common_step(instance) + 1) * (items as u128 + 1)
}

impl<V: Price> BoundTable<V> {
    /// Rounding every length and room down to the grid keeps all patterns, so the result is a bound.
    /// Returns how many cells were written.
    pub fn build(
        &mut self,
        space: &Space,
        prices: &[V],
        items: &[usize],
        cells: usize,
        budget: &Budget,
    ) -> Result<u64, Halt> {
        let (capacity, lengths) = (space.instance.capacity(), space.instance.lengths());
        let step = common_step(space.instance);
        self.grid = step * (capacity / step + 1).div_ceil((cells / (items.len() + 1)).max(2) as u64);
        self.exact = self.grid == step;
        let width = (capacity / self.grid) as usize + 1;
        self.width = width;
        self.cells.resize(width * (items.len() + 1), V::zero());
        let last = &mut self.cells[width * items.len()..];
        last.fill(V::zero());
        if let Some(impossible) = V::impossible().filter(|_| self.exact) {
            let allowed = space.max_waste.checked_sub(capacity % step).map_or(0, |waste| waste / step + 1);
            last[width.min(allowed as usize)..].fill(impossible);
        }
        self.densest = vec![(V::zero(), 1); items.len() + 1];
        let (mut spare, mut passes) = (Vec::new(), items.len());
        for (at, &item) in items.iter().enumerate().rev() {
            let (price, length, limit) = (&prices[item], lengths[item], space.limits[item]);
            let (row, below) = self.cells[width * at..width * (at + 2)].split_at_mut(width);
            let size = (length / self.grid) as usize;
            if self.exact && limit > 1 && limit == capacity / length {
                row[..size].clone_from_slice(&below[..size]);
                for room in size..width {
                    row[room] = (row[room - size].clone() + price).max(below[room].clone());
                }
            } else {
                // Bundles of 1, 2, 4, … pieces and a rest add up to every count within the limit.
                add_bundle(row, below, size, price);
                let (mut left, mut bundle) = (limit - 1, 2);
                while left > 0 {
                    let count = left.min(bundle);
                    budget.check()?;
                    passes += 1;
                    spare.clear();
                    spare.extend_from_slice(row);
                    add_bundle(row, &spare, size * count as usize, &price.times(count));
                    (left, bundle) = (left - count, 2 * bundle);
                }
            }
            let next = &self.densest[at + 1];
            self.densest[at] =
                if price.denser(length, &next.0, next.1) { (price.clone(), length) } else { next.clone() };
        }
        Ok((passes * width) as u64)
    }

    pub fn is_exact(&self) -> bool {
        self.exact
    }

    #[inline]
    pub fn bound(&self, at: usize, room: u64) -> V {
        let column = if self.grid == 1 { room } else { room / self.grid };
        let cell = self.cells[at * self.width + column as usize].clone();
        if self.exact { cell } else { cell.min(self.by_density(at, room)) }
    }

    /// A bound that is linear in the room, but for its rounding.
    pub fn by_density(&self, at: usize, room: u64) -> V {
        self.densest[at].0.scaled(room, self.densest[at].1)
    }
}

fn add_bundle<V: Price>(row: &mut [V], without: &[V], size: usize, price: &V) {
    row[..size].clone_from_slice(&without[..size]);
    for ((cell, skipped), taken) in row[size..].iter_mut().zip(&without[size..]).zip(without) {
        let taken = taken.clone() + price;
        *cell = if taken > *skipped { taken } else { skipped.clone() };
    }
}
