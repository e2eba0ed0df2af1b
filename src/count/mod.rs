//! Counts of one size, with ledgers, shards and rechecks.
//!
//! ```
//! use wsgdb::count::Count;
//!
//! let (folder, context) = (tempfile::tempdir().unwrap(), wsgdb::Context::default());
//! let totals = Count::new(7).ledger(folder.path().join("count-7.csv")).recheck(3).run(&context)?;
//! assert_eq!(totals.counts().games, 29_373);
//! # Ok::<(), wsgdb::Error>(())
//! ```

mod lines;
mod run;
mod sequences;
mod totals;

pub(crate) use lines::{FirstCount, SecondCount};
pub use run::Count;
pub use sequences::{Sequence, sequences};
pub use totals::Totals;
