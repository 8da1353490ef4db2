//! Finding what a formula means by a name, in one table or in several.

use std::collections::HashSet;

use dagt_equations::Numbered;

use crate::spelling::{identifier, unpadded};
use crate::table::{Field, Place, Table, filled};
use crate::{Error, Result};

/// One number for each row of a table.
#[derive(Clone, Copy)]
pub(crate) struct Located<'a> {
    pub table: &'a Table,
    pub place: Place,
}

impl Located<'_> {
    /// The name that its table has for it.
    pub(crate) fn name(self) -> String {
        self.table.name_at(self.place)
    }
}

/// The column that a formula calls `name`, which may be `max power` for `max_power`.
pub(super) fn called<'a>(
    tables: impl Iterator<Item = &'a Table> + Clone,
    name: &str,
) -> Result<Option<Located<'a>>> {
    for table in tables.clone() {
        if let Some(place) = table.place(name) {
            return Ok(Some(Located { table, place }));
        }
    }
    let wanted = unpadded(name);
    let mut fitting = tables.flat_map(|table| {
        let places = table.places_written(&wanted).into_iter();
        places.map(move |place| Located { table, place })
    });
    let Some(first) = fitting.next() else {
        return Ok(None);
    };
    match fitting.find(|other| other.name() != first.name()) {
        Some(second) => {
            let (first, second) = (first.name(), second.name());
            let cause = format!("`{name}` may be the column `{first}` or `{second}`");
            Err(Error::new(cause).remedy("rename one of the two"))
        }
        None => Ok(Some(first)),
    }
}

/// The vector or matrix that a formula calls `name`. It has one row if its tables all do.
pub(super) fn array(tables: &[&Table], name: &str) -> Result<Option<Field>> {
    let parts = tables.iter().flat_map(|table| table.parts_of(name));
    let mut parts: Vec<String> = parts.collect();
    let whole = tables
        .iter()
        .find_map(|table| Some((table, table.array(name)?)));
    if let Some((table, column)) = whole {
        // Further columns, such as `r_3` beside a vector `r` of two, make it longer.
        if parts.iter().all(|part| table.has(&unpadded(part))) {
            let numbers = table.numbers_of(column)?.clone();
            let lengths = column.lengths.clone();
            return Ok(Some(Field::new(&column.name, lengths, numbers)));
        }
        parts.extend((0..column.size()).map(|entry| column.name_of(entry)));
    }
    let parts: HashSet<&str> = parts.iter().map(String::as_str).collect();
    let mut found = Numbered::find(name, parts.iter().copied())?;
    if found.is_none() {
        let identifiers: Vec<_> = parts.into_iter().map(identifier).collect();
        found = Numbered::find(name, identifiers.iter().map(AsRef::as_ref))?;
    }
    found
        .map(|numbered| gather(tables, name, &numbered))
        .transpose()
}

/// Copies the numbered columns of `name` into one field.
fn gather(tables: &[&Table], name: &str, numbered: &Numbered) -> Result<Field> {
    let mut columns = Vec::new();
    for column in &numbered.columns {
        columns.push(called(tables.iter().copied(), column)?.ok_or_else(|| {
            let error = Error::new(format!("the data has no column `{column}`"));
            error.remedy(format!(
                "title the columns `{name}_1`, `{name}_2` and so on"
            ))
        })?);
    }
    let size = columns.len();
    let rows = columns.iter().map(|column| column.table.rows());
    let numbers = filled(size * rows.max().unwrap_or(1), |numbers| {
        for (entry, column) in columns.iter().enumerate() {
            let mut given = column.table.numbers_at(column.place)?;
            let mut latest = 0.0;
            for number in numbers[entry..].iter_mut().step_by(size) {
                // The one row of a shared table serves for all.
                latest = given.next().unwrap_or(latest);
                *number = latest;
            }
        }
        Ok(())
    })?;
    Ok(Field {
        parts: Some(columns.into_iter().map(Located::name).collect()),
        ..Field::new(name, Field::lengths_of(numbered.shape), numbers)
    })
}
