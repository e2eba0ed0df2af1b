//! Unpacking a stored block.

use std::cell::RefCell;

use zstd::bulk::Decompressor;

use super::records::Card;
use crate::model::{Block, Label};

/// The most families, and the most explicit classes, that a block may have.
pub(super) const MAX_ROWS: usize = 1 << 20;

thread_local! {
    static SCRATCH: RefCell<(Decompressor<'static>, Vec<u8>)> = RefCell::default();
}

fn take_number(bytes: &mut &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?) as usize)
}

fn take_frame<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = take_number(bytes)?;
    bytes.split_off(..length)
}

fn unpack(frame: &[u8], cells: usize) -> Option<Vec<u16>> {
    if cells == 0 {
        return Some(Vec::new());
    }
    SCRATCH.with_borrow_mut(|(zstd, planes)| {
        planes.clear();
        planes.reserve(2 * cells);
        if zstd.decompress_to_buffer(frame, planes).ok()? != 2 * cells {
            return None;
        }
        let (low, high) = planes.split_at(cells);
        Some(low.iter().zip(high).map(|(&low, &high)| u16::from(low) | u16::from(high) << 8).collect())
    })
}

/// Turns columns of steps into columns of their running sums.
fn add_up(columns: &mut [u16], rows: usize) {
    for start in (rows..columns.len()).step_by(rows.max(1)) {
        let (before, column) = columns[start - rows..start + rows].split_at_mut(rows);
        column.iter_mut().zip(before).for_each(|(cell, before)| *cell = cell.wrapping_add(*before));
    }
}

/// Without a card, the codes stay packed. `None` if the body is malformed.
pub(super) fn decode(n: usize, card: Option<&Card>, mut body: &[u8]) -> Option<Block> {
    let body = &mut body;
    let (families, rows) = (take_number(body)?, take_number(body)?);
    if families.max(rows) > MAX_ROWS || !(1..=Label::MAX_ITEMS).contains(&n) {
        return None;
    }
    let mut weights = unpack(take_frame(body)?, (n + 1) * families)?;
    add_up(&mut weights, families);
    let (mut block, codes) = (Block::new(n, families, weights), take_frame(body)?);

    let mut explicit = unpack(take_frame(body)?, (n + 2) * rows)?;
    add_up(&mut explicit[2 * rows..], rows);
    block.explicit.extend((0..rows).map(|row| {
        let cell = |column: usize| if column < n + 2 { explicit[column * rows + row] } else { 0 };
        (Label { n: n as u16, capacity: cell(1), lengths: std::array::from_fn(|i| cell(i + 2)) }, cell(0))
    }));
    if let Some(card) = card {
        block.codes = unpack(codes, (2 * n + 2) * families)?;
        block.values = [Block::NO_VALUE].into_iter().chain(card.tallies.iter().map(|t| t.value())).collect();
        let largest = |codes: &[u16]| usize::from(codes.iter().fold(0, |a, &b| a.max(b)));
        if largest(&block.codes).max(largest(&explicit[..rows])) >= block.values.len() {
            return None;
        }
    }
    body.is_empty().then_some(block)
}
