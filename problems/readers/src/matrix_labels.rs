//! Matches the columns of a labelled matrix to its rows.

use std::collections::{HashMap, HashSet};

use crate::number::whole;
use crate::row_names::{counts_up, is_total};
use dagt_equations::excerpt;
use dagt_problems::{Error, Result};

/// For each column the row that has its label, if every column has one of its own.
pub(crate) fn matched(rows: &[&str], columns: &[&str]) -> Option<Vec<usize>> {
    matched_by(rows, columns, plain).or_else(|| matched_by(rows, columns, as_r_has_it))
}

/// For each column its row. Where the labels are of two kinds, such as `V1` and `1`, the order is
/// all there is to go by.
pub(crate) fn row_of_each_column(rows: &[&str], columns: &[&str]) -> Result<Vec<usize>> {
    if let Some(order) = matched(rows, columns) {
        return Ok(order);
    }
    let by_position = (0..rows.len()).collect();
    if counts_up(rows.iter().copied()) && counts_up(columns.iter().copied()) {
        return Ok(by_position);
    }
    let row_labels: HashSet<String> = rows.iter().map(|label| plain(label)).collect();
    let has_a_row = |label: &str| row_labels.contains(&plain(label));
    let is_out_of_place =
        |(row, column): (&&str, &&str)| plain(row) != plain(column) && has_a_row(column);
    if !rows.iter().zip(columns).any(is_out_of_place) {
        return Ok(by_position);
    }
    let cause = match columns.iter().find(|label| !has_a_row(label)) {
        Some(label) => format!("the column `{}` has no row of that name", excerpt(label)),
        None => "two columns have the same label".to_owned(),
    };
    Err(Error::new(cause).remedy("give the rows and the columns the same labels, each once"))
}

/// Fails if the last row adds up the others. It would be a node that is joined to them all.
pub(crate) fn check_no_total(rows: &[&str]) -> Result<()> {
    if rows.last().is_some_and(|label| is_total(label)) {
        return Err(
            Error::new("this row is a total, not a node").remedy("remove it, and its column")
        );
    }
    Ok(())
}

fn matched_by(rows: &[&str], columns: &[&str], key: fn(&str) -> String) -> Option<Vec<usize>> {
    let mut unmatched: HashMap<String, usize> =
        rows.iter().map(|label| key(label)).zip(0..).collect();
    if unmatched.len() != rows.len() || columns.len() != rows.len() {
        return None;
    }
    columns
        .iter()
        .map(|label| unmatched.remove(&key(label)))
        .collect()
}

/// `1.0` is the label `1`.
fn plain(label: &str) -> String {
    whole(label).map_or_else(|| label.to_owned(), |number| number.to_string())
}

/// R makes `X7` of a column's label `7`, and `New.York` of `New York`. Letter case goes too.
fn as_r_has_it(label: &str) -> String {
    let bare = match label.strip_prefix('X') {
        Some(rest) if rest.starts_with(|c: char| c.is_ascii_digit()) => rest,
        _ => label,
    };
    bare.to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "")
}
