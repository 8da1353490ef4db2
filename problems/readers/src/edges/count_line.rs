//! A first line that counts the nodes and the edges, as textbooks and contests have it.

use std::collections::HashSet;

use crate::number::whole;
use crate::row::Row;

/// What the first row of an edge list is.
#[derive(PartialEq)]
pub(super) enum FirstRow {
    Edge,
    /// The counts, which could not be an edge like the others, or would change nothing as one.
    Counts,
    /// The counts, unless it is an edge to a node that no other edge has.
    LikelyCounts,
    /// The counts, or an edge like any other. Trees and rings have such counts.
    Either,
}

/// Looks for `nodes edges`, `nodes nodes edges`, or either count alone.
pub(super) fn first_row(rows: &[Row]) -> FirstRow {
    let [first, body @ ..] = rows else {
        return FirstRow::Edge;
    };
    let Some(counts) = first.cells().map(whole).collect::<Option<Vec<i64>>>() else {
        return FirstRow::Edge;
    };
    let edges = body.len() as i64;
    let nodes = || labels(body).len() as i64;
    match counts[..] {
        [count] if !body.is_empty() && (count == edges || count == nodes()) => FirstRow::Counts,
        [n, columns, m] if n == columns && m == edges && n == nodes() => FirstRow::Counts,
        [n, m] if m == edges && n == nodes() => as_an_edge(first, body),
        _ => FirstRow::Edge,
    }
}

fn labels(rows: &[Row]) -> HashSet<&str> {
    rows.iter().flat_map(|row| row.cells().take(2)).collect()
}

/// How well the two counts in `first` would do as an edge.
fn as_an_edge(first: &Row, body: &[Row]) -> FirstRow {
    let nodes = first.cell(0);
    let edges = first.cell(1);
    let has_names = |row: &Row| whole(row.cell(0)).is_none();
    if nodes == edges || body.iter().all(|row| row.width() > 2 || has_names(row)) {
        FirstRow::Counts
    } else if labels(body).contains(edges) {
        FirstRow::Either
    } else {
        FirstRow::LikelyCounts
    }
}
