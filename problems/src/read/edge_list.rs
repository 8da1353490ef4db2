//! Edge lists in delimited text, with a header or without.

use std::collections::HashMap;

use super::comments::is_failed_cell;
use super::graph_file::{Direction, GraphFile};
use super::number::whole;
use super::row::Row;
use crate::error::excerpt;
use crate::{Error, Result};

/// Titles of the two columns of an edge list, without case or punctuation.
const END_TITLES: [(&str, &str); 14] = [
    ("source", "target"),
    ("source", "destination"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("start", "end"),
    ("tail", "head"),
    ("fromnodeid", "tonodeid"),
    ("fromnode", "tonode"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("endnodes1", "endnodes2"),
    ("u", "v"),
    ("i", "j"),
];

/// A header is looked for in this many rows, since only a few titles can come before it.
const HEADER_ROWS: usize = 10;

/// The most skipped rows that get a note each, so that a long preamble does not flood the screen.
const MAX_SKIP_NOTES: usize = 5;

/// The row that names the columns of an edge list.
#[derive(Clone, Copy)]
pub(super) struct Header {
    /// Its place among the rows.
    row: usize,
    from_column: usize,
    to_column: usize,
    /// The column in which Gephi marks each edge as directed or undirected.
    type_column: Option<usize>,
}

impl Header {
    /// The first row near the top that has titles for both ends.
    pub(super) fn find(rows: &[Row]) -> Option<Self> {
        (0..rows.len().min(HEADER_ROWS))
            .filter_map(|row| Self::from_titles(rows, row))
            .find(|header| !header.titles_recur(rows))
    }

    fn from_titles(rows: &[Row], row: usize) -> Option<Self> {
        let titles: Vec<String> = rows[row].cells().map(simplify).collect();
        let column_of = |title: &str| titles.iter().position(|own| own == title);
        let type_column = rows[row]
            .cells()
            .position(|cell| cell.eq_ignore_ascii_case("type"));
        END_TITLES.iter().find_map(|(from, to)| {
            Some(Self {
                row,
                from_column: column_of(from)?,
                to_column: column_of(to)?,
                type_column,
            })
        })
    }

    /// `u v` is an edge, not a header, in a graph that has a node called `u`.
    fn titles_recur(self, rows: &[Row]) -> bool {
        let own = &rows[self.row];
        let titles = self.edge(own);
        let is_title = |cell: &str| cell == titles.from || cell == titles.to;
        rows.iter()
            .filter(|row| row.line != own.line)
            .any(|row| is_title(row.cell(self.from_column)) || is_title(row.cell(self.to_column)))
    }

    /// The edge in a row below this header.
    fn edge(self, row: &Row) -> Edge<'_> {
        let one_way = self
            .type_column
            .is_some_and(|column| row.cell(column).eq_ignore_ascii_case("directed"));
        Edge {
            from: row.cell(self.from_column),
            to: row.cell(self.to_column),
            direction: Direction::one_way_if(one_way),
        }
    }
}

/// A title without case or punctuation.
fn simplify(title: &str) -> String {
    let lower_case = title.to_lowercase();
    lower_case.replace(|c: char| !c.is_alphanumeric(), "")
}

/// An edge between two labels.
struct Edge<'a> {
    from: &'a str,
    to: &'a str,
    direction: Direction,
}

impl<'a> Edge<'a> {
    /// The edge in a row of a file that has no header: its first two cells.
    fn without_header(row: &'a Row) -> Self {
        let mut edge = Self {
            from: row.cell(0),
            to: row.cell(1),
            direction: Direction::TwoWay,
        };
        // Extra tabs between two labels only align them.
        if edge.to.is_empty() {
            let labels: Vec<&str> = row.cells().filter(|cell| !cell.is_empty()).collect();
            if let [from, to] = labels[..] {
                edge.from = from;
                edge.to = to;
            }
        }
        edge
    }

    fn labels(&self) -> [&'a str; 2] {
        [self.from, self.to]
    }

    /// Fails if either end cannot be the label of a node.
    fn check(&self) -> Result<()> {
        for label in self.labels() {
            let is_fraction = label.parse::<f64>().is_ok_and(|value| value.fract() != 0.0);
            let found = if label.is_empty() {
                "nothing".to_owned()
            } else if is_fraction || is_failed_cell(label) {
                format!("`{}`", excerpt(label))
            } else {
                continue;
            };
            let cause = format!("an edge needs two nodes, but one of them is {found}");
            return Err(Error::new(cause)
                .remedy("write one edge per line, with whole numbers or names, as `0 1`"));
        }
        Ok(())
    }
}

pub(super) fn read(rows: &[Row], header: Option<Header>) -> Result<GraphFile> {
    let mut file = GraphFile::default();
    let body = match header {
        Some(header) => &rows[header.row + 1..],
        None => skip_titles(rows, &mut file.notes),
    };
    let mut edges = Vec::with_capacity(body.len());
    for row in body {
        let edge = match header {
            Some(header) => header.edge(row),
            None => Edge::without_header(row),
        };
        edge.check().map_err(|error| error.at_line(row.line))?;
        edges.push(edge);
    }
    let ends: Vec<&str> = edges.iter().flat_map(Edge::labels).collect();
    let numbering = Numbering::by_value(&ends).unwrap_or_else(|| Numbering::by_appearance(&ends));
    if let Some(note) = note_on_stray_name(&numbering.labels) {
        file.notes.push(note);
    }
    file.labels = numbering.labels;
    file.directed = edges.iter().any(|edge| edge.direction == Direction::OneWay);
    let (pairs, _) = numbering.nodes.as_chunks();
    for (edge, &[from, to]) in edges.iter().zip(pairs) {
        file.push_edge(from, to, edge.direction);
    }
    Ok(file)
}

/// The rows below the titles, with a note on each title.
fn skip_titles<'a>(rows: &'a [Row], notes: &mut Vec<String>) -> &'a [Row] {
    let (titles, body) = rows.split_at(count_titles(rows));
    for row in titles.iter().take(MAX_SKIP_NOTES) {
        notes.push(format!("took line {} for a title or header", row.line));
    }
    body
}

/// How many rows at the top are not edges.
fn count_titles(rows: &[Row]) -> usize {
    let is_numbered = |row: &Row, column: usize| whole(row.cell(column)).is_some();
    let is_words = |row: &Row| !is_numbered(row, 0) && !is_numbered(row, 1);
    let is_numbers = |row: &Row| is_numbered(row, 0) && is_numbered(row, 1);
    // Where every edge joins two numbers, any words above them are titles.
    let words = rows.iter().take_while(|row| is_words(row)).count();
    if words < rows.len() && rows[words..].iter().all(is_numbers) {
        return words;
    }
    // Where nodes have names, only a lone word is sure to be no edge.
    let lone_words = rows[..words].iter().take_while(|row| row.width() == 1);
    lone_words.count()
}

/// The nodes that the ends of the edges name.
struct Numbering {
    /// The label of each node.
    labels: Vec<String>,
    /// The node at each end.
    nodes: Vec<usize>,
}

impl Numbering {
    /// In numeric order, if every label is a whole number.
    fn by_value(ends: &[&str]) -> Option<Self> {
        let values: Vec<i64> = ends.iter().map(|end| whole(end)).collect::<Option<_>>()?;
        let mut sorted = values.clone();
        sorted.sort_unstable();
        sorted.dedup();
        let rank = |value: &i64| sorted.partition_point(|other| other < value);
        Some(Self {
            labels: sorted.iter().map(i64::to_string).collect(),
            nodes: values.iter().map(rank).collect(),
        })
    }

    /// In the order in which the labels first appear.
    fn by_appearance(ends: &[&str]) -> Self {
        let mut labels = Vec::new();
        let mut nodes = Vec::with_capacity(ends.len());
        let mut known = HashMap::new();
        for &label in ends {
            let node = *known.entry(label).or_insert(labels.len());
            if node == labels.len() {
                labels.push(label.to_owned());
            }
            nodes.push(node);
        }
        Self { labels, nodes }
    }
}

/// A few names among numbers are likely a slip, and they change the order of the nodes.
fn note_on_stray_name(labels: &[String]) -> Option<String> {
    let names: Vec<&String> = labels
        .iter()
        .filter(|label| whole(label).is_none())
        .collect();
    if names.is_empty() || 2 * names.len() >= labels.len() {
        return None;
    }
    let name = excerpt(names[0]);
    Some(format!(
        "most nodes are numbers, but `{name}` is not, so all count as names"
    ))
}
