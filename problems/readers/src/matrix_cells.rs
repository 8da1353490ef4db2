//! What a cell of a matrix may hold.

use dagt_problems::{Error, Result};

use crate::number::{Notation, is_missing, looks_numeric, whole};

/// Whether a number is 0, ±1 or a fraction, as in a matrix. An edge list soon has a node 2.
pub(crate) fn could_be_weight(cell: &str) -> bool {
    matches!(whole(cell), None | Some(-1..=1))
}

/// The value of `TRUE` or `False`, of which R and pandas make a matrix too.
fn flag(cell: &str) -> Option<f64> {
    if cell.eq_ignore_ascii_case("true") {
        Some(1.0)
    } else {
        cell.eq_ignore_ascii_case("false").then_some(0.0)
    }
}

pub(crate) fn is_number_or_flag(cell: &str) -> bool {
    looks_numeric(cell) || flag(cell).is_some()
}

/// The value of a cell, which must be finite.
pub(crate) fn entry(cell: &str, notation: Notation) -> Result<f64> {
    let no_link = |error: Error| error.remedy("write 0 where there is no link");
    match flag(cell).map_or_else(|| notation.parse(cell), Ok) {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(value) => Err(no_link(Error::new(format!(
            "{value} is not a finite number"
        )))),
        Err(error) if is_missing(cell) => Err(no_link(error)),
        Err(error) => Err(error),
    }
}
