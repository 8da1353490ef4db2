//! The sparse matrices of `scipy.sparse.save_npz`, in each of its five formats.

use std::sync::Arc;

use dagt_equations::excerpt;
use dagt_problems::internal::MatrixEntry;
use dagt_problems::{Error, Result};

use super::stream::{damaged, size_of_array};
use super::variable::{Variable, check_entries, compressed_rows, index, transposed};

const SAVE_AS_CSR: &str = "save a matrix with two axes, after `.tocsr()`";

pub(super) struct Sparse<'a> {
    /// Such as `csr`.
    pub format: String,
    /// The arrays of the archive.
    pub parts: Vec<Variable<'a>>,
}

fn misfit() -> Error {
    damaged("the parts of the matrix do not fit")
}

impl Sparse<'_> {
    fn part(&self, name: &str) -> Result<&Variable<'_>> {
        let part = self.parts.iter().find(|part| part.name == name);
        part.ok_or_else(|| damaged(format_args!("the matrix lacks `{name}`")))
    }

    fn numbers(&self, name: &str) -> Result<Arc<[f64]>> {
        let part = self.part(name)?;
        check_entries(part.size())?;
        part.numbers()
    }

    /// Its rows and its columns.
    pub(super) fn shape(&self) -> Result<[usize; 2]> {
        match self.numbers("shape")?[..] {
            [rows, columns] => Ok([index(rows)?, index(columns)?]),
            _ => Err(Error::new("this sparse array is no matrix").remedy(SAVE_AS_CSR)),
        }
    }

    pub(super) fn entries(&self) -> Result<Vec<MatrixEntry>> {
        let [rows, columns] = self.shape()?;
        let values = self.numbers("data")?;
        match self.format.as_str() {
            "csr" => self.compressed(rows, &values),
            "csc" => self.compressed(columns, &values).map(transposed),
            "coo" => self.coordinates(&values),
            "dia" => self.diagonals(&values),
            "bsr" => self.blocks(&values),
            other => {
                let cause = format!("the sparse format `{}` is unknown", excerpt(other));
                Err(Error::new(cause).remedy(SAVE_AS_CSR))
            }
        }
    }

    fn compressed(&self, rows: usize, values: &[f64]) -> Result<Vec<MatrixEntry>> {
        let starts = self.numbers("indptr")?;
        compressed_rows(rows, &starts, &self.numbers("indices")?, values)
    }

    fn coordinates(&self, values: &[f64]) -> Result<Vec<MatrixEntry>> {
        let rows = self.numbers("row")?;
        let columns = self.numbers("col")?;
        if rows.len() != values.len() || columns.len() != values.len() {
            return Err(misfit());
        }
        let entry = |place: usize| {
            Ok(MatrixEntry {
                row: index(rows[place])?,
                column: index(columns[place])?,
                value: values[place],
            })
        };
        (0..values.len()).map(entry).collect()
    }

    /// Each row of the values is a diagonal, whose entries stand under their columns.
    fn diagonals(&self, values: &[f64]) -> Result<Vec<MatrixEntry>> {
        let [rows, columns] = self.shape()?;
        let offsets = self.numbers("offsets")?;
        let width = match self.part("data")?.lengths[..] {
            [count, width] if count == offsets.len() => width,
            _ => return Err(misfit()),
        };
        let mut entries = Vec::new();
        for (place, &value) in values.iter().enumerate() {
            let column = place % width;
            // The ends of a diagonal may lie outside the matrix.
            if let Ok(row) = index(column as f64 - offsets[place / width])
                && row < rows
                && column < columns
            {
                entries.push(MatrixEntry { row, column, value });
            }
        }
        Ok(entries)
    }

    /// Compressed rows, whose entries are small dense matrices.
    fn blocks(&self, values: &[f64]) -> Result<Vec<MatrixEntry>> {
        let [rows, _] = self.shape()?;
        let [count, height @ (1..), width @ (1..)] = self.part("data")?.lengths[..] else {
            return Err(misfit());
        };
        // Here the value of a block is its number.
        let numbers: Vec<f64> = (0..count).map(|number| number as f64).collect();
        let size = size_of_array(&[height, width]);
        let mut entries = Vec::new();
        for block in self.compressed(rows / height, &numbers)? {
            for (place, &value) in values[block.value as usize * size..][..size]
                .iter()
                .enumerate()
            {
                let first_column = block.column.saturating_mul(width);
                entries.push(MatrixEntry {
                    row: block.row * height + place / width,
                    column: first_column.saturating_add(place % width),
                    value,
                });
            }
        }
        Ok(entries)
    }
}
