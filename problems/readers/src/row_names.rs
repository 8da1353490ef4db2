//! Signs that a column names or numbers the rows, as R's row names and pandas' index do.

use std::collections::HashSet;
use std::hash::Hash;

use crate::number::whole;
use crate::row::Row;

/// Words that mark the row in which a spreadsheet adds up the others.
const TOTALS: [&str; 2] = ["total", "sum"];

/// Whether a cell names a row of totals.
pub(crate) fn is_total(cell: &str) -> bool {
    TOTALS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether every row has one cell more than the header, and a first cell of its own. R's
/// `write.table` gives the names of the rows no title.
pub(crate) fn header_is_one_short(header: &Row, body: &[Row]) -> bool {
    let wanted = header.written_width() + 1;
    header.indent() == 0
        && body.iter().all(|row| row.written_width() == wanted)
        && body.iter().any(|row| row.width() == wanted)
        && are_distinct(body, 0)
}

/// Whether no two rows agree in `column`.
pub(crate) fn are_distinct(rows: &[Row], column: usize) -> bool {
    !has_repeats(rows.iter().map(|row| row.cell(column)))
}

/// Whether any item comes twice.
pub(crate) fn has_repeats<T: Eq + Hash>(mut items: impl Iterator<Item = T>) -> bool {
    let mut seen = HashSet::new();
    items.any(|item| !seen.insert(item))
}

/// Whether `column` counts the rows.
pub(crate) fn counts_rows(rows: &[Row], column: usize) -> bool {
    counts_up(rows.iter().map(|row| row.cell(column)))
}

/// Whether the cells are 0, 1, 2 and so on, or 1, 2, 3 and so on.
pub(crate) fn counts_up<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    let Some(first @ (0 | 1)) = cells.next().and_then(whole) else {
        return false;
    };
    let mut numbered = cells.zip(first + 1..);
    numbered.all(|(cell, number)| whole(cell) == Some(number))
}
