//! Agent data from a delimited file, a workbook, a file of arrays or a MATPOWER case.

use dagt_equations::is_invisible;
use dagt_problems::internal::{Column, Origin, Table};
use dagt_problems::{Error, Result};

use crate::comments::without_comments;
use crate::number::{NEVER_COMPUTED, Notation, is_missing, looks_numeric, value_if_missing};
use crate::row::Row;
use crate::row_names::{counts_rows, header_is_one_short, is_total};
use crate::sheet::{Separator, Sheet};
use crate::text::decode;
use crate::{advice, binary, matpower, workbook};

/// Titles that belong to the names of the rows, so that a header with one does not lack it.
const NAME_TITLES: [&str; 5] = ["name", "id", "label", "agent", "unit"];

/// Reads the table in the file called `name`.
pub fn read_table(name: &str, bytes: &[u8]) -> Result<Table> {
    read_table_in_sheet(name, bytes, None)
}

/// The same, from the `sheet` of that name if the file is a workbook.
pub fn read_table_in_sheet(name: &str, bytes: &[u8], sheet: Option<&str>) -> Result<Table> {
    let table = if workbook::is_workbook(bytes) && !binary::is_binary(bytes) {
        read_workbook(name, bytes, sheet)
    } else {
        let note = sheet.map(|_| advice::SHEET_HAS_NO_EFFECT.to_owned());
        read_other_format(name, bytes).map(|table| table.with_notes(note))
    };
    table.map_err(|error| error.in_file(name))
}

fn read_other_format(name: &str, bytes: &[u8]) -> Result<Table> {
    if binary::is_binary(bytes) {
        return binary::read_table(name, bytes);
    }
    let text = decode(bytes)?;
    if name.to_lowercase().ends_with(".m") || text.contains("mpc.gen") {
        return matpower::read(name, &text);
    }
    let sheet = read_sheet(&text)?;
    let format = match sheet.separator {
        Separator::Delimiter(b',' | b';') => "a CSV table",
        _ => "a text table",
    };
    let mut origin = Origin::new(name, format);
    origin.notes.extend(sheet.note_on_comments(&text));
    read_rows(sheet, origin)
}

fn read_workbook(name: &str, bytes: &[u8], sheet: Option<&str>) -> Result<Table> {
    let workbook = workbook::read(bytes, sheet)?;
    let mut origin = Origin::new(name, "a workbook");
    origin.notes.extend(workbook.note_on_other_sheets());
    let first = workbook.name;
    read_rows(workbook.sheet, origin).map_err(|error| error.about(format_args!("sheet `{first}`")))
}

fn read_rows(mut sheet: Sheet, mut origin: Origin) -> Result<Table> {
    let header_index = find_header(&sheet.rows)?;
    let body = sheet.rows.split_off(header_index + 1);
    let mut header = sheet.rows.swap_remove(header_index);
    if has_row_names(&header, &body, sheet.separator) {
        header = header.with_empty_corner();
        if !body[0].starts_quoted {
            let note = "the header is one title short, so took the first column for row names";
            origin.notes.push(note.to_owned());
        }
    }
    for row in &body {
        check_row(row, &header, sheet.separator).map_err(|error| error.at_line(row.line))?;
    }
    let mut columns = Vec::new();
    for (index, title) in header.cells().enumerate() {
        if !title.is_empty() {
            let title = &title.replace(is_invisible, "");
            let values = read_column(&body, index, title, sheet.notation);
            columns.push(Column::new(title, values));
        }
    }
    origin.lines = body.iter().map(|row| row.line).collect();
    Table::from_origin(origin, body.len(), columns)
}

/// Whether the first column has no title because it names the rows. A forgotten title or a decimal
/// comma also leaves a cell over, so the cells must look like names.
fn has_row_names(header: &Row, body: &[Row], separator: Separator) -> bool {
    if !header_is_one_short(header, body) {
        return false;
    }
    if body.iter().all(|row| row.starts_quoted) {
        return true;
    }
    if separator == Separator::Delimiter(b',') {
        return false;
    }
    let are_words = !body.iter().any(|row| looks_numeric(row.cell(0)));
    let have_a_title = NAME_TITLES.contains(&header.cell(0).to_lowercase().as_str());
    counts_rows(body, 0) || (are_words && !have_a_title)
}

/// The rows without the comments. NumPy writes the header as a comment, so one that stands just
/// above a first row of numbers is kept.
fn read_sheet(text: &str) -> Result<Sheet> {
    let mut lines: Vec<&str> = without_comments(text).collect();
    let sheet = Sheet::from_text(&lines.join("\n"))?;
    let above = match sheet.rows.first() {
        // Lines count from 1, and `lines` from 0.
        Some(first) if has_number(first) && first.line > 1 => first.line - 2,
        _ => return Ok(sheet),
    };
    if let Some(comment) = text.lines().nth(above) {
        lines[above] = comment.trim_start_matches(['#', '%', ' ']);
    }
    let with_header = Sheet::from_text(&lines.join("\n"))?;
    if with_header.rows.len() > sheet.rows.len() {
        Ok(with_header)
    } else {
        Ok(sheet)
    }
}

fn has_number(row: &Row) -> bool {
    row.cells()
        .any(|cell| looks_numeric(cell) || cell == NEVER_COMPUTED)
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
fn check_row(row: &Row, header: &Row, separator: Separator) -> Result<()> {
    let unnamed = |column: usize| header.cell(column).is_empty() && !row.cell(column).is_empty();
    // The columns before the first title are the index that pandas and R write.
    let mut after_index = header.indent()..row.width();
    if let Some(column) = after_index.find(|&column| unnamed(column))
        && column < header.width()
    {
        let cause = format!("column {} has a value, but no title", column + 1);
        return Err(Error::new(cause).remedy("give the column a title, or clear it"));
    }
    if row.written_width() < header.width() || row.width() > header.width() {
        let cells = row.width();
        let names = header.width();
        let cause = format!("this row has {cells} cells, but the header has {names}");
        return Err(Error::new(cause).remedy(match separator {
            Separator::Delimiter(b',') if cells > names => {
                "give one value per column; decimal commas need semicolons between cells"
            }
            Separator::Spaces => {
                "give one title and one value per column; \
                 empty cells and names with spaces need commas or tabs between cells"
            }
            _ => "give one title and one value per column",
        }));
    }
    if row.cells().any(is_total) {
        return Err(Error::new("this row is a total, not an agent").remedy("remove it"));
    }
    Ok(())
}

fn read_column(body: &[Row], index: usize, title: &str, notation: Notation) -> Result<Vec<f64>> {
    let if_missing = value_if_missing(title);
    let mut values = Vec::with_capacity(body.len());
    for row in body {
        let cell = row.cell(index);
        let value = match if_missing {
            Some(value) if is_missing(cell) => value,
            _ => notation.parse(cell).map_err(|error| {
                let error = error.about(format_args!("column `{title}`"));
                error.at_line(row.line)
            })?,
        };
        values.push(value);
    }
    Ok(values)
}
