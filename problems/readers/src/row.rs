//! One row of cells, from a line of text or from a workbook.

use std::iter::once;

use dagt_equations::is_invisible;

/// A header is looked for in this many rows, since only a few titles can come before it.
pub(crate) const HEADER_ROWS: usize = 10;

/// Room for a usual line of an edge list, which spares a large file many reallocations.
const USUAL_BYTES: usize = 24;

/// Cells without the space that surrounds them.
pub(crate) struct Row {
    /// Its line in the file, from 1.
    pub line: usize,
    /// Whether the line begins with a quotation mark, as it does where R writes a row's name.
    pub starts_quoted: bool,
    /// All the cells, joined. One string for each row keeps a large file quick to read.
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
}

impl Row {
    pub(crate) fn new(line: usize, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut text = String::with_capacity(USUAL_BYTES);
        let mut ends = Vec::new();
        for cell in cells {
            text.push_str(trimmed(cell.as_ref()));
            ends.push(text.len());
        }
        Self {
            line,
            starts_quoted: false,
            text,
            ends,
        }
    }

    /// The same line with other cells.
    pub(crate) fn with_cells(&self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self {
            starts_quoted: self.starts_quoted,
            ..Self::new(self.line, cells)
        }
    }

    /// The same row, moved right by one cell: a header, with room for the names of the rows.
    pub(crate) fn with_empty_corner(&self) -> Self {
        self.with_cells(once("").chain(self.written_cells()))
    }

    /// A cell, which is empty beyond the end of the row.
    pub(crate) fn cell(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else {
            return "";
        };
        let start = if column == 0 {
            0
        } else {
            self.ends[column - 1]
        };
        &self.text[start..end]
    }

    /// The cells up to the last one that is not empty.
    pub(crate) fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }

    /// The cells, empty ones included.
    pub(crate) fn written_cells(&self) -> impl Iterator<Item = &str> {
        (0..self.written_width()).map(|column| self.cell(column))
    }

    /// The number of cells up to the last one that is not empty.
    pub(crate) fn width(&self) -> usize {
        if self.text.is_empty() {
            return 0;
        }
        1 + self.ends.partition_point(|&end| end < self.text.len())
    }

    /// The number of cells, empty ones included.
    pub(crate) fn written_width(&self) -> usize {
        self.ends.len()
    }

    /// The number of empty cells before the first one that is not.
    pub(crate) fn indent(&self) -> usize {
        self.ends.partition_point(|&end| end == 0)
    }
}

fn trimmed(cell: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        return cell;
    }
    let invisible = |c: char| c.is_whitespace() || is_invisible(c);
    let cell = cell.trim_matches(invisible);
    // The CSV reader leaves the quotes of a cell that has a space before them.
    cell.strip_prefix('"')
        .and_then(|cell| cell.strip_suffix('"'))
        .unwrap_or(cell)
}
