//! The flags that say how to read instances.

use std::path::Path;

use num_rational::BigRational;
use num_traits::Signed;

use crate::input::instances::is_class;
use crate::input::text::Notation;
use crate::input::{InstanceFormat, InstanceOptions, Job, Source, read_instances};
use crate::{Context, Result};

#[derive(clap::Args)]
pub(in crate::cli) struct InputArgs {
    /// The format of the input [default: detected]
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<InstanceFormat>,
    /// The length of the stock, for a table or JSON file that does not give it
    #[arg(long, value_name = "L", value_parser = capacity, allow_negative_numbers = true)]
    capacity: Option<BigRational>,
    /// The length that is lost in each cut between two pieces
    #[arg(long, value_name = "K", default_value = "0", value_parser = kerf, allow_negative_numbers = true)]
    kerf: BigRational,
}

impl InputArgs {
    /// The instances of a file, of standard input (`-`), or the class that `source` spells. There is at least one.
    pub fn jobs(&self, path: &Path, context: &Context) -> Result<Vec<Job>> {
        let mut options = InstanceOptions {
            format: self.input_format,
            capacity: self.capacity.clone(),
            kerf: self.kerf.clone(),
        };
        let source = match path.to_str().filter(|typed| is_class(typed) && !path.exists()) {
            Some(typed) => {
                options.format = Some(InstanceFormat::Class);
                Source::new("the class", typed)?
            }
            None => Source::open(path)?,
        };
        read_instances(&source, &options, context)
    }

    pub fn read(&self, path: &Path) -> Result<Vec<Job>> {
        self.jobs(path, &Context::default())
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
