//! A first column that may number the edges, and not be one of their ends.

use std::collections::HashSet;

use dagt_problems::{Error, Graph, Result};

use super::labels::{self, Numbering};
use super::titles::{self, simplify};
use crate::advice;
use crate::number::{looks_numeric, whole};
use crate::row::Row;
use crate::row_names::{are_distinct, counts_rows, has_repeats, header_is_one_short};

/// With fewer rows than this, any column may count them by chance.
const FEWEST_ROWS: usize = 3;

/// Whether `column` and the next would make a connected graph with no loop or repeated edge.
pub(super) fn makes_a_graph(rows: &[Row], column: usize) -> bool {
    as_graph(rows, column).is_some()
}

fn as_graph(rows: &[Row], column: usize) -> Option<Numbering> {
    let ends: Vec<&str> = rows
        .iter()
        .flat_map(|row| [row.cell(column), row.cell(column + 1)])
        .collect();
    if ends.iter().any(|end| labels::check(end).is_err()) {
        return None;
    }
    let numbering = Numbering::new(&ends);
    let edges = numbering.pairs();
    if edges.iter().any(|(from, to)| from == to) || has_repeats(edges.iter()) {
        return None;
    }
    let graph = Graph::new(numbering.labels.len(), &edges, false).ok()?;
    graph.unreachable_pair().is_none().then_some(numbering)
}

/// Whether `column` could name the rows, and the two after it be the ends of the edges.
pub(super) fn could_be_index(rows: &[Row], column: usize) -> bool {
    let is_number = |row: &Row, offset: usize| whole(row.cell(column + offset)).is_some();
    let has_like_ends =
        |row: &Row| row.width() > column + 2 && is_number(row, 1) == is_number(row, 2);
    if rows.len() < 2 || !rows.iter().all(has_like_ends) || !are_distinct(rows, column) {
        return false;
    }
    // A weighted path or ring has its sources in order, as an index would be.
    let is_sound_as_it_is = || makes_a_graph(rows, column);
    if is_chain(rows, column) && !is_chain(rows, column + 1) && is_sound_as_it_is() {
        return false;
    }
    let Some(after_index) = as_graph(rows, column + 1) else {
        return false;
    };
    if !is_sound_as_it_is() {
        return true;
    }
    // Both make a graph. Weights would seldom fill the gaps between the numbers of the nodes.
    rows.len() >= FEWEST_ROWS
        && counts_rows(rows, column)
        && (after_index.is_without_gaps() || !after_index.is_numeric)
}

/// Whether each edge begins where the one before it ended.
fn is_chain(rows: &[Row], column: usize) -> bool {
    rows.array_windows()
        .all(|[row, next]| row.cell(column + 1) == next.cell(column))
}

/// The error for a `column` that could be an index as well as an end.
pub(super) fn in_doubt(rows: &[Row], column: usize) -> Error {
    let place = column + 1;
    let cause = format!("column {place} may name the edges, or be one of their ends");
    Error::new(cause)
        .remedy(advice::NAME_THE_COLUMNS)
        .at_line(rows[0].line)
}

/// Whether the first row is a header that gives the names of the rows no title, as R's
/// `write.table` leaves it. It may instead give the weights none.
pub(crate) fn header_lacks_corner(rows: &[Row]) -> Result<bool> {
    let [header, body @ ..] = rows else {
        return Ok(false);
    };
    if header.width() < 2 || !header_is_one_short(header, body) {
        return Ok(false);
    }
    let is_square = header.width() == body.len();
    let labels: HashSet<&str> = header.cells().collect();
    let titles_are_words = !header.cells().any(looks_numeric);
    // With two columns, `0 1` above `0 1 5` and `1 0 5` are as likely edges.
    let could_be_titles = titles_are_words || header.starts_quoted || header.width() > 2;
    if is_square && could_be_titles && body.iter().all(|row| labels.contains(row.cell(0))) {
        return Ok(true);
    }
    let is_quoted_number = |row: &Row| row.starts_quoted && whole(row.cell(0)).is_some();
    if header.starts_quoted && body.iter().all(is_quoted_number) {
        return Ok(true);
    }
    let first_title = simplify(header.cell(0));
    let titles_the_index = titles::is_vague(&first_title) || titles::names_the_edge(&first_title);
    if !titles_are_words || titles_the_index || !counts_rows(body, 0) {
        return Ok(false);
    }
    let fits_as_it_is = makes_a_graph(body, 0);
    let could_be_matrix = is_square && body.len() >= FEWEST_ROWS && !fits_as_it_is;
    let fits_with_corner = makes_a_graph(body, 1) || could_be_matrix;
    if fits_as_it_is == fits_with_corner {
        return Err(in_doubt(body, 0));
    }
    Ok(fits_with_corner)
}
