//! Delimited text as rows of cells, whatever the delimiter.

use csv::StringRecord;

use dagt_problems::{Error, Result};

use crate::comments::is_comment;
use crate::number::Notation;
use crate::row::Row;
use crate::{aligned, delimiter, tuples};

const NO_BREAK_SPACE: char = '\u{a0}';

/// What separates the cells of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Separator {
    /// White space, which may as well be part of a name.
    Spaces,
    /// A comma, a tab or the like.
    Delimiter(u8),
    /// Nothing, since a workbook keeps its cells apart.
    Workbook,
}

/// The rows of a file that are not empty, and how it writes numbers.
pub(crate) struct Sheet {
    pub rows: Vec<Row>,
    pub separator: Separator,
    pub notation: Notation,
}

impl Sheet {
    pub(crate) fn new(mut rows: Vec<Row>, separator: Separator) -> Self {
        rows.retain(|row| row.width() > 0);
        let has_semicolons = separator == Separator::Delimiter(b';');
        let notation = Notation::of(rows.iter().flat_map(Row::cells), has_semicolons);
        Self {
            rows,
            separator,
            notation,
        }
    }

    /// Splits at tabs, semicolons, commas, bars or spaces: the first that most lines contain, or
    /// the one that a `sep=` line declares.
    pub(crate) fn from_text(text: &str) -> Result<Self> {
        let masked = tuples::masked(text);
        let text = masked.as_deref().unwrap_or(text);
        let declared = delimiter::declared(text);
        let separator = declared
            .or_else(|| delimiter::guess(text))
            .map_or(Separator::Spaces, Separator::Delimiter);
        let mut rows = match separator {
            Separator::Delimiter(delimiter) => split(text, delimiter)?,
            _ => split_at_white_space(text)?,
        };
        if declared.is_some() {
            rows.retain(|row| row.line != 1);
        }
        if masked.is_some() {
            for row in &mut rows {
                *row = row.with_cells(row.written_cells().map(tuples::unmasked));
            }
        }
        Ok(Self::new(rows, separator))
    }

    /// A note if a comment among the rows of `text` may be a row whose first name begins with `#`.
    pub(crate) fn note_on_comments(&self, text: &str) -> Option<String> {
        let Separator::Delimiter(delimiter) = self.separator else {
            return None;
        };
        let first = self.rows.first()?;
        let is_like_a_row = |line: &str| {
            let cells = || 1 + count(line.as_bytes(), delimiter);
            is_comment(line)
                && !line.trim_start()[1..].starts_with(' ')
                && cells() == first.written_width()
        };
        let mut later_lines = (1..).zip(text.lines()).skip(first.line);
        let (line, _) = later_lines.find(|(_, line)| is_like_a_row(line))?;
        Some(format!(
            "left out line {line} and any like it as comments, though it has the cells of a row; \
             quote the first cell to keep it"
        ))
    }
}

/// Any run of white space separates two cells, unless the columns show by their alignment.
fn split_at_white_space(text: &str) -> Result<Vec<Row>> {
    let text = text.replace(NO_BREAK_SPACE, " ");
    let mut rows = split(&text.replace('\t', " "), b' ')?;
    rows.retain(|row| row.width() > 0);
    aligned::split_by_position(&text, &mut rows);
    Ok(rows)
}

fn split(text: &str, delimiter: u8) -> Result<Vec<Row>> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    let is_cell = |cell: &&str| delimiter != b' ' || !cell.is_empty();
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
        let mut row = Row::new(line, record.iter().filter(is_cell));
        row.starts_quoted = source.trim_ascii_start().starts_with(b"\"");
        rows.push(row);
        bytes_read = end;
        lines_read += count(source, b'\n');
    }
    Ok(rows)
}

/// Whether a quote has silently swallowed the rows after it: a cell runs on into lines that have
/// delimiters. Quotes that pair up excuse that, except where spaces are the delimiter.
fn has_stray_quote(record: &StringRecord, source: &[u8], delimiter: u8) -> bool {
    if !source.contains(&b'"') {
        return false;
    }
    let mut later_lines = record.iter().flat_map(|cell| cell.lines().skip(1));
    let swallows_rows = later_lines.any(|line| line.contains(delimiter as char));
    swallows_rows && (count(source, b'"') % 2 == 1 || delimiter == b' ')
}

fn count(bytes: &[u8], wanted: u8) -> usize {
    bytes.iter().filter(|&&byte| byte == wanted).count()
}
