//! Where rows come from: the store as it is now, or the engine for a small size that the store lacks.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use crate::query::{Answer, Breakdown, Field, Query, Subject};
use crate::store::{MAX_ITEMS, Size, Store};
use crate::{Context, Error, Result};

/// Up to this size the engine answers as fast as a reader clicks.
pub(super) const MOST_COMPUTED: usize = 8;
/// So many breakdowns are kept, so that turning a page does not count again.
const MOST_KEPT: usize = 64;

/// The names, lengths and times of a folder's files. A writer cannot add to a store without changing them.
type Listing = Vec<(PathBuf, u64, Option<SystemTime>)>;

/// The folder of the store, which may be missing or growing.
pub(super) struct Folder {
    named: Option<PathBuf>,
    last: Mutex<Option<(Listing, Arc<StoreView>)>>,
}

impl Folder {
    pub fn open(named: Option<&Path>) -> Result<Self> {
        let folder = Self { named: named.map(Path::to_owned), last: Mutex::default() };
        folder.source().map(|_| folder)
    }

    /// Opens the store anew if its files have changed.
    pub fn source(&self) -> Result<Arc<StoreView>> {
        let path = self.named.as_deref().unwrap_or(Path::new(Query::DEFAULT_STORE));
        let describe = |file: std::fs::DirEntry| {
            file.metadata().ok().map(|facts| (file.path(), facts.len(), facts.modified().ok()))
        };
        let listing: Listing = path.read_dir().into_iter().flatten().flatten().filter_map(describe).collect();
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, source)) = last.as_ref().filter(|(seen, _)| *seen == listing) {
            return Ok(Arc::clone(source));
        }
        let store = (self.named.is_some() || !listing.is_empty()).then(|| Store::open(path)).transpose()?;
        let source = Arc::new(StoreView { store, named: self.named.clone(), kept: Mutex::default() });
        *last = Some((listing, Arc::clone(&source)));
        Ok(source)
    }
}

/// One state of the store.
pub(super) struct StoreView {
    pub store: Option<Store>,
    /// The folder, if it is not the usual one.
    pub named: Option<PathBuf>,
    kept: Mutex<VecDeque<(String, Arc<Breakdown>)>>,
}

impl StoreView {
    pub fn size(&self, n: usize) -> Option<&Size> {
        self.store.as_ref()?.size(n)
    }

    pub fn is_computed(&self, n: usize) -> bool {
        n <= MOST_COMPUTED && self.size(n).is_none()
    }

    /// The sizes that have any rows, in rising order.
    pub fn sizes(&self, subject: Subject) -> Vec<usize> {
        let searches = self.store.iter().flat_map(Store::searches).filter(|_| subject == Subject::Classes);
        let stored = self.store.iter().flat_map(Store::sizes).map(Size::n);
        let mut sizes: Vec<_> =
            (1..=MOST_COMPUTED).chain(stored).chain(searches.map(|search| search.scope.n)).collect();
        sizes.sort_unstable();
        sizes.dedup();
        sizes
    }

    /// The answer to a query about size `n`. It may have a shortfall.
    pub fn answer(&self, subject: Subject, n: usize, query: &Query, context: &Context) -> Result<Answer<'_>> {
        if !self.sizes(subject).contains(&n) {
            return Err(Error::input(match n {
                0 => "n is at least 1".to_owned(),
                1..=MAX_ITEMS => format!("n = {n} needs a store that has it; run `wsgdb enumerate {n}`"),
                _ => format!(
                    "n = {n} is not here: a store has the classes and games up to n = {MAX_ITEMS}, and larger \
                     classes only if `wsgdb search` has saved them"
                ),
            }));
        }
        match self.store.as_ref().filter(|_| !self.is_computed(n)) {
            Some(store) => query.clone().partial().ask(store, context),
            None => query.compute(context),
        }
    }

    /// The matches by one field, where `answer` is the one to `query`.
    pub fn count_by(&self, query: &Query, answer: &Answer, field: Field) -> Result<Arc<Breakdown>> {
        let (key, kept) =
            (format!("{field} {query:?}"), || self.kept.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some((_, breakdown)) = kept().iter().find(|(other, _)| *other == key) {
            return Ok(Arc::clone(breakdown));
        }
        let breakdown = Arc::new(answer.count_by(&[field])?);
        let mut kept = kept();
        kept.truncate(MOST_KEPT - 1);
        kept.push_front((key, Arc::clone(&breakdown)));
        Ok(breakdown)
    }
}
