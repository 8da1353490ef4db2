//! The matrices that a MATPOWER case writes out in full. The file is read as data, and no MATLAB
//! is run.

use crate::matlab_statements::{Assignment, assignments, lines_of_code};
use dagt_equations::excerpt;
use dagt_problems::{Error, Result};

const SAVE_THE_CASE: &str = "load the case in MATPOWER and write it out with `savecase`";

/// A row of a matrix.
pub(crate) struct Row {
    /// The line on which it begins.
    pub line: usize,
    pub numbers: Vec<f64>,
}

/// What to do about an entry that is not a plain number, such as `135/sqrt(3)`.
#[derive(Clone, Copy, PartialEq)]
enum Expressions {
    Refuse,
    ReadAsNan,
}

/// The code of a file, without its comments.
pub(crate) struct Code {
    lines: Vec<String>,
    assignments: Vec<Assignment>,
}

impl Code {
    pub(crate) fn new(text: &str) -> Self {
        let lines = lines_of_code(text);
        let assignments = assignments(&lines);
        Self { lines, assignments }
    }

    /// The matrix that is assigned to one `field` of the case, once and in full.
    pub(crate) fn matrix(&self, field: &str) -> Result<Vec<Row>> {
        let matrix = self.literal(field, Expressions::Refuse, |_| false)?;
        matrix.ok_or_else(|| {
            Error::new(format!("there is no `mpc.{field} = [...]`"))
                .remedy("give a MATPOWER case, format version 2, with generator costs")
        })
    }

    /// A matrix of which only some columns matter, if the case has it. Code may change a part of it
    /// whose index `is_harmless`, and entries that are not plain numbers are NaN.
    pub(crate) fn partial_matrix(
        &self,
        field: &str,
        is_harmless: fn(&str) -> bool,
    ) -> Result<Option<Vec<Row>>> {
        self.literal(field, Expressions::ReadAsNan, is_harmless)
    }

    fn literal(
        &self,
        field: &str,
        expressions: Expressions,
        is_harmless: fn(&str) -> bool,
    ) -> Result<Option<Vec<Row>>> {
        let mut from_first = self
            .assignments
            .iter()
            .skip_while(|assignment| assignment.index_of(field).is_none());
        let Some(first) = from_first.next() else {
            return Ok(None);
        };
        let case = first.variable_with(field);
        let changes_it = |later: &&Assignment| match later.index_of(field) {
            Some(index) => !is_harmless(index),
            None => later.may_replace(case),
        };
        if let Some(change) = from_first.find(changes_it) {
            return Err(computed(field, change.line));
        }
        let value = &self.lines[first.line - 1][first.value_start..];
        match value.trim().strip_prefix('[') {
            Some(rest) if first.index_of(field) == Some("") => self
                .read_to_bracket(field, first.line, rest, expressions)
                .map(Some),
            _ => Err(computed(field, first.line)),
        }
    }

    /// Reads rows up to the `]`. `rest` is what follows the `[` on `first_line`.
    fn read_to_bracket(
        &self,
        field: &str,
        first_line: usize,
        rest: &str,
        expressions: Expressions,
    ) -> Result<Vec<Row>> {
        let later_lines = self.lines[first_line..].iter().map(String::as_str);
        let mut rows = Rows::default();
        for (text, line) in std::iter::once(rest).chain(later_lines).zip(first_line..) {
            // `...` continues the row on the next line, and makes a comment of what follows it.
            let (text, after_dots) = cut(text, "...");
            let (inside, after_bracket) = cut(text, "]");
            rows.read(inside, line, field, expressions)?;
            if after_dots.is_none() {
                rows.end_row();
            }
            match after_bracket.map(str::trim) {
                None => {}
                Some(after) if after.is_empty() || after.starts_with([';', ',']) => {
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
    Error::new(cause).remedy(SAVE_THE_CASE).at_line(line)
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
    fn read(
        &mut self,
        text: &str,
        line: usize,
        field: &str,
        expressions: Expressions,
    ) -> Result<()> {
        for (index, part) in text.split(';').enumerate() {
            if index > 0 {
                self.end_row();
            }
            let words = part.split(|c: char| c == ',' || c.is_whitespace());
            for word in words.filter(|word| !word.is_empty()) {
                let number = match word.parse() {
                    Ok(number) => number,
                    Err(_) if expressions == Expressions::ReadAsNan => f64::NAN,
                    Err(_) => {
                        let cause = format!("`{}` in `mpc.{field}` is not a number", excerpt(word));
                        return Err(Error::new(cause).remedy(SAVE_THE_CASE).at_line(line));
                    }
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
