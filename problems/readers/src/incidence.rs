//! Incidence matrices, which are not read, and whose cells might pass for edges or for links.

use dagt_problems::{Error, Result};

use crate::edges::titles::{names_the_edge, simplify};
use crate::number::{looks_numeric, whole};
use crate::row::Row;
use crate::row_names::has_repeats;

/// The entries of a sheet, without its titles and labels.
struct Entries<'a> {
    header: Option<&'a Row>,
    rows: &'a [Row],
    has_labels: bool,
    columns: usize,
}

/// Fails if each row, or each column, marks the two ends of one edge.
pub(crate) fn check(rows: &[Row]) -> Result<()> {
    let Some(entries) = Entries::find(rows).filter(Entries::are_incidences) else {
        return Ok(());
    };
    let cause = "this looks like an incidence matrix, which is not supported";
    let remedy = r#"list the two nodes of each edge on a line; if it is no incidence matrix, set `format = "edges"` or `format = "matrix"` under [network]"#;
    let error = Error::new(cause).remedy(remedy);
    Err(error.at_line(entries.rows[0].line))
}

/// 0, 1 or −1. An empty cell is 0.
fn entry(cell: &str) -> Option<i64> {
    if cell.is_empty() {
        return Some(0);
    }
    whole(cell).filter(|value| (-1..=1).contains(value))
}

impl<'a> Entries<'a> {
    /// `None` if some cell could be in no incidence matrix.
    fn find(all: &'a [Row]) -> Option<Self> {
        let mut start = all.iter().position(|row| row.cells().any(looks_numeric))?;
        // A header may number the nodes or the edges.
        let after_corner = || all[start].cells().skip(1);
        if !has_repeats(after_corner()) && after_corner().any(|cell| entry(cell).is_none()) {
            start += 1;
        }
        let (titles, rows) = all.split_at(start);
        let are_entries = |row: &Row| row.cells().skip(1).all(|cell| entry(cell).is_some());
        if !rows.iter().all(are_entries) {
            return None;
        }
        let header = titles.last().filter(|row| row.width() > 1);
        let has_labels = header.is_some_and(|row| row.indent() > 0)
            || rows.iter().any(|row| entry(row.cell(0)).is_none());
        let width = rows.iter().map(Row::width).max()?;
        Some(Self {
            header,
            rows,
            has_labels,
            columns: width - usize::from(has_labels),
        })
    }

    fn at(&self, row: usize, column: usize) -> i64 {
        let cell = self.rows[row].cell(column + usize::from(self.has_labels));
        entry(cell).unwrap_or(0)
    }

    fn are_incidences(&self) -> bool {
        let (rows, columns) = (self.rows.len(), self.columns);
        let is_square = rows == columns;
        let is_mirrored = |i: usize| (0..i).all(|j| self.at(i, j) == self.at(j, i));
        if is_square && (0..rows).all(is_mirrored) {
            return false;
        }
        let by_rows = |ends| joins_pairs(rows, columns, ends, |edge, node| self.at(edge, node));
        let by_columns = |ends| joins_pairs(columns, rows, ends, |edge, node| self.at(node, edge));
        if by_rows([-1, 1]) || by_columns([-1, 1]) {
            return true;
        }
        // Without signs, a square is as likely an adjacency matrix, and two rows are as likely edges.
        let corner = self.header.map(|header| simplify(header.cell(0)));
        let rows_are_edges = corner.is_some_and(|title| names_the_edge(&title));
        if is_square || rows.min(columns) < 3 {
            return self.has_labels && rows_are_edges && by_rows([1, 1]);
        }
        by_rows([1, 1]) || by_columns([1, 1])
    }
}

/// Whether every edge has just these two `ends`, the lesser first, and every node is in an edge.
fn joins_pairs(
    edges: usize,
    nodes: usize,
    ends: [i64; 2],
    at: impl Fn(usize, usize) -> i64,
) -> bool {
    let has_its_ends = |edge: usize| {
        let entries = (0..nodes).map(|node| at(edge, node));
        let mut marks: Vec<i64> = entries.filter(|&entry| entry != 0).take(3).collect();
        marks.sort_unstable();
        marks == ends
    };
    let is_joined = |node: usize| (0..edges).any(|edge| at(edge, node) != 0);
    nodes >= 3 && (0..edges).all(has_its_ends) && (0..nodes).all(is_joined)
}
