//! Questions about the classes or games of one size, answered from a store or straight from the engine.
//!
//! A [`Query`] names the rows. Its [`Answer`] counts, groups, samples or lists them.
//!
//! ```
//! use wsgdb::Context;
//! use wsgdb::query::{Field, Filter, Query};
//!
//! let decisive = Query::games(5).filter(Filter::default().having(Field::Decisive, true));
//! assert_eq!(decisive.compute(&Context::default())?.count()?, 7);
//!
//! let mut rows = Vec::new();
//! decisive.top(1, Field::TotalWeight).compute(&Context::default())?.for_each_row(&[Field::Game], |cells| {
//!     rows.push(cells);
//!     Ok(())
//! })?;
//! assert_eq!(rows, [["[5;3,2,2,1,1]".into()]]);
//! # Ok::<(), wsgdb::Error>(())
//! ```

mod answer;
mod computed;
mod extremes;
mod field;
mod filter;
mod game;
mod ledger;
mod matches;
mod members;
mod ordered;
mod question;
mod row;
mod sample;
mod scan;
#[cfg(feature = "store")]
mod stored;
mod subtrees;
mod writer;

pub use answer::{Answer, Breakdown, Group};
pub use field::{Field, Subject};
pub use filter::Filter;
pub(crate) use ledger::GroupCounting;
pub use question::Query;
