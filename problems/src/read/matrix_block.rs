//! A matrix in delimited text: where it lies, whether it is one, and its entries.

use std::collections::HashSet;

use super::graph_file::{GraphFile, Layout, numbered};
use super::number::{Notation, looks_numeric, whole};
use super::row::Row;
use crate::network::Entry;
use crate::{Error, Result, advice};

/// The part of a sheet that would be the matrix: below titles, and right of row labels.
pub(super) struct MatrixBlock<'a> {
    rows: &'a [Row],
    /// Whether the first cell of each row is its label.
    has_labels: bool,
    has_header: bool,
}

impl<'a> MatrixBlock<'a> {
    /// Finds the block among the rows of a sheet, which must have one at least.
    pub(super) fn find(rows: &'a [Row]) -> Self {
        let first = rows.iter().position(is_data).unwrap_or(0);
        let (titles, mut rows) = rows.split_at(first);
        let row_above = titles.last();
        let width = rows[0].width();
        let mut has_header = row_above.is_some_and(|row| row.width() > 1);
        if starts_with_column_numbers(rows) {
            rows = &rows[1..];
            has_header = true;
        }
        let named = rows.iter().all(|row| !looks_numeric(row.cell(0)));
        // Labels that are numbers show by an empty corner above them, and one column too many.
        let empty_corner = row_above.is_some_and(|row| row.cell(0).is_empty());
        let indexed = empty_corner && width == rows.len() + 1;
        Self {
            rows,
            has_labels: named || indexed,
            has_header,
        }
    }

    fn size(&self) -> usize {
        self.rows.len()
    }

    /// The number of cells of a row, without its label.
    fn width(&self, row: usize) -> usize {
        let label = usize::from(self.has_labels);
        self.rows[row].width().saturating_sub(label)
    }

    fn cell(&self, row: usize, column: usize) -> &str {
        self.rows[row].cell(usize::from(self.has_labels) + column)
    }

    /// Decides between edges and a matrix, or fails if the numbers would do for both.
    pub(super) fn guess_layout(&self) -> Result<Layout> {
        let n = self.size();
        let width = self.width(0);
        if width < 2 || !self.in_first_two_columns(looks_numeric) {
            return Ok(Layout::Edges);
        }
        let like_weights = self.in_first_two_columns(could_be_weight);
        if width != n {
            // Three proper edges cannot all lie between nodes 0 and 1. This is a matrix with a
            // row or column missing, and reading it as one says so.
            if width > 2 && n > 2 && like_weights {
                return Ok(Layout::Matrix);
            }
            return Ok(Layout::Edges);
        }
        if self.has_labels && self.has_header {
            return Ok(Layout::Matrix);
        }
        let symmetric = self.is_symmetric();
        if self.makes_proper_edges() {
            let like_adjacency = symmetric && self.has_zero_diagonal();
            if !like_adjacency {
                return Ok(Layout::Edges);
            }
        } else if like_weights || symmetric {
            return Ok(Layout::Matrix);
        }
        let cause = format!("these {n} rows of {n} numbers could be edges or a matrix");
        Err(Error::new(cause).remedy(advice::STATE_THE_LAYOUT))
    }

    /// Whether `test` holds for every cell that would be the end of an edge.
    fn in_first_two_columns(&self, test: fn(&str) -> bool) -> bool {
        (0..self.size()).all(|row| test(self.cell(row, 0)) && test(self.cell(row, 1)))
    }

    /// The first two columns of a matrix make poor edges: fractions, loops and repetitions.
    fn makes_proper_edges(&self) -> bool {
        let mut seen = HashSet::new();
        for row in 0..self.size() {
            let Some(from) = whole(self.cell(row, 0)) else {
                return false;
            };
            let Some(to) = whole(self.cell(row, 1)) else {
                return false;
            };
            let is_new = seen.insert((from.min(to), from.max(to)));
            if from == to || !is_new {
                return false;
            }
        }
        true
    }

    fn has_zero_diagonal(&self) -> bool {
        (0..self.size()).all(|k| whole(self.cell(k, k)) == Some(0))
    }

    /// Whether each cell is written as its mirror image is.
    fn is_symmetric(&self) -> bool {
        (0..self.size()).all(|i| (0..i).all(|j| self.cell(i, j) == self.cell(j, i)))
    }

    /// Reads the block as a square matrix.
    pub(super) fn read(&self, notation: Notation) -> Result<GraphFile> {
        let mut entries = Vec::new();
        for row in 0..self.size() {
            self.read_row(row, notation, &mut entries)
                .map_err(|error| error.at_line(self.rows[row].line))?;
        }
        let labels = if self.has_labels {
            self.rows.iter().map(|row| row.cell(0).to_owned()).collect()
        } else {
            numbered(self.size())
        };
        Ok(GraphFile::from_matrix(labels, entries))
    }

    /// Adds the nonzero entries of one row.
    fn read_row(&self, row: usize, notation: Notation, entries: &mut Vec<Entry>) -> Result<()> {
        let n = self.size();
        let width = self.width(row);
        if width != n {
            let cause = format!("the matrix has {n} rows, but this one has {width} numbers");
            return Err(Error::new(cause).remedy(advice::MAKE_IT_SQUARE));
        }
        for column in 0..n {
            let value = finite_number(self.cell(row, column), notation)
                .map_err(|error| error.about(format_args!("column {}", column + 1)))?;
            if value != 0.0 {
                entries.push(Entry { row, column, value });
            }
        }
        Ok(())
    }
}

/// Whether a row begins with a number, or has a label and then numbers.
fn is_data(row: &Row) -> bool {
    let first = row.cell(0);
    looks_numeric(first) || (!first.is_empty() && row.cells().skip(1).any(looks_numeric))
}

/// Whether the first row counts the columns of a square below it, from 0 or from 1. Without an
/// index, pandas still writes such a header. Two columns could as well be the edge `0 1`.
fn starts_with_column_numbers(rows: &[Row]) -> bool {
    let first = &rows[0];
    let counts_from = |from: i64| {
        let mut numbered_cells = first.cells().zip(from..);
        numbered_cells.all(|(cell, number)| whole(cell) == Some(number))
    };
    first.width() > 2 && rows.len() == first.width() + 1 && (counts_from(0) || counts_from(1))
}

/// Whether a number is 0, 1 or a fraction, as in a matrix. An edge list soon has a node 2.
fn could_be_weight(cell: &str) -> bool {
    matches!(whole(cell), None | Some(0 | 1))
}

fn finite_number(cell: &str, notation: Notation) -> Result<f64> {
    let value = notation.parse(cell)?;
    if !value.is_finite() {
        return Err(Error::new(format!("{value} is not a finite number")));
    }
    Ok(value)
}
