//! A table with one row per agent.

use std::collections::HashSet;

use crate::error::excerpt;
use crate::{Error, Result};

/// Named columns of equal length. Names are in lower case.
///
/// A column that is not numeric keeps its error until a problem asks for it, so that a table may
/// carry labels and remarks.
#[derive(Clone, Debug)]
pub struct Table {
    source: String,
    /// The line of each row in its file; empty for a table that was written inline.
    lines: Vec<usize>,
    rows: usize,
    columns: Vec<Column>,
}

/// The numbers under one name, or why they could not be read.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    pub values: Result<Vec<f64>>,
}

impl Table {
    /// A table from columns of numbers. `source` says where they were written.
    pub fn new(source: &str, columns: Vec<(String, Vec<f64>)>) -> Result<Self> {
        let rows = columns.first().map_or(0, |(_, values)| values.len());
        if let Some((name, values)) = columns.iter().find(|(_, values)| values.len() != rows) {
            let (first, _) = &columns[0];
            let count = values.len();
            return Err(Error::new(format!(
                "column `{name}` has {count} values, but column `{first}` has {rows}"
            ))
            .remedy("give every column one value per agent")
            .in_file(source));
        }
        let columns = columns
            .into_iter()
            .map(|(name, values)| Column {
                name,
                values: Ok(values),
            })
            .collect();
        Self::with_lines(source, rows, Vec::new(), columns)
    }

    /// A table that remembers the line of each row, for its messages.
    pub(crate) fn with_lines(
        source: &str,
        rows: usize,
        lines: Vec<usize>,
        mut columns: Vec<Column>,
    ) -> Result<Self> {
        let mut seen = HashSet::new();
        for Column { name, .. } in &mut columns {
            *name = name.to_lowercase();
            if !seen.insert(name.clone()) {
                return Err(
                    Error::new(format!("two columns are named `{}`", excerpt(name)))
                        .remedy("rename or remove one; letter case does not tell them apart")
                        .in_file(source),
                );
            }
        }
        if rows == 0 {
            let error = Error::new("the table has no rows").remedy("give one row per agent");
            return Err(error.in_file(source));
        }
        Ok(Self {
            source: source.to_owned(),
            lines,
            rows,
            columns,
        })
    }

    /// The number of agents.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Where the table was written.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The names of the columns.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// A column, if there is one of this name.
    pub fn column(&self, name: &str) -> Result<Option<&[f64]>> {
        let Some(column) = self.columns.iter().find(|column| column.name == name) else {
            return Ok(None);
        };
        match &column.values {
            Ok(values) => Ok(Some(values)),
            Err(error) => Err(error.clone().in_file(&self.source)),
        }
    }

    /// Places `error` at a row of this table.
    pub(crate) fn at_row(&self, row: usize, error: Error) -> Error {
        let placed = match self.lines.get(row) {
            Some(&line) => error.at_line(line),
            None => error.about(format_args!("row {}", row + 1)),
        };
        placed.in_file(&self.source)
    }
}
