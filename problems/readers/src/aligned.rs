//! Tables whose columns are aligned on the right, as pandas' `to_string` and R's `print` give them.
//!
//! Splitting at spaces does not do for these. The index has no title, its outer levels are left
//! blank where they repeat, and names may have spaces in them.

use crate::number::looks_numeric;
use crate::row::Row;

/// The most lines of titles above such a table.
const MAX_TITLES: usize = 3;

/// Splits the lines again, by position, if they are such a table and splitting them at spaces into
/// `rows` has gone wrong.
pub(crate) fn split_by_position(text: &str, rows: &mut Vec<Row>) {
    let has_header = rows
        .first()
        .is_some_and(|row| !row.cells().any(looks_numeric));
    if !(has_header || is_ragged(rows)) || text.contains(['\t', '"']) {
        return;
    }
    let texts: Vec<&str> = text.lines().map(str::trim_end).collect();
    for titles in 0..rows.len().saturating_sub(1).min(MAX_TITLES + 1) {
        let block = &rows[titles..];
        let lines = block.iter().map(|row| Line {
            number: row.line,
            text: texts[row.line - 1],
        });
        // A title of two words makes up for the one that the index lacks, and the rows look even.
        let looks_even = !is_ragged(block);
        if let Some(table) = split_table(lines.collect())
            && (!looks_even || table[0].indent() > 0)
        {
            rows.truncate(titles);
            rows.extend(table);
            return;
        }
        if looks_even {
            return;
        }
    }
}

fn is_ragged(rows: &[Row]) -> bool {
    rows.iter().any(|row| row.width() != rows[0].width())
}

struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl Line<'_> {
    fn length(&self) -> usize {
        self.text.chars().count()
    }
}

/// The rows of a table whose header is the first of `lines`, of which there are two at least.
fn split_table(mut lines: Vec<Line>) -> Option<Vec<Row>> {
    let indent = lines[0].text.chars().take_while(|&c| c == ' ').count();
    // pandas puts the titles of the index on a line of their own, left of all the others.
    let has_index_titles = lines.len() > 2 && lines[1].length() < indent;
    if has_index_titles {
        lines.remove(1);
    }
    let (header, body) = lines.split_first()?;
    let length = body[0].length();
    let is_padded = indent > 0 || lines.iter().any(|line| line.text.contains("  "));
    if !is_padded || header.length() > length || body.iter().any(|line| line.length() != length) {
        return None;
    }

    let body_gaps = gaps(body, length);
    let index_end = end_of_index(&body_gaps[..indent]);
    if has_index_titles && index_end.is_none() {
        return None;
    }
    let mut cuts = vec![0];
    cuts.extend(index_end);
    cuts.extend(ends_of_columns(header, &body_gaps, index_end.unwrap_or(0))?);
    // With nothing to cut, a lone number above a table would pass for its header.
    if cuts.len() < 3 {
        return None;
    }
    Some(lines.iter().map(|line| cut(line, &cuts)).collect())
}

/// For each position, whether every line has a space there.
fn gaps(lines: &[Line], length: usize) -> Vec<bool> {
    let mut gaps = vec![true; length];
    for line in lines {
        for (gap, c) in gaps.iter_mut().zip(line.text.chars()) {
            *gap &= c == ' ';
        }
    }
    gaps
}

/// Where each column from `start` on ends: after its values, once a title has stood above them.
/// `None` if the titles are not aligned with the values.
fn ends_of_columns(header: &Line, body_gaps: &[bool], start: usize) -> Option<Vec<usize>> {
    let length = body_gaps.len();
    let mut letters: Vec<char> = header.text.chars().collect();
    letters.resize(length, ' ');
    let mut ends = Vec::new();
    let mut title = String::new();
    for at in start..length {
        if letters[at] != ' ' || !title.is_empty() {
            title.push(letters[at]);
        }
        let is_before_gap = at + 1 == length || (body_gaps[at + 1] && letters[at + 1] == ' ');
        if title.is_empty() || body_gaps[at] || !is_before_gap {
            continue;
        }
        // pandas pads titles that are numbers on the right, to the length of the longest.
        if letters[at] == ' ' && !looks_numeric(title.trim_end()) {
            return None;
        }
        ends.push(at + 1);
        title.clear();
    }
    (ends.last() == Some(&length)).then_some(ends)
}

/// Where the index ends, if there is one. `gaps` reach up to the first title.
fn end_of_index(gaps: &[bool]) -> Option<usize> {
    let first_letter = gaps.iter().position(|&gap| !gap)?;
    let after_it = first_letter..gaps.len();
    // A gap of one space may lie within the names of the first column, so a wider one is surer.
    let wide = after_it.clone().rfind(|&at| gaps[at] && gaps[at - 1]);
    wide.or(after_it.clone().rfind(|&at| gaps[at]))
}

fn cut(line: &Line, cuts: &[usize]) -> Row {
    let mut letters: Vec<char> = line.text.chars().collect();
    letters.resize(cuts[cuts.len() - 1], ' ');
    let cells = cuts
        .array_windows()
        .map(|&[from, to]| String::from_iter(&letters[from..to]));
    Row::new(line.number, cells)
}
