//! Which patterns fit, which do not, and which are still open.

use std::sync::Arc;

use super::pattern::{Pattern, profile};
use super::window::{PAGE, Page, Slots};
use crate::vector::Simd;

/// The patterns of one page that still matter.
#[derive(Clone, Copy)]
pub(super) struct PageStatus {
    pub open: Slots,
    /// The open patterns, and the fitting ones that no other fitting one dominates.
    pub live: Slots,
}

/// Decisions on patterns, closed under dominance. A pattern that no live one dominates does not fit.
#[derive(Clone)]
pub(super) struct Decisions {
    /// Its open patterns are in rising order of their profiles.
    window: Arc<Vec<Page>>,
    status: Vec<PageStatus>,
}

/// What became of the claim that a pattern does not fit.
#[derive(PartialEq)]
pub(super) enum Ban {
    New,
    Known,
    Contradiction,
}

impl Decisions {
    /// All are open but the empty one.
    pub fn new<S: Simd>(simd: S, n: usize) -> Self {
        let mut all: Vec<Pattern> = (1..1 << n).collect();
        all.sort_unstable_by_key(|&pattern| profile(pattern));
        Self::from_list(simd, &all, 0)
    }

    /// The first `fitting` patterns of the list fit, and the others are open.
    #[inline(always)]
    fn from_list<S: Simd>(simd: S, list: &[Pattern], fitting: usize) -> Self {
        let window = Page::all(simd, list);
        let status = window.iter().enumerate().map(|(number, page)| {
            let live = Slots::first(page.len());
            PageStatus { open: live & !Slots::first(fitting.saturating_sub(number * PAGE)), live }
        });
        Self { status: status.collect(), window: Arc::new(window) }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        if !Arc::ptr_eq(&self.window, &other.window) {
            self.window = Arc::clone(&other.window);
        }
        self.status.clone_from(&other.status);
    }

    #[inline(always)]
    pub fn pages(&self) -> impl Iterator<Item = (&Page, &PageStatus)> {
        self.window.iter().zip(&self.status)
    }

    #[inline(always)]
    pub fn page(&self, number: usize) -> (&Page, &PageStatus) {
        (&self.window[number], &self.status[number])
    }

    #[inline(always)]
    pub fn open_count(&self) -> u32 {
        let mut count = 0;
        for status in &self.status {
            count += status.open.len();
        }
        count
    }

    /// How many open patterns dominate, or are, the one with this profile.
    #[inline(always)]
    pub fn open_above(&self, profile: u64) -> u32 {
        let mut count = 0;
        for (page, status) in self.pages() {
            count += (page.above(profile) & status.open).len();
        }
        count
    }

    /// Appends the open patterns. None is dominated by an earlier one.
    #[inline(always)]
    pub fn list_open(&self, list: &mut Vec<Pattern>) {
        for (page, status) in self.pages() {
            page.list(status.open, list);
        }
    }

    /// Decides that a pattern does not fit.
    #[inline(always)]
    pub fn ban(&mut self, profile: u64) -> Ban {
        let mut ban = Ban::Known;
        for (page, status) in self.window.iter().zip(&mut self.status) {
            let above = page.above(profile) & status.live;
            if !above.is_empty() {
                if !(above & !status.open).is_empty() {
                    return Ban::Contradiction;
                }
                *status = PageStatus { open: status.open & !above, live: status.live & !above };
                ban = Ban::New;
            }
        }
        ban
    }

    /// Decides that a pattern fits, if it is open. Returns whether it was.
    #[inline(always)]
    pub fn allow(&mut self, profile: u64) -> bool {
        let mut was_open = false;
        // From the end, so that the pattern is met before the open ones that it dominates.
        for (page, status) in self.window.iter().zip(&mut self.status).rev() {
            let below = page.below(profile);
            let itself = below & page.above(profile) & status.open;
            was_open |= !itself.is_empty();
            if was_open {
                *status = PageStatus { open: status.open & !below, live: status.live & !below | itself };
            }
        }
        was_open
    }

    /// Moves to a window on the live patterns, if that is shorter by enough to pay for itself.
    /// Then `list` holds the live patterns that fit.
    #[inline(always)]
    pub fn shrink<S: Simd>(&mut self, simd: S, list: &mut Vec<Pattern>) -> bool {
        let (mut live, mut size) = (0, 0);
        for (page, status) in self.pages() {
            (live, size) = (live + status.live.len() as usize, size + page.len());
        }
        if 4 * (live + 32) > 3 * size {
            return false;
        }
        list.clear();
        for (page, status) in self.pages() {
            page.list(status.live & !status.open, list);
        }
        let fitting = list.len();
        self.list_open(list);
        *self = Self::from_list(simd, list, fitting);
        list.truncate(fitting);
        true
    }
}
