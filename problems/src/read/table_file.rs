//! Agent data from a delimited file or a MATPOWER case.

use super::cells::{Row, Sheet, without_comments};
use super::matpower;
use super::number::{Notation, looks_numeric};
use super::text::decode;
use crate::table::{Column, Table};
use crate::{Error, Result};

/// Words that mark the row in which a spreadsheet adds up the others.
const TOTALS: [&str; 2] = ["total", "sum"];

/// Reads the table in the file called `name`.
pub fn read_table(name: &str, bytes: &[u8]) -> Result<Table> {
    read_any_format(name, bytes).map_err(|error| error.in_file(name))
}

fn read_any_format(name: &str, bytes: &[u8]) -> Result<Table> {
    let text = decode(bytes)?;
    if name.to_lowercase().ends_with(".m") || text.contains("mpc.gen") {
        matpower::read(name, &text)
    } else {
        read_delimited(name, &text)
    }
}

fn read_delimited(name: &str, text: &str) -> Result<Table> {
    let sheet = read_sheet(text)?;
    let header_index = find_header(&sheet.rows)?;
    let header = &sheet.rows[header_index];
    let body = &sheet.rows[header_index + 1..];
    for row in body {
        check_row(row, header).map_err(|error| error.at_line(row.line))?;
    }
    let mut columns = Vec::new();
    for (index, title) in header.cells().enumerate() {
        if !title.is_empty() {
            columns.push(Column {
                name: title.to_owned(),
                values: read_column(body, index, title, sheet.notation),
            });
        }
    }
    let lines = body.iter().map(|row| row.line).collect();
    Table::with_lines(name, body.len(), lines, columns)
}

/// The rows without the comments. NumPy writes the header as a comment, so one that stands just
/// above a first row of numbers is kept.
fn read_sheet(text: &str) -> Result<Sheet> {
    let mut lines: Vec<&str> = without_comments(text).collect();
    let sheet = Sheet::new(&lines.join("\n"))?;
    let above = match sheet.rows.first() {
        // Lines count from 1, and `lines` from 0.
        Some(first) if has_number(first) && first.line > 1 => first.line - 2,
        _ => return Ok(sheet),
    };
    if let Some(comment) = text.lines().nth(above) {
        lines[above] = comment.trim_start_matches(['#', '%', ' ']);
    }
    let with_header = Sheet::new(&lines.join("\n"))?;
    if with_header.rows.len() > sheet.rows.len() {
        Ok(with_header)
    } else {
        Ok(sheet)
    }
}

fn has_number(row: &Row) -> bool {
    row.cells().any(looks_numeric)
}

/// The place of the row of names that the numbers follow. Rows above it are titles.
fn find_header(rows: &[Row]) -> Result<usize> {
    let candidates: Vec<usize> = (0..rows.len().saturating_sub(1))
        .filter(|&at| !has_number(&rows[at]) && has_number(&rows[at + 1]))
        .collect();
    // A title can have a number below it too, such as a year, but it is narrower than that row.
    let wide_enough = candidates
        .iter()
        .find(|&&at| rows[at].width() >= rows[at + 1].width());
    let Some(&at) = wide_enough.or(candidates.first()) else {
        return Err(no_header(rows));
    };
    if at > 0 && is_missing_values(&rows[at], &rows[at - 1]) {
        Ok(at - 1)
    } else {
        Ok(at)
    }
}

/// Whether `row` repeats one word, such as `NA`, under each cell of the row `above`. It is then an
/// agent without numbers, and the row above is the header.
fn is_missing_values(row: &Row, above: &Row) -> bool {
    row.width() > 1 && row.width() == above.width() && row.cells().all(|cell| cell == row.cell(0))
}

fn no_header(rows: &[Row]) -> Error {
    match rows.first() {
        Some(first) if has_number(first) => Error::new("the table has no header")
            .remedy("put a row of column names above the numbers")
            .at_line(first.line),
        _ => Error::new("the file holds no rows of numbers")
            .remedy("give a header of column names, then one row per agent"),
    }
}

/// Fails unless `row` fits the header and describes an agent.
fn check_row(row: &Row, header: &Row) -> Result<()> {
    let unnamed = |column: usize| header.cell(column).is_empty() && !row.cell(column).is_empty();
    // An unnamed first column is the index that pandas and R write.
    if row.written_width() < header.width() || (1..row.width()).any(unnamed) {
        let cells = row.width();
        let names = header.width();
        let cause = format!("this row has {cells} cells, but the header has {names}");
        return Err(Error::new(cause)
            .remedy("give one value per column; decimal commas need semicolons between cells"));
    }
    let is_total = |cell: &str| TOTALS.iter().any(|word| cell.eq_ignore_ascii_case(word));
    if row.cells().any(is_total) {
        return Err(Error::new("this row is a total, not an agent").remedy("remove it"));
    }
    Ok(())
}

fn read_column(body: &[Row], index: usize, title: &str, notation: Notation) -> Result<Vec<f64>> {
    let if_empty = value_of_empty_cell(title);
    let mut values = Vec::with_capacity(body.len());
    for row in body {
        let cell = row.cell(index);
        let value = match if_empty {
            Some(value) if cell.is_empty() => value,
            _ => notation.parse(cell).map_err(|error| {
                let error = error.about(format_args!("column `{title}`"));
                error.at_line(row.line)
            })?,
        };
        values.push(value);
    }
    Ok(values)
}

/// In a column of bounds an empty cell is no bound. In any other it has no value.
fn value_of_empty_cell(title: &str) -> Option<f64> {
    match title.to_lowercase().split('_').next() {
        Some("lower") => Some(f64::NEG_INFINITY),
        Some("upper") => Some(f64::INFINITY),
        _ => None,
    }
}
