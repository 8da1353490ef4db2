//! Excel's `.xlsx` workbooks, as rows of cells like those of a CSV file.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use crate::comments::is_comment;
use crate::merged::{self, Cells};
use crate::number::{MAX_EXACT, NEVER_COMPUTED};
use crate::row::Row;
use crate::sheet::{Separator, Sheet};
use crate::text::ZIP;
use dagt_equations::excerpt;
use dagt_problems::internal::list_names;
use dagt_problems::{Error, Result};

/// The most bytes that a workbook may unpack to. It is enough for five million cells, and keeps a
/// small archive from filling the memory.
const MAX_UNPACKED: u64 = 256 << 20;

/// The most cells in the rows that are used, empty ones included. One stray cell in a far column
/// makes every row that wide.
const MAX_CELLS: usize = 20_000_000;

/// The most sheets that are searched for cells, since all of them may point to one huge part.
const MAX_SHEETS: usize = 16;

/// How a workbook says that the values of its formulas are not to be trusted.
const AWAITS_COMPUTING: [&str; 4] = [
    r#"fullCalcOnLoad="1""#,
    r#"fullCalcOnLoad="true""#,
    r#"calcOnSave="0""#,
    r#"calcOnSave="false""#,
];

/// The sheet that was asked for, or else the first visible one that has cells.
pub(crate) struct Workbook {
    pub sheet: Sheet,
    /// The sheet's name.
    pub name: String,
    /// The name of the next sheet that has cells, if there is one.
    pub next_name: Option<String>,
}

impl Workbook {
    pub(crate) fn note_on_other_sheets(&self) -> Option<String> {
        let first = &self.name;
        let next = self.next_name.as_ref()?;
        Some(format!(
            "read the sheet `{first}`, and not `{next}` or any later one"
        ))
    }
}

type Archive<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP)
}

pub(crate) fn read(bytes: &[u8], sheet: Option<&str>) -> Result<Workbook> {
    check_unpacked_size(bytes)?;
    let mut archive: Archive = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let doubts_zeros = awaits_computing(bytes);
    let mut found: Option<Workbook> = None;
    let names = match sheet {
        Some(wanted) => vec![sheet_called(&archive, wanted)?],
        None => visible_sheets(&archive),
    };
    for name in names {
        let wanted = if found.is_some() { 1 } else { usize::MAX };
        let mut cells = read_cells(&mut archive, &name, wanted, doubts_zeros)?;
        if cells.is_empty() {
            continue;
        }
        if let Some(workbook) = &mut found {
            workbook.next_name = Some(excerpt(&name));
            break;
        }
        cells.retain(|_, filled| !matches!(&filled[..], [(_, only)] if is_comment(only)));
        let regions = archive.merge_cells_by_sheet_name(&name);
        merged::fill(&mut cells, &regions.map_err(unreadable)?)?;
        found = Some(Workbook {
            sheet: Sheet::new(rows(&cells)?, Separator::Workbook),
            name: excerpt(&name),
            next_name: None,
        });
    }
    found.ok_or_else(|| match sheet {
        Some(name) => Error::new(format!("the sheet `{}` has no cells", excerpt(name)))
            .remedy("name another with `sheet`"),
        None => Error::new("the workbook has no visible sheet with cells")
            .remedy("put the cells on its first sheet"),
    })
}

/// The own name of a sheet, which may be hidden. As in a spreadsheet, letter case does not count.
fn sheet_called(archive: &Archive, wanted: &str) -> Result<String> {
    let sheets = archive.sheets_metadata().iter();
    let sheets = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names = sheets.map(|sheet| sheet.name.as_str());
    let folded = |name: &str| name.trim().to_lowercase();
    let exact = names.clone().find(|&name| name == wanted);
    match exact.or_else(|| names.clone().find(|name| folded(name) == folded(wanted))) {
        Some(name) => Ok(name.to_owned()),
        None => {
            let error = Error::new(format!("the workbook has no sheet `{}`", excerpt(wanted)));
            Err(error.remedy(format!("set `sheet` to one of {}", list_names(names))))
        }
    }
}

/// Unpacks every part once, since the sizes that an archive declares may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = MAX_UNPACKED;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        if part.size() >= room {
            return Err(too_large());
        }
        room -= io::copy(&mut part.take(room), &mut io::sink()).map_err(unreadable)?;
        if room == 0 {
            return Err(too_large());
        }
    }
    Ok(())
}

/// Whether the workbook is from a program that computes no formulas, or was saved without that.
fn awaits_computing(bytes: &[u8]) -> bool {
    let settings = || {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
        io::read_to_string(archive.by_name("xl/workbook.xml").ok()?).ok()
    };
    settings().is_some_and(|text| AWAITS_COMPUTING.iter().any(|mark| text.contains(mark)))
}

fn visible_sheets(archive: &Archive) -> Vec<String> {
    archive
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .filter(|sheet| sheet.visible == SheetVisible::Visible)
        .take(MAX_SHEETS)
        .map(|sheet| sheet.name.clone())
        .collect()
}

/// Reads until `wanted` rows have cells. It goes cell by cell, since asking for a whole sheet
/// would set aside room for the rectangle around its farthest cells.
///
/// XlsxWriter saves 0 with a formula unless it is told the value. With `doubts_zeros`, a column
/// whose formulas all have 0 is taken for that.
fn read_cells(
    archive: &mut Archive,
    sheet: &str,
    wanted: usize,
    doubts_zeros: bool,
) -> Result<Cells> {
    let mut reader = archive.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut cells = Cells::new();
    // Many cells may share one long text, which the archive holds only once.
    let mut text_bytes = 0;
    let mut formulas: HashMap<u32, Formulas> = HashMap::new();
    while cells.len() < wanted
        && let Some(cell) = reader
            .next_cell_with_formula_metadata()
            .map_err(unreadable)?
    {
        let text = match cell.value {
            DataRef::Empty if cell.formula.is_some() => NEVER_COMPUTED.to_owned(),
            value => text_of(value),
        };
        text_bytes += text.len() as u64;
        if text_bytes > MAX_UNPACKED {
            return Err(too_large());
        }
        if !text.trim().is_empty() {
            let (row, column) = cell.pos;
            if doubts_zeros && cell.formula.is_some() {
                let of_column = formulas.entry(column).or_default();
                of_column.rows.push(row);
                of_column.has_a_value |= text != "0";
            }
            cells.entry(row).or_default().push((column, text));
        }
    }
    for (&column, of_column) in formulas.iter().filter(|(_, all)| !all.has_a_value) {
        for &row in &of_column.rows {
            let filled = cells.entry(row).or_default();
            filled.push((column, NEVER_COMPUTED.to_owned()));
        }
    }
    Ok(cells)
}

/// The cells of one column that have formulas.
#[derive(Default)]
struct Formulas {
    rows: Vec<u32>,
    /// Whether any was saved with something else than 0.
    has_a_value: bool,
}

fn text_of(value: DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if number.fract() == 0.0 && number.abs() < MAX_EXACT => {
            number.to_string()
        }
        // With an exponent, the point of 1.234 cannot be taken for a thousands separator.
        DataRef::Float(number) => format!("{number:e}"),
        DataRef::String(text) => text,
        DataRef::SharedString(text) => text.to_owned(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Error(error) => error.to_string(),
        // A spreadsheet turns a typed 1.5 into the first of May. Its day's number would be wrong.
        DataRef::DateTime(date) => format!("(date {})", date.as_f64()),
        DataRef::DateTimeIso(date) | DataRef::DurationIso(date) => format!("(date {date})"),
    }
}

/// Rows of one width. Their lines are the numbers that the spreadsheet shows.
fn rows(cells: &Cells) -> Result<Vec<Row>> {
    let columns = cells.values().flatten().map(|&(column, _)| column as usize);
    let width = 1 + columns.max().unwrap_or(0);
    if width.saturating_mul(cells.len()) > MAX_CELLS {
        let cause = format!("the sheet has {} rows of {width} columns", cells.len());
        return Err(Error::new(cause).remedy("clear any stray cells far out, or save it as CSV"));
    }
    let mut rows = Vec::new();
    for (&row, filled) in cells {
        let mut texts = vec![""; width];
        for (column, text) in filled {
            texts[*column as usize] = text;
        }
        rows.push(Row::new(row as usize + 1, texts));
    }
    Ok(rows)
}

fn unreadable(cause: impl Display) -> Error {
    let cause = excerpt(&cause.to_string());
    Error::new(format!(
        "this archive is not a readable `.xlsx` spreadsheet: {cause}"
    ))
    .remedy("save it again as `.xlsx` or CSV; unpack it first if it is a ZIP file")
}

fn too_large() -> Error {
    let megabytes = MAX_UNPACKED >> 20;
    Error::new(format!("the workbook unpacks to more than {megabytes} MB"))
        .remedy("save the one sheet that is needed as CSV")
}
