//! Tables and graphs that are read once, and then given to any number of experiments.

use dagt_problems::internal::{Field, Table};

use crate::settings::Value;
use crate::spec::{graph_from_text, matrix_in_memory, stored_table};
use crate::{Error, Result};

/// A table or a graph, under the name that a spec has for it. Its clones share it.
#[derive(Clone)]
pub struct Input(pub(super) Value);

impl Input {
    /// A table of numbers, vectors and matrices. Each of the `unusable` columns is a title, and the
    /// error for a problem that asks for it.
    pub fn table(name: &str, fields: &[Field], unusable: Vec<(String, Error)>) -> Result<Self> {
        let table = Table::from_fields(name, fields)?.with_unusable(unusable)?;
        stored_table(table).map(Self)
    }

    /// A graph, from the text that its file would have.
    pub fn graph(name: &str, text: String) -> Result<Self> {
        graph_from_text(name, text).map(Self)
    }

    /// A square matrix, by its nonzero entries `(row, column, value)`.
    pub fn matrix(name: &str, size: usize, entries: &[(usize, usize, f64)]) -> Result<Self> {
        matrix_in_memory(name, size, entries).map(Self)
    }
}
