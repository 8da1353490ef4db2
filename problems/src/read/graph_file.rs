//! A graph as a file gives it, in any of the formats.

use crate::error::excerpt;
use crate::network::{Entries, Entry};
use crate::{Error, Graph, Result, Weights, advice};

/// What a delimited file holds, for the few small files in which that is ambiguous.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// One edge per row.
    Edges,
    /// An adjacency or weight matrix.
    Matrix,
}

/// Which way an edge carries messages.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Direction {
    #[default]
    TwoWay,
    OneWay,
}

impl Direction {
    pub(super) fn one_way_if(condition: bool) -> Self {
        if condition {
            Self::OneWay
        } else {
            Self::TwoWay
        }
    }
}

/// The nodes and edges of a file, in the file's order.
#[derive(Debug, Default)]
pub struct GraphFile {
    pub(super) labels: Vec<String>,
    /// `(from, to)`, as places in `labels`.
    pub(super) edges: Vec<(usize, usize)>,
    /// For a matrix, the entry behind each edge.
    pub(super) values: Option<Vec<f64>>,
    pub(super) directed: bool,
    /// What the reader guessed, for the user to check.
    pub(super) notes: Vec<String>,
}

impl GraphFile {
    /// A matrix from its entries. A nonzero entry is an edge from the row's node to the column's,
    /// and the graph is directed unless those edges all come in pairs.
    pub(super) fn from_matrix(labels: Vec<String>, entries: Vec<Entry>) -> Self {
        let entries = Entries::new(entries);
        let is_unpaired = |entry: &Entry| entries.at(entry.column, entry.row) == 0.0;
        Self {
            labels,
            edges: entries.iter().map(Entry::position).collect(),
            values: Some(entries.iter().map(|entry| entry.value).collect()),
            directed: entries.iter().any(is_unpaired),
            notes: Vec::new(),
        }
    }

    /// Adds an edge. In a directed graph a two-way edge is two links.
    pub(super) fn push_edge(&mut self, from: usize, to: usize, direction: Direction) {
        self.edges.push((from, to));
        if self.directed && direction == Direction::TwoWay {
            self.edges.push((to, from));
        }
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.labels.len()
    }

    /// The number of edges as listed.
    pub fn edges(&self) -> usize {
        self.edges.len()
    }

    /// Whether the file says that its edges are one-way.
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// The graph, with notes on what was merged or dropped. `directed` overrides the file.
    pub fn graph(&self, directed: Option<bool>) -> Result<(Graph, Vec<String>)> {
        let directed = directed.unwrap_or(self.directed);
        let graph = Graph::new(self.labels.len(), &self.edges, directed)?;
        graph.check_connected(|node| format!("node `{}`", excerpt(&self.labels[node])))?;
        let notes = self.notes_on(&graph);
        Ok((graph, notes))
    }

    /// The reader's notes, and what the file has that `graph` has not.
    fn notes_on(&self, graph: &Graph) -> Vec<String> {
        let loops = self.edges.iter().filter(|(from, to)| from == to).count();
        // A matrix lists each two-way edge twice, and that is no repetition.
        let listed_twice = self.values.is_some() && !self.directed;
        let distinct = if graph.is_directed() || listed_twice {
            graph.links()
        } else {
            graph.links() / 2
        };
        let parallel = (self.edges.len() - loops).saturating_sub(distinct);
        let mut notes = self.notes.clone();
        if parallel > 0 {
            notes.push(format!("merged {parallel} parallel edges"));
        }
        if loops > 0 {
            notes.push(format!("dropped {loops} self-loops"));
        }
        if self.values.iter().flatten().any(|&value| value != 1.0) {
            notes.push(advice::ONLY_THE_PATTERN.to_owned());
        }
        notes
    }

    /// The file's own numbers as mixing weights: row `i` holds the weights that agent `i` applies.
    pub fn weights(&self) -> Result<Weights> {
        let values = self.values.as_ref().ok_or_else(|| {
            Error::new("taking a file's own weights needs a matrix, but this file lists edges")
                .remedy("give the square weight matrix as CSV or Matrix Market")
        })?;
        let entries: Vec<_> = self
            .edges
            .iter()
            .zip(values)
            .map(|(&(row, column), &value)| (row, column, value))
            .collect();
        Weights::from_entries(self.labels.len(), &entries)
    }
}

/// The labels 1 to `count`.
pub(super) fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}
