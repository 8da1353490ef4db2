//! Where a table comes from.

use crate::Result;

/// Where a table was written, for messages.
#[derive(Clone, Debug)]
pub struct Origin {
    pub(super) source: String,
    /// The kind of file, such as "a CSV table".
    pub(super) format: &'static str,
    /// The line of each row in its file; empty for a table that was written inline.
    pub lines: Vec<usize>,
    /// What the reader guessed or left out, for the user to check.
    pub notes: Vec<String>,
    /// For a power system, its total load or why that is not known.
    pub load: Option<Result<f64>>,
}

impl Origin {
    /// The origin of a table from `source`, with no lines or notes yet.
    pub fn new(source: &str, format: &'static str) -> Self {
        Self {
            source: source.to_owned(),
            format,
            lines: Vec::new(),
            notes: Vec::new(),
            load: None,
        }
    }
}
