//! One vector or matrix that all agents share, from a file of its own.

use dagt_equations::{excerpt, is_invisible};
use dagt_problems::internal::Field;
use dagt_problems::{Error, Result};

use crate::comments::without_comments;
use crate::number::{is_missing, looks_numeric};
use crate::row::Row;
use crate::sheet::{Separator, Sheet};
use crate::text::decode;
use crate::{binary, workbook};

/// A number, a vector or a matrix, as the one row of a table.
pub struct ArrayFile {
    /// Its numbers and their shape.
    pub field: Field,
    /// What the reader guessed or left out, for the user to check.
    pub notes: Vec<String>,
}

/// Reads the array that a spec calls `name`. In text, one row or one column is a vector.
pub fn read_array(name: &str, bytes: &[u8]) -> Result<ArrayFile> {
    let mut notes = Vec::new();
    let field = if binary::is_binary(bytes) {
        binary::read_array(name, bytes)?
    } else if workbook::is_workbook(bytes) {
        let workbook = workbook::read(bytes, None)?;
        notes.extend(workbook.note_on_other_sheets());
        read_sheet(name, &workbook.sheet, &mut notes)?
    } else {
        let text = decode(bytes)?;
        let lines: Vec<&str> = without_comments(&text).collect();
        let sheet = Sheet::from_text(&lines.join("\n"))?;
        notes.extend(sheet.note_on_comments(&text));
        read_sheet(name, &sheet, &mut notes)?
    };
    Ok(ArrayFile { field, notes })
}

fn read_sheet(name: &str, sheet: &Sheet, notes: &mut Vec<String>) -> Result<Field> {
    let mut first = sheet.rows.iter().take_while(|row| is_titles(row)).count();
    if matches!(&sheet.rows[first..], [header, next, ..] if header.indent() == next.indent() + 1) {
        // pandas numbers the columns that have no titles, and leaves the corner empty.
        let header = &sheet.rows[first];
        first += usize::from(counts_from_zero(header.cells().skip(header.indent())));
    }
    let (above, body) = sheet.rows.split_at(first);
    let Some(top) = body.first() else {
        return Err(Error::new("the file holds no numbers")
            .remedy("give a vector as one row or one column, and a matrix row by row"));
    };
    let indent = body.iter().map(Row::indent).min().unwrap_or(0);
    let width = top.width();
    if let Some(row) = body.iter().find(|row| row.width() != width) {
        let cause = format!(
            "this row has {} cells, but the first has {width}",
            row.width()
        );
        let error = Error::new(cause).remedy("give every row as many numbers");
        return Err(error.at_line(row.line));
    }

    let is_wanted = |title: &str| title.replace(is_invisible, "").eq_ignore_ascii_case(name);
    let mut columns = indent..width;
    match above.last() {
        Some(header) if header.width() == width => {
            // The columns before the first title are the index that pandas and R write.
            columns.start = indent.max(header.indent());
            if let Some(column) = header.cells().position(is_wanted) {
                columns = column..column + 1;
            }
        }
        Some(header) if header.cells().any(is_wanted) && body.len() > 1 => {
            let cause = format!(
                "this row has {width} cells, but the header has {}",
                header.width()
            );
            let remedy = "give one title for each column; decimal commas need a semicolon";
            return Err(Error::new(cause).remedy(remedy).at_line(top.line));
        }
        _ => {}
    }
    if above.is_empty() {
        notes.extend(note_on_first_row(body));
        notes.extend(note_on_first_column(body));
        notes.extend(note_on_commas(sheet));
    }
    notes.extend(note_on_gap(body));

    let mut numbers = Vec::with_capacity(body.len() * columns.len());
    for row in body {
        for column in columns.clone() {
            numbers.push(number_at(sheet, row, column).map_err(|error| error.at_line(row.line))?);
        }
    }
    let lengths = match [body.len(), columns.len()] {
        [1, 1] => Vec::new(),
        [1, length] | [length, 1] => vec![length],
        matrix => matrix.to_vec(),
    };
    Ok(Field::new(name, lengths, numbers))
}

fn number_at(sheet: &Sheet, row: &Row, column: usize) -> Result<f64> {
    let cell = row.cell(column);
    let number = match sheet.notation.parse(cell) {
        Ok(number) if number.is_nan() => {
            Err(Error::new(format!("`{}` is not a number", excerpt(cell))).remedy("fill it in"))
        }
        parsed => parsed,
    };
    number.map_err(|error| error.about(format_args!("column {}", column + 1)))
}

/// Whether a row has only words. A mistyped or a missing number is none, and so is reported.
fn is_titles(row: &Row) -> bool {
    let is_word = |cell: &str| {
        let text = cell.trim_start_matches(|c| is_invisible(c) || c == '(' || c == '[');
        text.starts_with(char::is_alphabetic) && !is_missing(cell) && cell.parse::<f64>().is_err()
    };
    let mut cells = row.cells().filter(|cell| !cell.is_empty());
    let has_number = row.cells().any(looks_numeric);
    cells.next().is_some_and(is_word) && !has_number
}

fn counts_from_zero<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    (0..)
        .zip(cells)
        .all(|(k, cell): (usize, _)| cell == k.to_string())
}

/// A note if the first row is `0,1,2`, above rows in which no number is written as a whole one.
fn note_on_first_row(body: &[Row]) -> Option<String> {
    let is_fraction = |cell: &str| cell.contains(['.', ',', 'e']);
    let may_be_header = body.len() > 1
        && counts_from_zero(body[0].cells())
        && body[1..].iter().flat_map(Row::cells).all(is_fraction);
    let line = body[0].line;
    may_be_header
        .then(|| format!("took line {line} for numbers, though pandas writes such a header"))
}

/// A note if the first of several columns is `0, 1, 2, …`.
fn note_on_first_column(body: &[Row]) -> Option<String> {
    let first_cells = body.iter().map(|row| row.cell(0));
    let may_be_index = body.len() > 2 && body[0].width() > 1 && counts_from_zero(first_cells);
    may_be_index.then(|| "took column 1 for numbers, though pandas writes such an index".to_owned())
}

/// A note if each row, such as `4,5`, may be one number with a decimal comma.
fn note_on_commas(sheet: &Sheet) -> Option<String> {
    let is_digits = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
    let may_be_one = |row: &Row| {
        row.width() == 2 && is_digits(row.cell(0).trim_start_matches('-')) && is_digits(row.cell(1))
    };
    let is_in_doubt =
        sheet.separator == Separator::Delimiter(b',') && sheet.rows.iter().all(may_be_one);
    is_in_doubt.then(|| "took the commas for separators, and not for decimal marks".to_owned())
}

/// In a single column, an empty cell looks like an empty line.
fn note_on_gap(body: &[Row]) -> Option<String> {
    let mut pairs = body.array_windows();
    let [before, _] = pairs.find(|[row, next]| row.width() == 1 && next.line > row.line + 1)?;
    let line = before.line + 1;
    Some(format!(
        "left out line {line} and any like it, which have no number"
    ))
}
