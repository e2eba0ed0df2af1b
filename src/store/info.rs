//! What a store holds, as rows.

use itertools::Itertools;

use super::reader::Store;
use super::records::{SavedSearch, Size};
use crate::Result;
use crate::rows::{Cell, Column, Kind};

impl Store {
    /// The columns of [`Store::size_rows`].
    pub const SIZE_COLUMNS: &[Column] = &[
        Column::new("n", Kind::Int),
        Column::new("classes", Kind::Int),
        Column::new("complete", Kind::Bool),
        Column::new("digest", Kind::Text),
    ];

    /// The columns of [`Store::search_rows`].
    pub const SEARCH_COLUMNS: &[Column] = &[
        Column::new("n", Kind::Int),
        Column::new("classes", Kind::Int),
        Column::new("min_gap", Kind::Fraction),
        Column::new("min_z_d", Kind::Int),
        Column::new("max_capacity", Kind::Int),
        Column::new("digest", Kind::Text),
    ];

    /// A row for each size. One that only searches have touched shows their classes, and is not complete.
    ///
    /// ```
    /// let folder = tempfile::tempdir().unwrap();
    /// let store = wsgdb::store::Store::enumerate(&folder, 3, &Default::default())?;
    /// assert_eq!(store.size_rows()?[2][..3], [3.into(), 5.into(), true.into()]);
    /// assert!(store.search_rows().is_empty());
    /// # Ok::<(), wsgdb::Error>(())
    /// ```
    pub fn size_rows(&self) -> Result<Vec<Vec<Cell>>> {
        let row = |n: usize| {
            let (classes, digest) = match self.size(n) {
                Some(size) => (size.classes(), size.digest()),
                None => (self.all_found(n)?.len() as u64, None),
            };
            Ok(vec![n.into(), classes.into(), digest.is_some().into(), digest.map(hex).into()])
        };
        let searched = self.searches().iter().map(|search| search.scope.n);
        self.sizes().iter().map(Size::n).chain(searched).sorted_unstable().dedup().map(row).collect()
    }

    /// A row for each saved search, with its bounds.
    pub fn search_rows(&self) -> Vec<Vec<Cell>> {
        let row = |SavedSearch { scope, classes, digest }: &SavedSearch| {
            let bounds = [scope.min_gap.into(), scope.min_z_d.into(), scope.max_capacity.into()];
            [&[scope.n.into(), (*classes).into()][..], &bounds, &[hex(*digest).into()]].concat()
        };
        self.searches().iter().sorted_by_key(|search| search.scope.n).map(row).collect()
    }
}

fn hex(digest: u64) -> String {
    format!("{digest:016x}")
}
