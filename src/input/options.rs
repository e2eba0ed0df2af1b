//! What a user can say about a table.

/// How to read a table, where the file alone does not settle it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableOptions {
    /// The columns with the weights or lengths, each by its heading or its number from 1.
    pub columns: Vec<String>,
}
