//! A sparse matrix as a user gives it: a list of entries.

use super::matrix::Sums;
use crate::{Error, Result};

/// One entry of a matrix.
#[derive(Clone, Copy)]
pub struct MatrixEntry {
    /// Its row, from 0.
    pub row: usize,
    /// Its column, from 0.
    pub column: usize,
    /// Its value.
    pub value: f64,
}

impl MatrixEntry {
    /// Its row and column.
    pub fn position(&self) -> (usize, usize) {
        (self.row, self.column)
    }

    /// Its position as a message gives it.
    pub(super) fn place(&self) -> String {
        format!("row {}, column {}", self.row + 1, self.column + 1)
    }
}

/// The nonzero entries of a matrix, row by row.
pub struct MatrixEntries {
    sorted: Vec<MatrixEntry>,
}

impl MatrixEntries {
    /// Sorts `entries`, and drops the zeros.
    pub fn new(mut entries: Vec<MatrixEntry>) -> Self {
        entries.retain(|entry| entry.value != 0.0);
        entries.sort_by_key(MatrixEntry::position);
        Self { sorted: entries }
    }

    /// The entries, row by row.
    pub fn iter(&self) -> impl Iterator<Item = &MatrixEntry> {
        self.sorted.iter()
    }

    /// The value at a position, which is zero where there is no entry.
    pub fn at(&self, row: usize, column: usize) -> f64 {
        match self
            .sorted
            .binary_search_by_key(&(row, column), MatrixEntry::position)
        {
            Ok(index) => self.sorted[index].value,
            Err(_) => 0.0,
        }
    }

    /// Fails if a position has two entries.
    pub(super) fn check_distinct(&self) -> Result<()> {
        for [entry, next] in self.sorted.array_windows() {
            if entry.position() == next.position() {
                return Err(Error::new(format!("{} is given twice", entry.place())));
            }
        }
        Ok(())
    }

    /// Whether each entry is within `tolerance` of its mirror image.
    pub(super) fn is_symmetric(&self, tolerance: f64) -> bool {
        self.iter()
            .all(|entry| (entry.value - self.at(entry.column, entry.row)).abs() <= tolerance)
    }

    /// The sums of a matrix with `size` rows.
    pub(super) fn sums(&self, size: usize) -> Sums {
        let mut sums = Sums::zero(size);
        for entry in self.iter() {
            sums.add(entry.row, entry.column, entry.value);
        }
        sums
    }
}
