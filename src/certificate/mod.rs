//! The checker of a search's certificate. `schema/certificate.md` has the format, and the lemmas behind it.
//!
//! It computes in whole numbers, and uses neither the search nor the vector code. The classes that it lists
//! are computed by the [reference](crate::exact).
//!
//! ```
//! use wsgdb::certificate::Checker;
//! use wsgdb::search::Search;
//!
//! let (context, mut bytes) = (wsgdb::Context::default(), Vec::new());
//! Search::largest_gap(6)?.runner().certificate(&mut bytes).run(&context)?;
//!
//! let mut checker = Checker::default();
//! checker.read("the certificate", bytes.as_slice(), &context)?;
//! assert_eq!(
//!     checker.conclude()?.claim(),
//!     "among the classes with n = 6 and any z_D, the largest gap is 7/8, and exactly 1 has it"
//! );
//! # Ok::<(), wsgdb::Error>(())
//! ```

mod bytes;
mod checker;
mod part;
mod sets;
mod statement;
mod steps;
mod theorem;

pub(crate) use bytes::MAGIC;
pub use checker::Checker;
pub(crate) use part::{Proven, Trunk};
pub(crate) use statement::{Statement, Threshold};
pub(crate) use steps::tag;
pub use theorem::Theorem;
