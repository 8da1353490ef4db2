//! One array of a file, whose numbers are read only when they are asked for.

use std::sync::Arc;

use dagt_equations::excerpt;
use dagt_problems::internal::{MatrixEntry, filled, list_names, with_shape};
use dagt_problems::{Error, Result};

use super::stream::{damaged, size_of_array};

/// The most entries of a matrix that are listed one by one, or that a sparse one is written out to.
const MAX_ENTRIES: usize = 50_000_000;

/// A file's arrays, in its order.
pub(super) struct Variables<'a> {
    /// The kind of file, such as "a MATLAB file".
    pub format: &'static str,
    /// Whether every array has two axes or more, so that a vector is a row or a column.
    pub has_only_matrices: bool,
    pub all: Vec<Variable<'a>>,
}

pub(super) type ReadContents<'a> = Box<dyn Fn() -> Result<Contents> + 'a>;

pub(super) struct Variable<'a> {
    /// Empty for the one array of a file that gives it no name.
    pub name: String,
    /// The length of each axis.
    pub lengths: Vec<usize>,
    /// Whether only its nonzero entries are stored.
    pub is_sparse: bool,
    /// What reads it, or why it holds no real numbers.
    pub read: Result<ReadContents<'a>>,
}

pub(super) enum Contents {
    /// The last index changes fastest.
    Dense(Arc<[f64]>),
    /// Entries at the same place add up.
    Sparse(Vec<MatrixEntry>),
}

impl Variables<'_> {
    /// `A (20 × 3), b (20)`.
    pub(super) fn list(&self) -> String {
        let labels: Vec<String> = self.all.iter().map(Variable::label).collect();
        list_names(labels.iter().map(String::as_str))
    }
}

impl Variable<'_> {
    /// Its name and its shape.
    pub(super) fn label(&self) -> String {
        with_shape(&self.name, &self.lengths).trim().to_owned()
    }

    pub(super) fn size(&self) -> usize {
        size_of_array(&self.lengths)
    }

    /// Says that `error` is about this array.
    pub(super) fn blame(&self, error: Error) -> Error {
        if self.name.is_empty() {
            return error;
        }
        error.about(format_args!("array `{}`", excerpt(&self.name)))
    }

    fn contents(&self) -> Result<Contents> {
        let contents = self.read.as_ref().map_err(Error::clone)?()?;
        if let Contents::Sparse(entries) = &contents {
            let is_inside = |entry: &MatrixEntry| matches!(self.lengths[..], [rows, columns] if entry.row < rows && entry.column < columns);
            if !entries.iter().all(is_inside) {
                return Err(damaged("an entry lies outside the matrix"));
            }
        }
        Ok(contents)
    }

    /// All its numbers, with the last index changing fastest.
    pub(super) fn numbers(&self) -> Result<Arc<[f64]>> {
        let numbers = self.contents().and_then(|contents| match contents {
            Contents::Dense(numbers) => Ok(numbers),
            Contents::Sparse(entries) => {
                if self.size() > MAX_ENTRIES {
                    let millions = MAX_ENTRIES / 1_000_000;
                    let cause =
                        format!("written out, it would have over {millions} million numbers");
                    return Err(Error::new(cause).remedy("give a smaller matrix, or a dense one"));
                }
                filled(self.size(), |numbers| {
                    for entry in entries {
                        numbers[entry.row * self.lengths[1] + entry.column] += entry.value;
                    }
                    Ok(())
                })
            }
        });
        numbers.map_err(|error| self.blame(error))
    }

    /// The entries of a matrix that are not zero, each place once.
    pub(super) fn entries(&self) -> Result<Vec<MatrixEntry>> {
        let entries = self.contents().and_then(|contents| match contents {
            Contents::Dense(numbers) => nonzero(&numbers, self.lengths[1]),
            Contents::Sparse(entries) => Ok(added_up(entries)),
        });
        entries.map_err(|error| self.blame(error))
    }
}

fn nonzero(numbers: &[f64], width: usize) -> Result<Vec<MatrixEntry>> {
    let nonzero = (0..numbers.len()).filter(|&place| numbers[place] != 0.0);
    check_entries(nonzero.clone().count())?;
    let entry = |place: usize| MatrixEntry {
        row: place / width,
        column: place % width,
        value: numbers[place],
    };
    Ok(nonzero.map(entry).collect())
}

fn added_up(mut entries: Vec<MatrixEntry>) -> Vec<MatrixEntry> {
    entries.sort_by_key(MatrixEntry::position);
    entries.dedup_by(|later, earlier| {
        let is_repeated = later.position() == earlier.position();
        if is_repeated {
            earlier.value += later.value;
        }
        is_repeated
    });
    entries
}

/// Fails if a matrix with so many entries would be too large to list them.
pub(super) fn check_entries(count: usize) -> Result<()> {
    if count <= MAX_ENTRIES {
        return Ok(());
    }
    let millions = MAX_ENTRIES / 1_000_000;
    let cause = format!("it has more than {millions} million entries, which is the limit");
    Err(Error::new(cause).remedy("give a sparser matrix"))
}

/// The error for an array that holds `what` in place of real numbers.
pub(super) fn no_numbers(what: &str, remedy: &str) -> Error {
    Error::new(format!("it holds {what}, and not real numbers")).remedy(remedy.to_owned())
}

/// A stored index, which counts from 0.
pub(super) fn index(number: f64) -> Result<usize> {
    if number >= 0.0 && number.fract() == 0.0 {
        Ok(number as usize)
    } else {
        Err(damaged(format_args!("it has the index {number}")))
    }
}

/// The entries of a matrix that is stored row by row. Row `k` has those from `starts[k]` up to
/// `starts[k + 1]`, each with its place in `columns`.
pub(super) fn compressed_rows(
    rows: usize,
    starts: &[f64],
    columns: &[f64],
    values: &[f64],
) -> Result<Vec<MatrixEntry>> {
    let starts: Vec<usize> = starts.iter().copied().map(index).collect::<Result<_>>()?;
    let count = columns.len().min(values.len());
    let fit = starts.len().checked_sub(1) == Some(rows) && starts[0] == 0 && starts[rows] <= count;
    if !fit || !starts.is_sorted() {
        return Err(damaged("its indices do not fit its entries"));
    }
    check_entries(starts[rows])?;
    let mut entries = Vec::new();
    for (row, &[first, end]) in starts.array_windows().enumerate() {
        for place in first..end {
            entries.push(MatrixEntry {
                row,
                column: index(columns[place])?,
                value: values[place],
            });
        }
    }
    Ok(entries)
}

/// The entries with rows and columns swapped.
pub(super) fn transposed(mut entries: Vec<MatrixEntry>) -> Vec<MatrixEntry> {
    for entry in &mut entries {
        std::mem::swap(&mut entry.row, &mut entry.column);
    }
    entries
}
