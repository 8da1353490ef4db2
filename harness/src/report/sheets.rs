//! Tables as CSV and LaTeX, and their cells in words.

use std::iter::once;

use super::latex::latex;
use crate::store::Cell;
use crate::text::{csv_lines, significant, spreadsheet};

pub(crate) fn csv_file(titles: &[impl AsRef<str>], rows: &[Vec<Cell>]) -> Vec<u8> {
    let header = titles.iter().map(|title| spreadsheet(title.as_ref()));
    let records = rows.iter().map(|row| row.iter().map(Cell::for_spreadsheet));
    [csv_lines(once(header)), csv_lines(records)].concat()
}

/// The first `text_columns` are set to the left, and the others to the right.
pub(crate) fn latex_table(titles: &[&str], text_columns: usize, rows: &[Vec<String>]) -> String {
    let alignment = "l".repeat(text_columns) + &"r".repeat(titles.len() - text_columns);
    let header = latex_line(titles);
    let body: String = rows.iter().map(|row| latex_line(row)).collect();
    format!(
        "\\begin{{tabular}}{{{alignment}}}\n\
         \\hline\n{header}\\hline\n{body}\\hline\n\
         \\end{{tabular}}\n"
    )
}

fn latex_line(cells: &[impl AsRef<str>]) -> String {
    let cells: Vec<String> = cells.iter().map(|cell| latex(cell.as_ref())).collect();
    format!("{} \\\\\n", cells.join(" & "))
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
