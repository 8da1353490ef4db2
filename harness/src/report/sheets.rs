//! Tables as CSV, and their cells in words.

use std::iter::once;

use crate::store::Cell;
use crate::text::{csv_lines, significant, spreadsheet};

pub(crate) fn csv_file(titles: &[impl AsRef<str>], rows: &[Vec<Cell>]) -> Vec<u8> {
    let header = titles.iter().map(|title| spreadsheet(title.as_ref()));
    let records = rows.iter().map(|row| row.iter().map(Cell::for_spreadsheet));
    [csv_lines(once(header)), csv_lines(records)].concat()
}

pub(crate) fn cost_text(cost: f64) -> String {
    if cost.is_finite() {
        significant(cost, 9)
    } else {
        "not reached".to_owned()
    }
}

/// Nothing short of the whole is rounded up to 100%.
pub(crate) fn percentage(share: f64) -> String {
    let percent = if share == 1.0 {
        100.0
    } else {
        (100.0 * share).round().min(99.0)
    };
    format!("{percent}%")
}
