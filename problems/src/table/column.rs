//! What a table has under one title.

use std::collections::HashMap;
use std::sync::Arc;

use dagt_equations::Numbered;

use super::field::{Field, entry_name, with_shape};
use crate::Result;
use crate::words::list_names;

/// A number, a vector or a matrix in each row, or why they could not be read.
#[derive(Clone, Debug)]
pub struct Column {
    /// As it was written.
    pub(crate) title: String,
    /// As it is looked up.
    pub(crate) name: String,
    /// As a [`Field`] has them.
    pub(crate) lengths: Vec<usize>,
    pub(super) values: Result<Arc<[f64]>>,
}

impl Column {
    /// The column under `title`, with one number in each row.
    pub fn new(title: &str, values: Result<Vec<f64>>) -> Self {
        Self {
            title: title.to_owned(),
            name: title.to_lowercase(),
            lengths: Vec::new(),
            values: values.map(Arc::from),
        }
    }

    /// Whether it was given whole, as a vector or a matrix.
    pub(crate) fn is_array(&self) -> bool {
        !self.lengths.is_empty()
    }

    /// How many numbers it has in each row.
    pub(crate) fn size(&self) -> usize {
        self.lengths.iter().product()
    }

    /// The name of one of those numbers, counted from 0.
    pub(crate) fn name_of(&self, entry: usize) -> String {
        entry_name(&self.name, &self.lengths, entry)
    }
}

impl From<Field> for Column {
    fn from(field: Field) -> Self {
        Self {
            name: field.title.to_lowercase(),
            title: field.title,
            lengths: field.lengths,
            values: Ok(field.numbers),
        }
    }
}

/// A name in a list of columns.
pub(crate) struct Listed<'a> {
    pub name: &'a str,
    pub lengths: &'a [usize],
}

/// `c, b (200), A (200 × 30)`. Numbered columns that make a vector or a matrix are listed as that.
pub(crate) fn list_with_shapes(columns: &[Listed]) -> String {
    let is_numbered = |column: &Listed| {
        column.lengths.is_empty() && Numbered::stem_of(column.name) != column.name
    };
    let mut families: HashMap<&str, Vec<&str>> = HashMap::new();
    for column in columns.iter().filter(|column| is_numbered(column)) {
        let family = families.entry(Numbered::stem_of(column.name));
        family.or_default().push(column.name);
    }
    let mut shapes = HashMap::new();
    for (&stem, family) in &families {
        if let Ok(Some(Numbered { shape, .. })) = Numbered::find(stem, family.iter().copied())
            && shape.size() == family.len()
            && shape.size() > 1
        {
            shapes.insert(stem, Field::lengths_of(shape));
        }
    }
    let mut labels = Vec::new();
    for column in columns {
        let stem = Numbered::stem_of(column.name);
        match shapes.get(stem).filter(|_| is_numbered(column)) {
            Some(lengths) if families[stem][0] == column.name => {
                labels.push(with_shape(stem, lengths));
            }
            Some(_) => {}
            None => labels.push(with_shape(column.name, column.lengths)),
        }
    }
    list_names(labels.iter().map(String::as_str))
}
