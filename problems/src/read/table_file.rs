//! Agent data from a delimited file or a MATPOWER case.

use super::cells::{Row, Sheet, without_comments};
use super::number::looks_numeric;
use super::{decode, matpower};
use crate::table::Table;
use crate::{Error, Result};

/// Reads the table in the file called `name`.
pub fn read_table(name: &str, bytes: &[u8]) -> Result<Table> {
    let read = || {
        let text = decode(bytes)?;
        if name.to_lowercase().ends_with(".m") || text.contains("mpc.gen") {
            matpower::read(name, &text)
        } else {
            delimited(name, &text)
        }
    };
    read().map_err(|error| error.in_file(name))
}

fn delimited(name: &str, text: &str) -> Result<Table> {
    let mut sheet = Sheet::new(&uncommented(text, None))?;
    // NumPy writes the header as a comment.
    if sheet.rows.first().is_some_and(has_number) && sheet.rows[0].line > 1 {
        let with_header = Sheet::new(&uncommented(text, Some(sheet.rows[0].line - 2)))?;
        if with_header.rows.len() > sheet.rows.len() {
            sheet = with_header;
        }
    }
    let at = header_row(&sheet.rows)?;
    let (header, body) = (&sheet.rows[at], &sheet.rows[at + 1..]);
    for row in body {
        let unnamed = |c: usize| header.cell(c).is_empty() && !row.cell(c).is_empty();
        // An unnamed first column is the index that pandas and R write.
        if row.written_width() < header.width() || (1..row.width()).any(unnamed) {
            let (cells, names) = (row.width(), header.width());
            return Err(Error::new(format!(
                "this row has {cells} cells, but the header has {names}"
            ))
            .remedy("give one value per column; decimal commas need semicolons between cells")
            .at_line(row.line));
        }
        if row.cells().any(|cell| {
            ["total", "sum"]
                .iter()
                .any(|word| cell.eq_ignore_ascii_case(word))
        }) {
            let error = Error::new("this row is a total, not an agent").remedy("remove it");
            return Err(error.at_line(row.line));
        }
    }
    let column = |(c, title): (usize, &str)| {
        let open = match title.to_lowercase().split('_').next() {
            Some("lower") => Some(f64::NEG_INFINITY),
            Some("upper") => Some(f64::INFINITY),
            _ => None,
        };
        let value = |row: &Row| match open.filter(|_| row.cell(c).is_empty()) {
            Some(unbounded) => Ok(unbounded),
            None => (sheet.notation.parse(row.cell(c))).map_err(|error| {
                error
                    .about(format_args!("column `{title}`"))
                    .at_line(row.line)
            }),
        };
        (title.to_owned(), body.iter().map(value).collect())
    };
    let columns = header
        .cells()
        .enumerate()
        .filter(|(_, title)| !title.is_empty())
        .map(column);
    Table::with_lines(
        name,
        body.len(),
        body.iter().map(|row| row.line).collect(),
        columns.collect(),
    )
}

/// The text without its comments, except that the line at index `keep` loses only its mark.
fn uncommented(text: &str, keep: Option<usize>) -> String {
    let lines = without_comments(text)
        .zip(text.lines())
        .enumerate()
        .map(|(at, (kept, line))| {
            if Some(at) == keep {
                line.trim_start_matches(['#', '%', ' '])
            } else {
                kept
            }
        });
    lines.collect::<Vec<_>>().join("\n")
}

fn has_number(row: &Row) -> bool {
    row.cells().any(looks_numeric)
}

/// The row of names that the numbers follow. Rows above it are titles.
fn header_row(rows: &[Row]) -> Result<usize> {
    let candidates =
        || (1..rows.len()).filter(|&at| !has_number(&rows[at - 1]) && has_number(&rows[at]));
    let fitting = candidates().find(|&at| rows[at - 1].width() >= rows[at].width());
    match (fitting.or_else(|| candidates().next()), rows.first()) {
        (Some(at), _) => {
            // A row as wide as the header, just above it, is the real header of a row of text.
            let wide = |row: &Row| row.width() == rows[at - 1].width() && row.width() > 1;
            let failed = rows[at - 1]
                .cells()
                .all(|cell| cell == rows[at - 1].cell(0));
            Ok(if at >= 2 && failed && wide(&rows[at - 2]) {
                at - 2
            } else {
                at - 1
            })
        }
        (None, Some(first)) if has_number(first) => Err(Error::new("the table has no header")
            .remedy("put a row of column names above the numbers")
            .at_line(first.line)),
        (None, _) => Err(Error::new("the file holds no rows of numbers")
            .remedy("give a header of column names, then one row per agent")),
    }
}
