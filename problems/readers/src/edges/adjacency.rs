//! Adjacency lists: in each row a node, and then its neighbours.

use std::collections::HashSet;

use super::labels::{self, Numbering};
use super::lines::Attributes;
use crate::graph_file::GraphFile;
use crate::row::Row;
use crate::row_names::are_distinct;
use dagt_equations::excerpt;
use dagt_problems::{Error, Result};

pub(crate) fn read(rows: &[Row]) -> Result<GraphFile> {
    let mut cells = Vec::new();
    for row in rows {
        for cell in row.cells() {
            labels::check(cell).map_err(|error| error.at_line(row.line))?;
            cells.push(cell);
        }
    }
    let numbering = Numbering::new(&cells);
    let mut file = GraphFile::new("an adjacency list", numbering.labels);
    let mut start = 0;
    for row in rows {
        let node = numbering.nodes[start];
        let neighbours = &numbering.nodes[start + 1..start + row.width()];
        file.edges.extend(neighbours.iter().map(|&to| (node, to)));
        start += row.width();
    }
    Ok(file)
}

/// Fails unless the rows are as networkx writes them, with one line for each node. They are not if
/// a name has a space in it.
pub(crate) fn check_from_networkx(rows: &[Row], attributes: Attributes) -> Result<()> {
    let remedy = "write the graph with `write_graphml`, which keeps any name";
    if attributes.present {
        return Err(Error::new("multiline adjacency lists are not supported").remedy(remedy));
    }
    let mut heads = HashSet::new();
    if let Some(row) = rows.iter().find(|row| !heads.insert(row.cell(0))) {
        let cause = format!(
            "`{}` begins two lines of this adjacency list",
            excerpt(row.cell(0))
        );
        return Err(Error::new(cause).remedy(remedy).at_line(row.line));
    }
    for row in rows {
        if let Some(cell) = row.cells().find(|cell| !heads.contains(cell)) {
            let cause = format!("`{}` has no line in this adjacency list", excerpt(cell));
            return Err(Error::new(cause).remedy(remedy).at_line(row.line));
        }
    }
    Ok(())
}

/// Whether rows that should be edges would do as well as an adjacency list.
pub(super) fn could_be(rows: &[Row]) -> bool {
    if rows.iter().all(|row| row.width() <= 2) || !are_distinct(rows, 0) {
        return false;
    }
    let mut links = HashSet::new();
    for row in rows {
        for neighbour in row.cells().skip(1) {
            let is_new = neighbour != row.cell(0) && links.insert((row.cell(0), neighbour));
            if !is_new || labels::check(neighbour).is_err() {
                return false;
            }
        }
    }
    // Rows of one length are edges with weights, unless each neighbour names the node in turn.
    if rows.iter().all(|row| row.width() == rows[0].width()) {
        return links.iter().all(|&(from, to)| links.contains(&(to, from)));
    }
    let cells: Vec<&str> = rows.iter().flat_map(Row::cells).collect();
    let ends: HashSet<&str> = rows.iter().flat_map(|row| row.cells().take(2)).collect();
    cells.iter().all(|cell| ends.contains(cell)) || Numbering::new(&cells).is_without_gaps()
}
