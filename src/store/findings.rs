//! Saving the answer of a search.

use std::path::Path;

use super::scope::Scope;
use super::searches::save_search;
use crate::certificate::Statement;
use crate::search::Findings;
use crate::{Error, Result};

impl Findings {
    /// Saves the classes in the store in `folder`, with the bounds within which they are complete.
    pub fn save(&self, folder: &Path) -> Result<()> {
        if self.shard().count() > 1 {
            return Err(Error::input("a shard cannot be saved; merge the ledgers, and save that answer"));
        }
        let Statement { n, min_z_d, max_capacity, .. } = self.statement;
        save_search(folder, &Scope { n, min_gap: self.min_gap(), min_z_d, max_capacity }, self.classes())
    }
}
