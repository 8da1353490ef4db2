//! A number, a vector or a matrix for each agent, under one title.

use std::sync::Arc;

use dagt_equations::{Array, Shape};

use crate::Result;

/// A number, a vector or a matrix in each row. Clones share their numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// Its name.
    pub title: String,
    /// Nothing for a number, the length of a vector, or the rows and the columns of a matrix.
    pub lengths: Vec<usize>,
    /// They go from one row of the table to the next, and a matrix goes row by row.
    pub numbers: Arc<[f64]>,
    /// The names of the numbered columns that it was gathered from, if it was not given whole.
    pub(crate) parts: Option<Arc<[String]>>,
}

impl Field {
    /// The `numbers` must fill the `lengths` a whole number of times.
    pub fn new(title: &str, lengths: Vec<usize>, numbers: impl Into<Arc<[f64]>>) -> Self {
        Self {
            title: title.to_owned(),
            lengths,
            numbers: numbers.into(),
            parts: None,
        }
    }

    /// The lengths of a vector or a matrix of this shape. A number counts as a vector of one.
    pub(crate) fn lengths_of(shape: Shape) -> Vec<usize> {
        match shape {
            Shape::Matrix { rows, columns } => vec![rows, columns],
            vector => vec![vector.size()],
        }
    }

    /// How many numbers it has in each row.
    pub fn size(&self) -> usize {
        self.lengths.iter().product()
    }

    /// How many rows it has.
    pub fn rows(&self) -> usize {
        self.numbers.len() / self.size()
    }

    /// The same numbers, as formulas take them.
    pub(crate) fn array(&self) -> Array {
        let shape = match self.lengths[..] {
            [rows, columns] => Shape::Matrix { rows, columns },
            _ => Shape::vector(self.size()),
        };
        Array::new(shape, Arc::clone(&self.numbers))
    }

    /// The name of one entry, counted from 0: `r`, or `r_1, r_2, …`, or `M_1_1, M_1_2, …`.
    pub fn title_of(&self, entry: usize) -> String {
        match &self.parts {
            Some(parts) => parts[entry].clone(),
            None => entry_name(&self.title, &self.lengths, entry),
        }
    }

    /// One entry of a vector or a matrix that was given whole, as in `M[2, 3]`.
    pub(crate) fn indexed(&self, entry: usize) -> Option<String> {
        let indices = indices(&self.lengths, entry, ", ");
        let is_whole = self.parts.is_none() && !self.lengths.is_empty();
        is_whole.then(|| format!("{}[{indices}]", self.title))
    }

    /// One entry in every row.
    pub fn column(&self, entry: usize) -> Vec<f64> {
        if self.size() == 1 {
            return self.numbers.to_vec();
        }
        let from_entry = self.numbers.iter().skip(entry);
        from_entry.step_by(self.size()).copied().collect()
    }
}

/// `name` with the indices of one entry, which count from 1.
pub(super) fn entry_name(name: &str, lengths: &[usize], entry: usize) -> String {
    match lengths {
        [] => name.to_owned(),
        _ => format!("{name}_{}", indices(lengths, entry, "_")),
    }
}

/// The index of one entry of a vector, or the two of a matrix with the `separator` between them.
fn indices(lengths: &[usize], entry: usize, separator: &str) -> String {
    match lengths {
        [_, width] => format!("{}{separator}{}", entry / width + 1, entry % width + 1),
        _ => (entry + 1).to_string(),
    }
}

/// `c` for a number, `b (200)` for a vector and `A (200 × 30)` for a matrix.
pub fn with_shape(name: &str, lengths: &[usize]) -> String {
    if lengths.is_empty() {
        return name.to_owned();
    }
    let lengths: Vec<String> = lengths.iter().map(usize::to_string).collect();
    format!("{name} ({})", lengths.join(" × "))
}

/// `count` numbers that `fill` writes where they will stay. A `Vec` would have to be copied.
pub fn filled(count: usize, fill: impl FnOnce(&mut [f64]) -> Result<()>) -> Result<Arc<[f64]>> {
    let mut numbers: Arc<[f64]> = std::iter::repeat_n(0.0, count).collect();
    fill(Arc::get_mut(&mut numbers).expect("it has no clone yet"))?;
    Ok(numbers)
}
