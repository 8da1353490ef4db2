//! A matrix in delimited text: where it lies, whether it is one, and its entries.

use std::collections::HashSet;

use dagt_problems::internal::MatrixEntry;
use dagt_problems::{Error, Result};

use crate::advice;
use crate::graph_file::{GraphFile, numbered};
use crate::matrix_cells::{could_be_weight, entry, is_number_or_flag};
use crate::matrix_labels;
use crate::number::{Notation, is_missing, looks_numeric, whole};
use crate::row::{HEADER_ROWS, Row};
use crate::row_names::{are_distinct, counts_rows, counts_up, has_repeats};

/// With fewer rows than this, the shape of a block says nothing: an edge list has two columns too.
const FEWEST_ROWS: usize = 3;

/// The most rows that a labelled matrix may have too many, such as one of units and one of totals.
const MAX_EXTRA_ROWS: usize = 2;

/// The part of a sheet that would be the matrix: below titles, and right of row labels.
pub(crate) struct MatrixBlock<'a> {
    rows: &'a [Row],
    /// Whether the first cell of each row is its label.
    has_labels: bool,
    header: Option<&'a Row>,
}

impl<'a> MatrixBlock<'a> {
    /// Finds the block among the rows of a sheet, which must have one at least.
    pub(crate) fn find(rows: &'a [Row]) -> Self {
        // The last rows of an edge list may look like a small matrix by chance.
        let is_below_titles = |&at: &usize| {
            let is_title = |row: &Row| row.width() < rows[at].width() || !is_data(row);
            rows[..at].iter().all(is_title)
        };
        let headers = (0..rows.len().min(HEADER_ROWS)).filter(is_below_titles);
        let mut labelled = headers.map(|at| Self {
            rows: &rows[at + 1..],
            has_labels: true,
            header: Some(&rows[at]),
        });
        labelled
            .find(Self::has_matching_labels)
            .unwrap_or_else(|| Self::find_by_shape(rows))
    }

    fn find_by_shape(rows: &'a [Row]) -> Self {
        let first = rows.iter().position(is_data).unwrap_or(0);
        let (titles, mut rows) = rows.split_at(first);
        let mut header = titles.last().filter(|row| row.width() > 1);
        let has_full_header = header.is_some_and(|row| row.width() == rows[0].width());
        if !has_full_header && starts_with_column_numbers(rows) {
            header = Some(&rows[0]);
            rows = &rows[1..];
        } else if starts_with_its_size(rows) {
            rows = &rows[1..];
        }
        let labelled = Self {
            rows,
            has_labels: true,
            header,
        };
        let is_named = rows.iter().all(|row| !is_number_or_flag(row.cell(0)));
        Self {
            has_labels: is_named || labelled.has_numbers_for_labels(),
            ..labelled
        }
    }

    /// Labels that are numbers show by an empty corner above them, or by being one column too many
    /// for what is plainly a matrix.
    fn has_numbers_for_labels(&self) -> bool {
        if self.header.is_some_and(|header| header.indent() > 0) {
            return true;
        }
        if self.width(0) != self.size() || !are_distinct(self.rows, 0) {
            return false;
        }
        let is_like_weights = |row: &Row| row.cells().skip(1).all(could_be_weight);
        self.size() >= FEWEST_ROWS
            && (self.rows.iter().all(is_like_weights) || self.has_zero_diagonal())
            && (self.is_symmetric() || self.has_zero_diagonal())
    }

    /// Whether the header has the labels of the rows, as only that of a matrix does. It is a matrix
    /// even with a row too many, such as a total, and reading it as one says so.
    pub(crate) fn has_matching_labels(&self) -> bool {
        let Some(header) = self.header else {
            return false;
        };
        let columns = header.width() - 1;
        let fits = (columns..=columns + MAX_EXTRA_ROWS).contains(&self.size());
        if !self.has_labels || !fits || columns < 2 || looks_numeric(header.cell(0)) {
            return false;
        }
        let labels: Vec<&str> = header.cells().skip(1).collect();
        if self.size() == columns {
            return matrix_labels::matched(&self.row_labels(), &labels).is_some();
        }
        // pandas numbers both the index and the untitled columns of an edge list from 0.
        let may_be_edges = header.indent() > 0 && counts_up(labels.iter().copied());
        let is_numbers = |row: &&Row| row.cells().skip(1).all(looks_numeric);
        let rows: HashSet<&str> = self.row_labels().into_iter().collect();
        !may_be_edges
            && self.rows.iter().filter(is_numbers).count() >= columns
            && labels.iter().all(|label| rows.contains(label))
    }

    /// Whether it is so small a square that it may as well be a few edges after their index. A
    /// matrix of two nodes would have to be a strange one, so that is taken for edges.
    pub(crate) fn is_indexed_edges(&self) -> Result<bool> {
        let n = self.size();
        let is_small_square =
            (2..=FEWEST_ROWS).contains(&n) && (0..n).all(|row| self.width(row) == n);
        if !is_small_square
            || !self.has_labels
            || self.header.is_none()
            || !counts_rows(self.rows, 0)
        {
            return Ok(false);
        }
        if !self.first_two_columns().any(is_number_or_flag) {
            return Ok(true);
        }
        match self.makes_proper_edges() {
            true if n == FEWEST_ROWS => Err(self.in_doubt()),
            are_edges => Ok(are_edges),
        }
    }

    fn in_doubt(&self) -> Error {
        let n = self.size();
        let cause = format!("these {n} rows of {n} numbers could be edges or a matrix");
        Error::new(cause).remedy(r#"set `format = "edges"` or `format = "matrix"` under [network]"#)
    }

    fn row_labels(&self) -> Vec<&'a str> {
        self.rows.iter().map(|row| row.cell(0)).collect()
    }

    /// The labels above the columns, whether or not the header has a corner.
    fn column_labels(&self) -> Vec<&'a str> {
        let Some(header) = self.header else {
            return Vec::new();
        };
        let corner = usize::from(header.width() > self.size());
        header.cells().skip(corner).collect()
    }

    fn size(&self) -> usize {
        self.rows.len()
    }

    /// The number of cells of a row, without its label.
    fn width(&self, row: usize) -> usize {
        let label = usize::from(self.has_labels);
        self.rows[row].width().saturating_sub(label)
    }

    /// Whether a row reaches across the square, if only with empty cells.
    fn is_full(&self, row: usize) -> bool {
        let written = self.rows[row].written_width() - usize::from(self.has_labels);
        (self.width(row)..=written).contains(&self.size())
    }

    fn cell(&self, row: usize, column: usize) -> &str {
        self.rows[row].cell(usize::from(self.has_labels) + column)
    }

    /// Decides between edges and a matrix, or fails if the numbers would do for both.
    pub(crate) fn is_matrix(&self) -> Result<bool> {
        let n = self.size();
        // Empty cells at the end of a row may hide how wide it is.
        let width = (0..n).map(|row| self.width(row)).max().unwrap_or(0);
        let has_several_indices = self.header.is_some_and(|header| header.indent() > 1);
        if width < 2 || (width == 2 && n != 2) || has_several_indices {
            return Ok(false);
        }
        if !self.first_two_columns().all(is_number_or_flag) {
            return Ok(width == n && self.is_matrix_with_gaps());
        }
        let like_weights = self.first_two_columns().all(could_be_weight);
        if width != n {
            // Three proper edges cannot all lie between nodes 0 and 1. This is a matrix with a
            // row or column missing, and reading it as one says so.
            return Ok(n >= FEWEST_ROWS && like_weights);
        }
        let like_edges = self.makes_proper_edges();
        let symmetric = self.is_symmetric();
        let zero_diagonal = self.has_zero_diagonal();
        // Three rows of weighted edges may have a zero diagonal by chance, but hardly more.
        let like_adjacency = symmetric || (zero_diagonal && n > FEWEST_ROWS);
        if !like_edges && (like_weights || like_adjacency) {
            return Ok(true);
        }
        if self.has_labels && self.header.is_some() {
            if symmetric || zero_diagonal {
                return Ok(true);
            }
        } else if like_edges && !(symmetric && zero_diagonal) {
            return Ok(false);
        }
        Err(self.in_doubt())
    }

    /// Missing values, or one slip of the pen, leave a square a matrix. Reading it as one names
    /// the cell.
    fn is_matrix_with_gaps(&self) -> bool {
        let is_word = |cell: &&str| !is_number_or_flag(cell) && !is_missing(cell);
        self.size() >= FEWEST_ROWS
            && (0..self.size()).all(|row| self.is_full(row))
            && self.first_two_columns().filter(is_word).count() <= 1
            && (self.first_two_columns().all(could_be_weight) || self.is_symmetric())
    }

    /// The cells that would be the ends of edges.
    fn first_two_columns(&self) -> impl Iterator<Item = &str> {
        (0..self.size()).flat_map(|row| [self.cell(row, 0), self.cell(row, 1)])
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

    /// Reads the block as a square matrix. The nodes are in the order of the rows.
    pub(crate) fn read(&self, notation: Notation) -> Result<GraphFile> {
        let mut entries = Vec::new();
        for row in 0..self.size() {
            self.read_row(row, notation, &mut entries)
                .map_err(|error| error.at_line(self.rows[row].line))?;
        }
        if !self.has_labels {
            let labels = numbered(self.size());
            return Ok(GraphFile::from_matrix("a matrix", labels, entries));
        }
        let labels = self.row_labels();
        matrix_labels::check_no_total(&labels)
            .map_err(|error| error.at_line(self.rows[self.size() - 1].line))?;
        if let Some(header) = self.header {
            let node_of = matrix_labels::row_of_each_column(&labels, &self.column_labels())
                .map_err(|error| error.at_line(header.line))?;
            for entry in &mut entries {
                entry.column = node_of[entry.column];
            }
        }
        let labels = labels.into_iter().map(str::to_owned).collect();
        Ok(GraphFile::from_matrix("a matrix", labels, entries))
    }

    /// Adds the nonzero entries of one row.
    fn read_row(
        &self,
        row: usize,
        notation: Notation,
        entries: &mut Vec<MatrixEntry>,
    ) -> Result<()> {
        let n = self.size();
        let width = self.width(row);
        if !self.is_full(row) {
            let cause = format!("the matrix has {n} rows, but this one has {width} numbers");
            return Err(Error::new(cause).remedy(advice::MAKE_IT_SQUARE));
        }
        for column in 0..n {
            let value = entry(self.cell(row, column), notation)
                .map_err(|error| error.about(format_args!("column {}", column + 1)))?;
            if value != 0.0 {
                entries.push(MatrixEntry { row, column, value });
            }
        }
        Ok(())
    }
}

/// Whether a row begins with a number, or has a label and then numbers.
fn is_data(row: &Row) -> bool {
    let first = row.cell(0);
    if first.is_empty() {
        // It is a header with an empty corner, unless it has a gap or repeats a number.
        let entries = row.cells().skip(row.indent());
        return row.cells().any(looks_numeric) && has_repeats(entries);
    }
    row.cells().any(is_number_or_flag)
}

/// Whether the first row numbers the columns of a square below it. Without an index, pandas still
/// writes such a header. Two columns could as well be the edge `0 1`.
fn starts_with_column_numbers(rows: &[Row]) -> bool {
    let first = &rows[0];
    if first.width() < FEWEST_ROWS || rows.len() != first.width() + 1 {
        return false;
    }
    let below = MatrixBlock {
        rows: &rows[1..],
        has_labels: false,
        header: None,
    };
    // The labels of a graph's nodes need not be in order.
    let labels: HashSet<i64> = first.cells().filter_map(whole).collect();
    let is_like_labels = labels.len() == first.width() && !below.makes_proper_edges();
    counts_up(first.cells())
        || (is_like_labels && (below.has_zero_diagonal() || below.is_symmetric()))
}

/// Whether the first row is `n` or `n n`, above a square of that size.
fn starts_with_its_size(rows: &[Row]) -> bool {
    let n = rows.len() - 1;
    n >= FEWEST_ROWS
        && rows[0].width() <= 2
        && rows[0].cells().all(|cell| whole(cell) == Some(n as i64))
        && rows[1..].iter().all(|row| row.width() == n)
}
