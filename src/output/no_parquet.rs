//! Stands in for `parquet.rs` in a build without the feature `store`.

use super::destination::Destination;
use super::leaves::ParquetColumns;
use crate::rows::Column;
use crate::{Error, Result};

pub(super) enum File {}

impl File {
    pub fn new(_: Destination, _: &[Column]) -> Result<Box<Self>> {
        Err(Error::input("this build cannot write Parquet; use CSV, or build with the `store` feature"))
    }

    pub fn write(&mut self, _: ParquetColumns, _: u64) -> Result<()> {
        match *self {}
    }

    pub fn finish(self) -> Result<()> {
        match self {}
    }
}
