//! A table with one row per agent.

use std::collections::HashMap;

use crate::words::{counted, list_names};
use crate::{Error, Result};
use dagt_equations::excerpt;

/// Named columns of equal length. Names are in lower case.
///
/// A column that is not numeric keeps its error until a problem asks for it, so that a table may
/// carry labels and remarks.
#[derive(Clone, Debug)]
pub struct Table {
    origin: Origin,
    rows: usize,
    columns: Vec<Column>,
    /// The place of each column, by its name. A matrix can have thousands.
    places: HashMap<String, usize>,
    /// The fields that were given whole as vectors or matrices, with their numbers of columns.
    arrays: Vec<(String, usize)>,
}

/// A number, a vector or a matrix in each row.
pub struct Field {
    /// Its name, as it was written.
    pub title: String,
    /// Nothing for a number, the length of a vector, or the rows and the columns of a matrix.
    pub lengths: Vec<usize>,
    /// One column for each of its numbers, a matrix going row by row.
    pub columns: Vec<Vec<f64>>,
}

impl Field {
    /// `r`, or `r_1, r_2, …`, or `M_1_1, M_1_2, …`.
    fn title_of(&self, column: usize) -> String {
        let title = &self.title;
        match self.lengths[..] {
            [] => title.clone(),
            [_, width] => format!("{title}_{}_{}", column / width + 1, column % width + 1),
            _ => format!("{title}_{}", column + 1),
        }
    }
}

/// Where a table was written, for messages.
#[derive(Clone, Debug)]
pub struct Origin {
    source: String,
    /// The kind of file, such as "a CSV table".
    format: &'static str,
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

/// The numbers under one name, or why they could not be read.
#[derive(Clone, Debug)]
pub struct Column {
    /// As it was written.
    title: String,
    /// In lower case.
    name: String,
    values: Result<Vec<f64>>,
}

impl Column {
    /// The column under `title`.
    pub fn new(title: &str, values: Result<Vec<f64>>) -> Self {
        Self {
            title: title.to_owned(),
            name: title.to_lowercase(),
            values,
        }
    }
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
            .map(|(title, values)| Column::new(&title, Ok(values)))
            .collect();
        Self::from_origin(Origin::new(source, "a table"), rows, columns)
    }

    /// A table from fields, which are written out as columns.
    pub fn from_fields(source: &str, fields: &[Field]) -> Result<Self> {
        let mut columns = Vec::new();
        let mut arrays = Vec::new();
        for field in fields {
            for (k, values) in field.columns.iter().enumerate() {
                columns.push((field.title_of(k), values.clone()));
            }
            if !field.lengths.is_empty() {
                arrays.push((field.title.to_lowercase(), field.columns.len()));
            }
        }
        Ok(Self {
            arrays,
            ..Self::new(source, columns)?
        })
    }

    /// A table that remembers where it was read, for its messages.
    pub fn from_origin(origin: Origin, rows: usize, columns: Vec<Column>) -> Result<Self> {
        let mut places = HashMap::new();
        for (place, Column { name, .. }) in columns.iter().enumerate() {
            if places.insert(name.clone(), place).is_some() {
                return Err(
                    Error::new(format!("two columns are named `{}`", excerpt(name)))
                        .remedy("rename or remove one; letter case does not tell them apart")
                        .in_file(origin.source),
                );
            }
        }
        if rows == 0 {
            let error = Error::new("the table has no rows").remedy("give one row per agent");
            return Err(error.in_file(origin.source));
        }
        Ok(Self {
            origin,
            rows,
            columns,
            places,
            arrays: Vec::new(),
        })
    }

    /// Adds a column that gives `error` to whatever asks for it.
    pub fn with_unusable(mut self, title: &str, error: Error) -> Result<Self> {
        self.columns.push(Column::new(title, Err(error)));
        Ok(Self {
            arrays: self.arrays,
            ..Self::from_origin(self.origin, self.rows, self.columns)?
        })
    }

    /// The title and the numbers of each column that has numbers.
    pub fn usable(&self) -> impl Iterator<Item = (&str, &[f64])> {
        let columns = self.columns.iter();
        columns.filter_map(|column| Some((column.title.as_str(), column.values.as_deref().ok()?)))
    }

    /// The table with only these rows, which it must have.
    pub fn with_rows(&self, rows: &[usize]) -> Self {
        let mut table = self.clone();
        table.rows = rows.len();
        if !self.origin.lines.is_empty() {
            table.origin.lines = rows.iter().map(|&row| self.origin.lines[row]).collect();
        }
        for column in &mut table.columns {
            if let Ok(values) = &mut column.values {
                *values = rows.iter().map(|&row| values[row]).collect();
            }
        }
        table
    }

    /// What was read, such as "a CSV table with 3 rows and the columns kappa, theta".
    pub fn describe(&self) -> String {
        let format = self.origin.format;
        let rows = counted(self.rows, "row");
        let titles = list_names(self.columns.iter().map(|column| column.title.as_str()));
        let plural = if self.columns.len() == 1 { "" } else { "s" };
        format!("{format} with {rows} and the column{plural} {titles}")
    }

    /// What the reader guessed or left out, for the user to check.
    pub fn notes(&self) -> &[String] {
        &self.origin.notes
    }

    /// Whether a column's title is written just so, letter case included.
    pub(crate) fn has_title(&self, title: &str) -> bool {
        self.columns.iter().any(|column| column.title == title)
    }

    /// The number of agents.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Where the table was written.
    pub fn source(&self) -> &str {
        &self.origin.source
    }

    /// The names of the columns.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// Whether there is a column of this name.
    pub fn has(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    /// The vectors and matrices that were given whole, each with its count of numbers.
    pub fn arrays(&self) -> &[(String, usize)] {
        &self.arrays
    }

    /// For a power system, its total load or why that is not known.
    pub(crate) fn load(&self) -> Option<Result<f64>> {
        let load = self.origin.load.clone()?;
        Some(load.map_err(|error| error.in_file(self.source())))
    }

    /// A column, if there is one of this name.
    pub fn column(&self, name: &str) -> Result<Option<&[f64]>> {
        let Some(&place) = self.places.get(name) else {
            return Ok(None);
        };
        match &self.columns[place].values {
            Ok(values) => Ok(Some(values)),
            Err(error) => Err(error.clone().in_file(self.source())),
        }
    }

    /// Whether its rows are lines of a file.
    pub(crate) fn has_lines(&self) -> bool {
        !self.origin.lines.is_empty()
    }

    /// Places `error` at a row of this table.
    pub(crate) fn at_row(&self, row: usize, error: Error) -> Error {
        let placed = match self.origin.lines.get(row) {
            Some(&line) => error.at_line(line),
            None => error.about(format_args!("row {}", row + 1)),
        };
        placed.in_file(self.source())
    }
}
