//! Delimited text as rows of cells, whatever the delimiter.

use csv::StringRecord;

use super::number::Notation;
use crate::{Error, Result};

/// A row that is not empty.
pub(super) struct Row {
    /// Its line in the file, from 1.
    pub line: usize,
    record: StringRecord,
}

impl Row {
    /// A cell without surrounding space; empty beyond the end of the row.
    pub(super) fn cell(&self, column: usize) -> &str {
        let invisible = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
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
    pub(super) fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.width()).map(|column| self.cell(column))
    }

    /// The number of cells up to the last one that is not empty.
    pub(super) fn width(&self) -> usize {
        (0..self.record.len())
            .rfind(|&column| !self.cell(column).is_empty())
            .map_or(0, |c| c + 1)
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
        let declared = match text
            .lines()
            .next()
            .map(|line| line.trim_matches('"').as_bytes())
        {
            Some([b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter]) => Some(*delimiter),
            _ => None,
        };
        let delimiter = declared.or_else(|| sniff(text));
        let mut rows = match delimiter {
            Some(delimiter) => split(text, delimiter)?,
            None => split(&text.replace(['\t', '\u{a0}'], " "), b' ')?,
        };
        if delimiter.is_none() {
            for row in &mut rows {
                row.record = row.record.iter().filter(|cell| !cell.is_empty()).collect();
            }
        }
        rows.retain(|row| row.width() > 0 && !(declared.is_some() && row.line == 1));
        let notation = Notation::of(rows.iter().flat_map(Row::cells), delimiter == Some(b';'));
        Ok(Self { rows, notation })
    }
}

fn sniff(text: &str) -> Option<u8> {
    let unquoted = |line: &str| line.trim().split('"').step_by(2).collect::<String>();
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let lines: Vec<String> = lines.take(200).map(unquoted).collect();
    let share = |mark: u8| {
        lines
            .iter()
            .filter(|line| line.contains(mark as char))
            .count()
    };
    // Titles come first, so the last line speaks for a short file.
    let in_last = |mark: u8| lines.last().is_some_and(|line| line.contains(mark as char));
    let marks = b"\t;,|".iter().copied();
    let common = |&mark: &u8| 2 * share(mark) > lines.len();
    let found = marks
        .clone()
        .find(common)
        .or_else(|| marks.clone().find(|&m| m != b'\t' && in_last(m)));
    // Tabs that only align columns, or that alternate with spaces, are white space.
    let aligned = |line: &String| {
        !line.contains('\t') && line.split(' ').all(|word| word.parse::<f64>().is_ok())
    };
    found.filter(|&mark| {
        mark != b'\t' || !lines.iter().any(|line| line.contains(' ') && aligned(line))
    })
}

fn split(text: &str, delimiter: u8) -> Result<Vec<Row>> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    let (mut rows, mut line, mut seen) = (Vec::new(), 1, 0);
    let mut record = StringRecord::new();
    while reader
        .read_record(&mut record)
        .map_err(|error| Error::new(error.to_string()))?
    {
        let end = (reader.position().byte() as usize).min(text.len());
        let source = &text.as_bytes()[seen..end];
        let count = |mark: u8| source.iter().filter(|&&byte| byte == mark).count();
        let first = line + source.iter().take_while(|&&byte| byte == b'\n').count();
        // A stray quote would silently swallow the rows after it.
        let swallows = |cell: &str| {
            cell.lines()
                .skip(1)
                .any(|line| line.contains(delimiter as char))
        };
        if record.iter().any(swallows) && (count(b'"') % 2 == 1 || delimiter == b' ') {
            return Err(Error::new("a quotation mark is not closed")
                .remedy("close it, or remove it")
                .at_line(first));
        }
        rows.push(Row {
            line: first,
            record: record.iter().collect(),
        });
        (line, seen) = (line + count(b'\n'), end);
    }
    Ok(rows)
}

/// Whether text begins with `#N/A` or its kin: a spreadsheet's failed cell, which is no comment.
pub(super) fn is_failed_cell(text: &str) -> bool {
    [
        "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!",
    ]
    .iter()
    .any(|cell| text.starts_with(cell))
}

/// Empties the lines that start with `#`, `%` or `//`, and keeps the numbering of the others.
pub(super) fn without_comments(text: &str) -> impl Iterator<Item = &str> {
    let is_comment = |line: &str| {
        !is_failed_cell(line)
            && ["#", "%", "//"]
                .iter()
                .any(|mark| line.trim_start().starts_with(mark))
    };
    text.lines()
        .map(move |line| if is_comment(line) { "" } else { line })
}
