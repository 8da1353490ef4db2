//! The matrices that a MATPOWER case writes out in full. The file is read as data, and no MATLAB
//! is run.

use crate::error::excerpt;
use crate::{Error, Result};

/// A row of a matrix.
pub(super) struct Row {
    /// The line on which it begins.
    pub line: usize,
    pub numbers: Vec<f64>,
}

/// The lines of a file, each without its comment.
pub(super) struct Code<'a> {
    lines: Vec<&'a str>,
}

/// A line that assigns to a field.
struct Assignment<'a> {
    line: usize,
    /// Whether it sets only a part, as `mpc.gen(:, 9) = 5` does.
    indexed: bool,
    /// The rest of the line after the `=`.
    value: &'a str,
}

impl<'a> Code<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut lines = Vec::new();
        // Block comments nest.
        let mut depth: usize = 0;
        for line in text.lines() {
            match line.trim() {
                "%{" => depth += 1,
                "%}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth > 0 {
                lines.push("");
            } else {
                // Octave's comments begin with `#`.
                let end = line.find(['%', '#']).unwrap_or(line.len());
                lines.push(line[..end].trim());
            }
        }
        Self { lines }
    }

    /// The matrix that is assigned to one `field` of the case, once and in full.
    pub(super) fn matrix(&self, field: &str) -> Result<Vec<Row>> {
        let assignments = self.assignments(field);
        let assignment = match &assignments[..] {
            [] => {
                return Err(Error::new(format!("there is no `mpc.{field} = [...]`"))
                    .remedy("give a MATPOWER case, format version 2, with generator costs"));
            }
            [only] => only,
            [_, second, ..] => return Err(computed(field, second.line)),
        };
        match assignment.value.trim().strip_prefix('[') {
            Some(rest) if !assignment.indexed => self.read_to_bracket(field, assignment.line, rest),
            _ => Err(computed(field, assignment.line)),
        }
    }

    /// The assignments to `field`, whatever the case itself is called.
    fn assignments(&self, field: &str) -> Vec<Assignment<'a>> {
        let suffix = format!(".{field}");
        let mut assignments = Vec::new();
        for (text, line) in self.lines.iter().zip(1..) {
            let Some((before, value)) = text.split_once('=') else {
                continue;
            };
            let target = before.rsplit(';').next().unwrap_or(before).trim();
            let before_index = target.split('(').next().unwrap_or(target).trim();
            let whole = target.ends_with(&suffix);
            if whole || before_index.ends_with(&suffix) {
                assignments.push(Assignment {
                    line,
                    indexed: !whole,
                    value,
                });
            }
        }
        assignments
    }

    /// Reads rows up to the `]`. `rest` is what follows the `[` on `first_line`.
    fn read_to_bracket(&self, field: &str, first_line: usize, rest: &str) -> Result<Vec<Row>> {
        let later_lines = self.lines[first_line..].iter().copied();
        let mut rows = Rows::default();
        for (text, line) in std::iter::once(rest).chain(later_lines).zip(first_line..) {
            // `...` continues the row on the next line, and makes a comment of what follows it.
            let (text, after_dots) = cut(text, "...");
            let (inside, after_bracket) = cut(text, "]");
            rows.read(inside, line, field)?;
            if after_dots.is_none() {
                rows.end_row();
            }
            match after_bracket.map(str::trim) {
                None => {}
                Some(after) if after.is_empty() || after.starts_with(';') => {
                    return Ok(rows.rows);
                }
                // Anything else, such as `'` or `* 2`, changes the matrix.
                Some(_) => return Err(computed(field, line)),
            }
        }
        Err(Error::new(format!("the `[` of `mpc.{field}` is never closed")).at_line(first_line))
    }
}

/// The text before the first `mark`, and the text after it if there is one.
fn cut<'a>(text: &'a str, mark: &str) -> (&'a str, Option<&'a str>) {
    match text.split_once(mark) {
        Some((before, after)) => (before, Some(after)),
        None => (text, None),
    }
}

fn computed(field: &str, line: usize) -> Error {
    let cause = format!("`mpc.{field}` is computed or changed by code, which is not run");
    Error::new(cause)
        .remedy("load the case in MATPOWER and write it out with `savecase`")
        .at_line(line)
}

/// The rows of a matrix that is being read.
#[derive(Default)]
struct Rows {
    rows: Vec<Row>,
    /// Whether the next number belongs to the last row.
    row_is_open: bool,
}

impl Rows {
    /// Reads the numbers of one line, in which each `;` ends a row.
    fn read(&mut self, text: &str, line: usize, field: &str) -> Result<()> {
        for (index, part) in text.split(';').enumerate() {
            if index > 0 {
                self.end_row();
            }
            let words = part.split(|c: char| c == ',' || c.is_whitespace());
            for word in words.filter(|word| !word.is_empty()) {
                let Ok(number) = word.parse() else {
                    let cause = format!("`{}` in `mpc.{field}` is not a number", excerpt(word));
                    return Err(Error::new(cause).at_line(line));
                };
                self.push(number, line);
            }
        }
        Ok(())
    }

    fn push(&mut self, number: f64, line: usize) {
        match self.rows.last_mut() {
            Some(row) if self.row_is_open => row.numbers.push(number),
            _ => self.rows.push(Row {
                line,
                numbers: vec![number],
            }),
        }
        self.row_is_open = true;
    }

    fn end_row(&mut self) {
        self.row_is_open = false;
    }
}
