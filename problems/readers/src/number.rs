//! Numbers as spreadsheets write them.

use dagt_equations::{excerpt, look_alikes_in};
use dagt_problems::{Error, Result};

/// The minus sign of typeset text, which some locales also write in numbers.
const TYPESET_MINUS: char = '\u{2212}';

const SIGNS: [char; 3] = ['-', '+', TYPESET_MINUS];

/// Just below 2⁵³, beyond which an `f64` no longer tells neighbouring whole numbers apart.
pub(crate) const MAX_EXACT: f64 = 9e15;

/// What R, pandas, MATLAB, databases and people write where a value is missing.
const MISSING: [&str; 7] = ["NA", "NaN", "<NA>", "N/A", "None", "null", "missing"];

/// The text of a workbook's cell whose formula has no value yet.
pub(crate) const NEVER_COMPUTED: &str = "(formula never computed)";

/// The error for such a cell.
pub(crate) fn never_computed() -> Error {
    Error::new("the formula in this cell was never computed")
        .remedy("recalculate the workbook in a spreadsheet and save it, or write numbers into it")
}

/// What a file has shown about its decimal mark.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    /// Some number has a comma that can only be a decimal mark.
    comma: bool,
    /// Some number has a point that can only be a decimal mark.
    point: bool,
    /// Cells are separated by semicolons, as they are where the comma is the decimal mark.
    semicolons: bool,
}

impl Notation {
    /// The notation of a file with these cells, which may have `semicolons` between them.
    pub(crate) fn of<'a>(cells: impl Iterator<Item = &'a str>, semicolons: bool) -> Self {
        let mut notation = Self {
            comma: false,
            point: false,
            semicolons,
        };
        for cell in cells.filter(|cell| cell.contains([',', '.']) && looks_numeric(cell)) {
            // Of two marks, the decimal one is the last.
            match cell.chars().rfind(|&c| c == ',' || c == '.') {
                Some(',') if !is_grouped(cell, ',') => notation.comma = true,
                Some('.') if !is_grouped(cell, '.') => notation.point = true,
                _ => {}
            }
        }
        notation
    }

    /// The value of a cell. A mark that could be a thousands separator is an error unless the
    /// rest of the file settles what it means.
    pub(crate) fn parse(self, cell: &str) -> Result<f64> {
        if self.is_ambiguous(cell) {
            let quoted = excerpt(cell);
            let cause = format!("`{quoted}` is ambiguous: it may have a thousands separator");
            return Err(Error::new(cause)
                .remedy("save numbers with one kind of decimal mark and no thousands separators"));
        }
        if cell.is_empty() {
            return Err(Error::new("the cell is empty").remedy("fill it in"));
        }
        if cell == NEVER_COMPUTED {
            return Err(never_computed());
        }
        let plain = cell.replace(TYPESET_MINUS, "-").replace(',', ".");
        plain.parse().map_err(|_| {
            let remedy = if is_missing(cell) {
                "the value is missing: fill it in"
            } else {
                "write a plain number, with no unit or thousands separator"
            };
            let remark = look_alikes_in(cell).map(|found| format!(", and has {found}"));
            let remark = remark.unwrap_or_default();
            Error::new(format!("`{}` is not a number{remark}", excerpt(cell))).remedy(remedy)
        })
    }

    /// Whether a number has a mark that may separate thousands. A point is taken for a decimal
    /// mark unless the file speaks against it, and a comma only if the file speaks for it.
    fn is_ambiguous(self, cell: &str) -> bool {
        let comma_is_decimal = !self.point && (self.comma || self.semicolons);
        let doubtful_comma = is_grouped(cell, ',') && !comma_is_decimal;
        let doubtful_point = is_grouped(cell, '.') && self.comma;
        let both_marks = cell.contains(',') && cell.contains('.');
        (doubtful_comma || doubtful_point || both_marks) && looks_numeric(cell)
    }
}

/// Whether a cell is made of the characters of a number.
pub(crate) fn looks_numeric(cell: &str) -> bool {
    let body = cell.trim_start_matches(SIGNS);
    body.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',')
        && body.contains(|c: char| c.is_ascii_digit())
        && body
            .chars()
            .all(|c| c.is_ascii_digit() || ".,eE".contains(c) || SIGNS.contains(&c))
}

/// Whether a cell is empty, or holds a word for a missing value.
pub(crate) fn is_missing(cell: &str) -> bool {
    cell.is_empty() || MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// In a column of bounds an empty cell or `NA` is no bound. In any other it has no value.
pub(crate) fn value_if_missing(title: &str) -> Option<f64> {
    match title.to_lowercase().split('_').next() {
        Some("lower") => Some(f64::NEG_INFINITY),
        Some("upper") => Some(f64::INFINITY),
        _ => None,
    }
}

/// Whether a cell has the form `12,345`, with `mark` in place of the comma.
fn is_grouped(cell: &str, mark: char) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let Some((head, tail)) = cell.trim_start_matches(SIGNS).split_once(mark) else {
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
pub(crate) fn whole(cell: &str) -> Option<i64> {
    if let Ok(value) = cell.parse() {
        return Some(value);
    }
    // A program that prints 3 as a float writes a point or a signed exponent. `3e1` may be a name.
    if !cell.contains(['.', '+']) {
        return None;
    }
    let value: f64 = cell.parse().ok()?;
    (value.fract() == 0.0 && value.abs() < MAX_EXACT).then_some(value as i64)
}
