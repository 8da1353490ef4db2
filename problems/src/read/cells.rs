//! Delimited text as rows of cells, whatever the delimiter.

use csv::StringRecord;

use super::delimiter;
use super::number::Notation;
use crate::{Error, Result};

/// What a spreadsheet writes in a cell whose formula has failed.
const FAILED_CELLS: [&str; 7] = [
    "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!",
];

/// What a comment line begins with.
const COMMENT_MARKS: [&str; 3] = ["#", "%", "//"];

const NO_BREAK_SPACE: char = '\u{a0}';
const ZERO_WIDTH_SPACE: char = '\u{200b}';
const BYTE_ORDER_MARK: char = '\u{feff}';

/// A row that is not empty.
pub(super) struct Row {
    /// Its line in the file, from 1.
    pub line: usize,
    record: StringRecord,
}

impl Row {
    /// A cell without surrounding space; empty beyond the end of the row.
    pub(super) fn cell(&self, column: usize) -> &str {
        let invisible =
            |c: char| c.is_whitespace() || matches!(c, ZERO_WIDTH_SPACE | BYTE_ORDER_MARK);
        let cell = self
            .record
            .get(column)
            .unwrap_or("")
            .trim_matches(invisible);
        // The reader leaves the quotes of a cell that has a space before them.
        cell.strip_prefix('"')
            .and_then(|cell| cell.strip_suffix('"'))
            .unwrap_or(cell)
    }

    /// The cells up to the last one that is not empty.
    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }

    /// The number of cells up to the last one that is not empty.
    pub(super) fn width(&self) -> usize {
        (0..self.record.len())
            .rfind(|&column| !self.cell(column).is_empty())
            .map_or(0, |last| last + 1)
    }

    /// The number of cells, empty ones included.
    pub(super) fn written_width(&self) -> usize {
        self.record.len()
    }
}

/// The rows of a file, and how it writes numbers.
pub(super) struct Sheet {
    pub rows: Vec<Row>,
    pub notation: Notation,
}

impl Sheet {
    /// Splits at tabs, semicolons, commas, bars or spaces: the first that most lines contain, or
    /// the one that a `sep=` line declares.
    pub(super) fn new(text: &str) -> Result<Self> {
        let declared = delimiter::declared(text);
        let delimiter = declared.or_else(|| delimiter::guess(text));
        let mut rows = match delimiter {
            Some(delimiter) => split(text, delimiter)?,
            None => split_at_white_space(text)?,
        };
        rows.retain(|row| row.width() > 0);
        if declared.is_some() {
            rows.retain(|row| row.line != 1);
        }
        let notation = Notation::of(rows.iter().flat_map(Row::cells), delimiter);
        Ok(Self { rows, notation })
    }
}

/// Any run of white space separates two cells.
fn split_at_white_space(text: &str) -> Result<Vec<Row>> {
    let mut rows = split(&text.replace(['\t', NO_BREAK_SPACE], " "), b' ')?;
    for row in &mut rows {
        row.record = row.record.iter().filter(|cell| !cell.is_empty()).collect();
    }
    Ok(rows)
}

fn split(text: &str, delimiter: u8) -> Result<Vec<Row>> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    let mut rows = Vec::new();
    let mut record = StringRecord::new();
    let mut bytes_read = 0;
    let mut lines_read = 0;
    while reader
        .read_record(&mut record)
        .map_err(|error| Error::new(error.to_string()))?
    {
        // The source of a record begins with the empty lines before it.
        let end = (reader.position().byte() as usize).min(text.len());
        let source = &text.as_bytes()[bytes_read..end];
        let empty_lines = source.iter().take_while(|&&byte| byte == b'\n').count();
        let line = lines_read + empty_lines + 1;
        if has_stray_quote(&record, source, delimiter) {
            return Err(Error::new("a quotation mark is not closed")
                .remedy("close it, or remove it")
                .at_line(line));
        }
        rows.push(Row {
            line,
            record: record.iter().collect(),
        });
        bytes_read = end;
        lines_read += count(source, b'\n');
    }
    Ok(rows)
}

/// Whether a quote has silently swallowed the rows after it: a cell runs on into lines that have
/// delimiters. Quotes that pair up excuse that, except where spaces are the delimiter.
fn has_stray_quote(record: &StringRecord, source: &[u8], delimiter: u8) -> bool {
    let mut later_lines = record.iter().flat_map(|cell| cell.lines().skip(1));
    let swallows_rows = later_lines.any(|line| line.contains(delimiter as char));
    swallows_rows && (count(source, b'"') % 2 == 1 || delimiter == b' ')
}

fn count(bytes: &[u8], wanted: u8) -> usize {
    bytes.iter().filter(|&&byte| byte == wanted).count()
}

/// Whether text begins with `#N/A` or its kin: a spreadsheet's failed cell, which is no comment.
pub(super) fn is_failed_cell(text: &str) -> bool {
    FAILED_CELLS.iter().any(|cell| text.starts_with(cell))
}

/// Empties the lines that are comments, and so keeps the numbering of the others.
pub(super) fn without_comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .map(|line| if is_comment(line) { "" } else { line })
}

fn is_comment(line: &str) -> bool {
    let content = line.trim_start();
    COMMENT_MARKS.iter().any(|mark| content.starts_with(mark)) && !is_failed_cell(line)
}
