//! The flags that say how to read a table.

use crate::input::TableOptions;

#[derive(clap::Args)]
pub(in crate::cli) struct TableArgs {
    /// The column with the numbers to use, by its heading or its number
    #[arg(long, value_name = "NAME")]
    column: Vec<String>,
}

impl TableArgs {
    pub fn options(&self) -> TableOptions {
        TableOptions { columns: self.column.clone() }
    }

    /// Whether any of the flags was given.
    pub fn is_given(&self) -> bool {
        self.options() != TableOptions::default()
    }
}
