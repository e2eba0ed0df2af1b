//! The flags that say how to read instances.

use std::path::Path;

use num_rational::BigRational;
use num_traits::Signed;

use crate::Result;
use crate::input::instances::{self, Format, Job, Options};
use crate::input::text::Notation;

#[derive(clap::Args)]
pub(in crate::cli) struct InputArgs {
    /// The format of the input [default: detected]
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<Format>,
    /// The length of the stock, for a table or JSON file that does not give it
    #[arg(long, value_name = "L", value_parser = capacity, allow_negative_numbers = true)]
    capacity: Option<BigRational>,
    /// The length that is lost in each cut between two pieces
    #[arg(long, value_name = "K", default_value = "0", value_parser = kerf, allow_negative_numbers = true)]
    kerf: BigRational,
}

impl InputArgs {
    /// The instances of a file, of standard input (`-`), or the class that `source` spells. There is at least one.
    pub fn read(&self, source: &Path) -> Result<Vec<Job>> {
        let options =
            Options { format: self.input_format, capacity: self.capacity.clone(), kerf: self.kerf.clone() };
        instances::read(source, &options)
    }
}

fn capacity(text: &str) -> Result<BigRational, String> {
    let value = Notation::detect([], '.').parse(text.trim())?;
    if value.is_positive() { Ok(value) } else { Err("it must be above 0".to_owned()) }
}

fn kerf(text: &str) -> Result<BigRational, String> {
    let value = Notation::detect([], '.').parse(text.trim())?;
    if value.is_negative() { Err("it cannot be negative".to_owned()) } else { Ok(value) }
}
