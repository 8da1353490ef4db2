//! Numbers as spreadsheets write them.

use crate::error::excerpt;
use crate::{Error, Result};

/// What a file has shown about its decimal mark.
#[derive(Clone, Copy)]
pub(super) struct Notation {
    /// Some number has a comma that can only be a decimal mark.
    comma: bool,
    /// Some number has a point that can only be a decimal mark.
    point: bool,
    /// Cells are separated by semicolons, as they are where the comma is the decimal mark.
    semicolons: bool,
}

impl Notation {
    /// The notation of a file with these cells.
    pub(super) fn of<'a>(cells: impl Iterator<Item = &'a str>, semicolons: bool) -> Self {
        let mut notation = Self {
            comma: false,
            point: false,
            semicolons,
        };
        for cell in cells.filter(|cell| looks_numeric(cell)) {
            match cell.rfind([',', '.']).map(|at| cell.as_bytes()[at] as char) {
                Some(',') if !is_grouped(cell, ',') => notation.comma = true,
                Some('.') if !is_grouped(cell, '.') => notation.point = true,
                _ => {}
            }
        }
        notation
    }

    /// The value of a cell. A mark that could be a thousands separator is an error unless the
    /// rest of the file settles what it means.
    pub(super) fn parse(self, cell: &str) -> Result<f64> {
        let quoted = || format!("`{}`", excerpt(cell));
        let comma_is_decimal = !self.point && (self.comma || self.semicolons);
        let ambiguous = (is_grouped(cell, ',') && !comma_is_decimal)
            || (is_grouped(cell, '.') && self.comma)
            || (cell.contains(',') && cell.contains('.'));
        if ambiguous && looks_numeric(cell) {
            return Err(Error::new(format!(
                "{} is ambiguous: it may have a thousands separator",
                quoted()
            ))
            .remedy("save numbers with one kind of decimal mark and no thousands separators"));
        }
        let plain = cell.replace('\u{2212}', "-").replace(',', ".");
        match plain.parse::<f64>() {
            Ok(value) => Ok(value),
            Err(_) if cell.is_empty() => Err(Error::new("the cell is empty").remedy("fill it in")),
            Err(_) => Err(Error::new(format!("{} is not a number", quoted()))
                .remedy("write a plain number, with no unit or thousands separator")),
        }
    }
}

/// Whether a cell is made of the characters of a number.
pub(super) fn looks_numeric(cell: &str) -> bool {
    let body = cell.trim_start_matches(['-', '+', '\u{2212}']);
    body.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',')
        && body.contains(|c: char| c.is_ascii_digit())
        && body
            .chars()
            .all(|c| c.is_ascii_digit() || ".,eE+-\u{2212}".contains(c))
}

/// Whether a cell has the form `12,345`, with `mark` in place of the comma.
fn is_grouped(cell: &str, mark: char) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let Some((head, tail)) = cell
        .trim_start_matches(['-', '+', '\u{2212}'])
        .split_once(mark)
    else {
        return false;
    };
    (1..=3).contains(&head.len())
        && !head.starts_with('0')
        && digits(head)
        && tail
            .split(mark)
            .all(|group| group.len() == 3 && digits(group))
}

/// A whole number, also when it is written as `3.0` or `3E+00`.
pub(super) fn whole(cell: &str) -> Option<i64> {
    cell.parse().ok().or_else(|| {
        let value: f64 = cell.parse().ok().filter(|_| cell.contains(['.', '+']))?;
        (value.fract() == 0.0 && value.abs() < 9e15).then_some(value as i64)
    })
}
