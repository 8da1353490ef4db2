//! A table with one row per agent.

mod column;
mod field;
mod index;
mod origin;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use dagt_equations::excerpt;

pub use column::Column;
pub(crate) use column::{Listed, list_with_shapes};
pub use field::{Field, filled, with_shape};
pub(crate) use index::Place;
use index::{Index, Spelling, split_index};
pub use origin::Origin;

use crate::spelling::{Namesakes, identifier};
use crate::words::counted;
use crate::{Error, Result};

/// Named columns of equal length. Names are in lower case, except for [`Namesakes`].
///
/// A vector or a matrix that is given whole is one column, whose entries answer to the names that
/// numbered columns would have: `r_2`, or `m_1_3`.
///
/// A column that is not numeric keeps its error until a problem asks for it, so that a table may
/// carry labels and remarks.
#[derive(Debug)]
pub struct Table {
    origin: Origin,
    rows: usize,
    columns: Vec<Column>,
    index: Arc<Index>,
    /// The vectors and matrices that were made of its numbered columns, for all problems to share.
    gathered: Mutex<HashMap<String, Field>>,
    /// Whether a column `r_1` with no `r_2` may have been given whole, as a vector of one.
    trusts_lone_columns: bool,
}

impl Table {
    /// A table from columns of numbers. `source` says where they were written.
    pub fn new(source: &str, columns: Vec<(String, Vec<f64>)>) -> Result<Self> {
        let field = |(title, values): (String, Vec<f64>)| Field::new(&title, Vec::new(), values);
        let fields: Vec<Field> = columns.into_iter().map(field).collect();
        Self::from_fields(source, &fields)
    }

    /// A table from numbers, vectors and matrices, which are not copied.
    pub fn from_fields(source: &str, fields: &[Field]) -> Result<Self> {
        let rows = fields.first().map_or(0, Field::rows);
        if let Some(misfit) = fields.iter().find(|field| field.rows() != rows) {
            let name = &misfit.title;
            let first = &fields[0].title;
            let count = misfit.rows();
            return Err(Error::new(format!(
                "column `{name}` has {count} values, but column `{first}` has {rows}"
            ))
            .remedy("give every column one value per agent")
            .in_file(source));
        }
        let columns = fields.iter().cloned().map(Column::from).collect();
        Self::from_origin(Origin::new(source, "a table"), rows, columns)
    }

    /// A table that remembers where it was read, for its messages.
    pub fn from_origin(origin: Origin, rows: usize, columns: Vec<Column>) -> Result<Self> {
        if rows == 0 {
            let error = Error::new("the table has no rows").remedy("give one row per agent");
            return Err(error.in_file(origin.source));
        }
        let namesakes = Namesakes::among(columns.iter().map(|column| column.title.as_str()));
        Self::overlapping(origin, rows, columns, &namesakes).without_overlap()
    }

    /// A table in which a name may have several columns, of which the first counts.
    pub(crate) fn overlapping(
        origin: Origin,
        rows: usize,
        mut columns: Vec<Column>,
        namesakes: &Namesakes,
    ) -> Self {
        for column in &mut columns {
            column.name = namesakes.name(&column.title);
        }
        Self {
            origin,
            rows,
            index: Arc::new(Index::of(&columns)),
            columns,
            gathered: Mutex::default(),
            trusts_lone_columns: false,
        }
    }

    fn without_overlap(self) -> Result<Self> {
        // Where two columns overlap, one of them has the other's first entry.
        for column in &self.columns {
            let first = column.name_of(0);
            if self.places(&first, Spelling::Exact).len() > 1 {
                let cause = format!("two columns are named `{}`", excerpt(&first));
                let error = Error::new(cause).remedy("rename or remove one");
                return Err(error.in_file(self.source()));
            }
        }
        Ok(self)
    }

    /// The table with its columns named as a problem with these `namesakes` names them.
    pub(crate) fn named_by(&self, namesakes: &Namesakes) -> Result<Self> {
        let columns = self.columns.clone();
        let mut table = Self::overlapping(self.origin.clone(), self.rows, columns, namesakes);
        table.trusts_lone_columns = self.trusts_lone_columns;
        table.without_overlap()
    }

    /// For a table that was stored as numbered columns, which do not show what was given whole.
    #[must_use]
    pub fn trusting_lone_columns(mut self) -> Self {
        self.trusts_lone_columns = true;
        self
    }

    /// Whether the vector `name` is known to have no more numbers than this table has of it.
    pub(crate) fn is_whole(&self, name: &str) -> bool {
        self.trusts_lone_columns || self.array(name).is_some()
    }

    /// Adds columns that give an error to whatever asks for them. Each has its title.
    pub fn with_unusable(mut self, unusable: Vec<(String, Error)>) -> Result<Self> {
        for (title, error) in unusable {
            self.columns.push(Column::new(&title, Err(error)));
        }
        Self::from_origin(self.origin, self.rows, self.columns)
    }

    /// Adds remarks for the user to check.
    #[must_use]
    pub fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.origin.notes.extend(notes);
        self
    }

    /// Each column that has numbers, under its title.
    pub fn usable(&self) -> impl Iterator<Item = Field> {
        self.columns.iter().filter_map(|column| {
            let numbers = column.values.clone().ok()?;
            Some(Field::new(&column.title, column.lengths.clone(), numbers))
        })
    }

    /// The table with only these rows, which it must have.
    pub fn with_rows(&self, rows: &[usize]) -> Self {
        let mut origin = self.origin.clone();
        if self.has_lines() {
            origin.lines = rows.iter().map(|&row| self.origin.lines[row]).collect();
        }
        let mut columns = self.columns.clone();
        for column in &mut columns {
            let size = column.size();
            if let Ok(values) = &mut column.values {
                let number = |k: usize| values[rows[k / size] * size + k % size];
                *values = (0..rows.len() * size).map(number).collect();
            }
        }
        Self {
            origin,
            rows: rows.len(),
            columns,
            index: Arc::clone(&self.index),
            gathered: Mutex::default(),
            trusts_lone_columns: self.trusts_lone_columns,
        }
    }

    /// What was read, such as "a CSV table with 3 rows and the columns c, A (200 × 30)".
    pub fn describe(&self) -> String {
        let format = self.origin.format;
        let rows = counted(self.rows, "row");
        let titles = self.header();
        let plural = if self.columns.len() == 1 { "" } else { "s" };
        format!("{format} with {rows} and the column{plural} {titles}")
    }

    /// The titles of the columns in a list, with the shapes of vectors and matrices.
    pub(crate) fn header(&self) -> String {
        let listed = self.columns.iter().map(|column| Listed {
            name: &column.title,
            lengths: &column.lengths,
        });
        list_with_shapes(&listed.collect::<Vec<_>>())
    }

    /// What the reader guessed or left out, for the user to check.
    pub fn notes(&self) -> &[String] {
        &self.origin.notes
    }

    /// The titles of the columns, as they were written.
    pub fn titles(&self) -> impl Iterator<Item = &str> + Clone {
        self.columns.iter().map(|column| column.title.as_str())
    }

    /// Whether the title of a column of numbers is written just so, letter case included.
    pub(crate) fn has_title(&self, title: &str) -> bool {
        let named = |name: &str| self.places(name, Spelling::Exact);
        let mut places = named(title).into_iter().chain(named(&title.to_lowercase()));
        places.any(|place| self.columns[place.column].title == title)
    }

    /// The number of agents.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// How many numbers each row has.
    pub fn width(&self) -> usize {
        self.columns.iter().map(Column::size).sum()
    }

    /// Where the table was written.
    pub fn source(&self) -> &str {
        &self.origin.source
    }

    pub(crate) fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The names of the columns. A vector or a matrix that was given whole has one.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// Whether `name` is a column of numbers, or an entry of a vector or a matrix.
    pub fn has(&self, name: &str) -> bool {
        self.place(name).is_some()
    }

    fn places(&self, name: &str, spelling: Spelling) -> Vec<Place> {
        self.index.places(&self.columns, name, spelling)
    }

    /// The place of a column of numbers, or of an entry of a vector or a matrix.
    pub(crate) fn place(&self, name: &str) -> Option<Place> {
        let first = |spelling| self.places(name, spelling).first().copied();
        first(Spelling::Exact).or_else(|| first(Spelling::Unpadded))
    }

    /// The place of the column `name`, or else of a vector `name` that has one coordinate.
    pub(crate) fn place_of_number(&self, name: &str) -> Option<Place> {
        let only_coordinate = || {
            let first = self.place(&format!("{name}_1"));
            first.filter(|_| !self.has(&format!("{name}_2")))
        };
        self.place(name).or_else(only_coordinate)
    }

    /// The places that a formula may mean by `written`, which has no padded index.
    pub(crate) fn places_written(&self, written: &str) -> Vec<Place> {
        let mut places = self.places(written, Spelling::Exact);
        places.extend(self.places(written, Spelling::Identifier));
        places
    }

    /// The name that the table itself has for a place.
    pub(crate) fn name_at(&self, place: Place) -> String {
        self.columns[place.column].name_of(place.entry)
    }

    /// The number at a place in each row.
    pub(crate) fn numbers_at(&self, place: Place) -> Result<impl Iterator<Item = f64>> {
        let column = &self.columns[place.column];
        let numbers = &self.numbers_of(column)?[place.entry..];
        Ok(numbers.iter().step_by(column.size()).copied())
    }

    /// All the numbers of one of its columns.
    pub(crate) fn numbers_of<'a>(&self, column: &'a Column) -> Result<&'a Arc<[f64]>> {
        let numbers = column.values.as_ref();
        numbers.map_err(|error| error.clone().in_file(self.source()))
    }

    /// A column of numbers, if there is one of this name. A vector of one coordinate serves as one.
    pub fn column(&self, name: &str) -> Result<Option<Vec<f64>>> {
        match self.place_of_number(name) {
            Some(place) => Ok(Some(self.numbers_at(place)?.collect())),
            None => Ok(None),
        }
    }

    /// The vector or matrix that was given whole, and that a formula calls `name`.
    pub(crate) fn array(&self, name: &str) -> Option<&Column> {
        let named = |spelling| self.index.columns(name, spelling);
        let places = named(Spelling::Exact).iter();
        let places = places.chain(named(Spelling::Identifier));
        let mut columns = places.map(|&place| &self.columns[place]);
        columns.find(|column| column.is_array())
    }

    /// Whether a column's name differs from `name` at most in its indices.
    pub(crate) fn has_relative(&self, name: &str) -> bool {
        !self.index.relatives(name).is_empty()
    }

    /// The own names of the entries that a formula would write as `name` with further indices. Those
    /// of an array `name` that was given whole are left out.
    pub(crate) fn parts_of(&self, name: &str) -> Vec<String> {
        let prefix = format!("{name}_");
        let row_of_matrix = split_index(name);
        let mut parts = Vec::new();
        for &place in self.index.relatives(name) {
            let column = &self.columns[place];
            let written = identifier(&column.name);
            let entries = match (row_of_matrix, &column.lengths[..]) {
                _ if written.starts_with(&prefix) => 0..column.size(),
                (Some((matrix, row)), &[rows, width]) if matrix == written && row <= rows => {
                    (row - 1) * width..row * width
                }
                _ => 0..0,
            };
            parts.extend(entries.map(|entry| column.name_of(entry)));
        }
        parts
    }

    /// What `gather` makes of this table's columns for `name`. Once it has made something, it is
    /// not called again.
    pub(crate) fn gathered(
        &self,
        name: &str,
        gather: impl FnOnce() -> Result<Option<Field>>,
    ) -> Result<Option<Field>> {
        let mut known = self.gathered.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(name)
            && let Some(field) = gather()?
        {
            known.insert(name.to_owned(), field);
        }
        Ok(known.get(name).cloned())
    }

    /// For a power system, its total load or why that is not known.
    pub(crate) fn load(&self) -> Option<Result<f64>> {
        let load = self.origin.load.clone()?;
        Some(load.map_err(|error| error.in_file(self.source())))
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
