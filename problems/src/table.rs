//! A table with one row per agent.

use std::collections::HashMap;

use crate::spelling::{Namesakes, unpadded};
use crate::words::{counted, list_names};
use crate::{Error, Result};
use dagt_equations::excerpt;

/// Named columns of equal length. Names are in lower case, except for [`Namesakes`].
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
    /// The fields that were given whole as vectors or matrices, and not as numbered columns.
    arrays: Vec<WholeArray>,
    /// Whether a column `r_1` with no `r_2` may have been given whole, as a vector of one.
    trusts_lone_columns: bool,
}

/// A field that was given as a vector or a matrix.
#[derive(Clone, Debug)]
pub(crate) struct WholeArray {
    title: String,
    pub name: String,
    /// How many numbers it has.
    pub size: usize,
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
    /// As it is looked up.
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
                arrays.push(WholeArray {
                    title: field.title.clone(),
                    name: field.title.to_lowercase(),
                    size: field.columns.len(),
                });
            }
        }
        let table = Self::new(source, columns)?;
        let namesakes = Namesakes::among(table.titles());
        for array in &mut arrays {
            array.name = namesakes.name(&array.title);
        }
        Ok(Self { arrays, ..table })
    }

    /// A table that remembers where it was read, for its messages.
    pub fn from_origin(origin: Origin, rows: usize, columns: Vec<Column>) -> Result<Self> {
        if rows == 0 {
            let error = Error::new("the table has no rows").remedy("give one row per agent");
            return Err(error.in_file(origin.source));
        }
        let table = Self {
            origin,
            rows,
            columns,
            places: HashMap::new(),
            arrays: Vec::new(),
            trusts_lone_columns: false,
        };
        table.named_apart()
    }

    /// Names its columns so that its own namesakes differ.
    fn named_apart(self) -> Result<Self> {
        let namesakes = Namesakes::among(self.titles());
        self.named_by(&namesakes)
    }

    /// Names its columns as a problem with these `namesakes` does.
    pub(crate) fn named_by(mut self, namesakes: &Namesakes) -> Result<Self> {
        self.places.clear();
        for (place, column) in self.columns.iter_mut().enumerate() {
            column.name = namesakes.name(&column.title);
            if self.places.insert(column.name.clone(), place).is_some() {
                let cause = format!("two columns are named `{}`", excerpt(&column.name));
                let error = Error::new(cause).remedy("rename or remove one");
                return Err(error.in_file(self.origin.source));
            }
        }
        // `load_01` is also `load_1`.
        for (place, column) in self.columns.iter().enumerate() {
            let plain = unpadded(&column.name);
            if plain != column.name {
                self.places.entry(plain.into_owned()).or_insert(place);
            }
        }
        for array in &mut self.arrays {
            array.name = namesakes.name(&array.title);
        }
        Ok(self)
    }

    /// For a table that was stored as numbered columns, which do not show what was given whole.
    #[must_use]
    pub fn trusting_lone_columns(mut self) -> Self {
        self.trusts_lone_columns = true;
        self
    }

    /// Whether the vector `name` is known to have no more numbers than this table has of it.
    pub(crate) fn is_whole(&self, name: &str) -> bool {
        self.trusts_lone_columns || self.arrays.iter().any(|array| array.name == name)
    }

    /// Adds a column that gives `error` to whatever asks for it.
    pub fn with_unusable(mut self, title: &str, error: Error) -> Result<Self> {
        self.columns.push(Column::new(title, Err(error)));
        self.named_apart()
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
        let titles = list_names(self.titles());
        let plural = if self.columns.len() == 1 { "" } else { "s" };
        format!("{format} with {rows} and the column{plural} {titles}")
    }

    /// What the reader guessed or left out, for the user to check.
    pub fn notes(&self) -> &[String] {
        &self.origin.notes
    }

    /// The titles of the columns, as they were written.
    pub fn titles(&self) -> impl Iterator<Item = &str> + Clone {
        self.columns.iter().map(|column| column.title.as_str())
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

    /// The vectors and matrices that were given whole.
    pub(crate) fn arrays(&self) -> &[WholeArray] {
        &self.arrays
    }

    /// For a power system, its total load or why that is not known.
    pub(crate) fn load(&self) -> Option<Result<f64>> {
        let load = self.origin.load.clone()?;
        Some(load.map_err(|error| error.in_file(self.source())))
    }

    /// The place of the column `name`, or else of a vector `name` that has one coordinate.
    fn place(&self, name: &str) -> Option<usize> {
        let only_coordinate = || {
            let first = self.places.get(&format!("{name}_1"));
            first.filter(|_| !self.has(&format!("{name}_2")))
        };
        self.places.get(name).or_else(only_coordinate).copied()
    }

    /// The own name of the column that [`column`](Self::column) gives for `name`.
    pub(crate) fn name_of_column(&self, name: &str) -> Option<&str> {
        Some(&self.columns[self.place(name)?].name)
    }

    /// A column, if there is one of this name. A vector of one coordinate serves as one.
    pub fn column(&self, name: &str) -> Result<Option<&[f64]>> {
        let Some(place) = self.place(name) else {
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
