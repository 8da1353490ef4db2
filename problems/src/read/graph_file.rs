//! A graph as a file gives it, in any of the formats.

use std::collections::HashMap;

use super::{decode, delimited_graph, gml, graphml, matrix_market};
use crate::error::excerpt;
use crate::{Error, Graph, Result, Weights, advice};

/// What a delimited file holds, for the few small files in which that is ambiguous.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// One edge per row.
    Edges,
    /// An adjacency or weight matrix.
    Matrix,
}

/// The nodes and edges of a file, in the file's order.
#[derive(Debug, Default)]
pub struct GraphFile {
    pub(super) labels: Vec<String>,
    pub(super) edges: Vec<(usize, usize)>,
    /// For a matrix, the entry behind each edge.
    pub(super) values: Option<Vec<f64>>,
    pub(super) directed: bool,
    pub(super) notes: Vec<String>,
}

impl GraphFile {
    /// Reads an edge list, a matrix, GraphML, GML or Matrix Market, told apart by their contents.
    pub fn read(bytes: &[u8], layout: Option<Layout>) -> Result<Self> {
        let text = decode(bytes)?;
        let head = text.trim_start();
        let file = if head.starts_with('<') {
            graphml::read(&text)
        } else if head
            .get(..14)
            .is_some_and(|mark| mark.eq_ignore_ascii_case("%%MatrixMarket"))
        {
            matrix_market::read(&text)
        } else if gml::is_gml(&text) {
            gml::read(&text)
        } else {
            delimited_graph::read(&text, layout)
        }?;
        if file.labels.is_empty() {
            return Err(
                Error::new("the file holds no graph").remedy("give one edge per line, as `0 1`")
            );
        }
        Ok(file)
    }

    /// A matrix from its entries `(row, column, value)`. A nonzero entry is an edge from the row's
    /// node to the column's, and the graph is directed unless those edges all come in pairs.
    pub(super) fn from_matrix(labels: Vec<String>, mut entries: Vec<(usize, usize, f64)>) -> Self {
        entries.retain(|entry| entry.2 != 0.0);
        entries.sort_by_key(|&(row, column, _)| (row, column));
        let edges: Vec<_> = entries
            .iter()
            .map(|&(row, column, _)| (row, column))
            .collect();
        let directed = edges
            .iter()
            .any(|&(i, j)| edges.binary_search(&(j, i)).is_err());
        let values = Some(entries.iter().map(|entry| entry.2).collect());
        Self {
            labels,
            edges,
            values,
            directed,
            notes: Vec::new(),
        }
    }

    /// A graph from declared nodes and edges, each with its line.
    pub(super) fn from_declarations(
        nodes: &[(usize, &str)],
        edges: &[(usize, [&str; 2], bool)],
        directed: bool,
    ) -> Result<Self> {
        let mut index = HashMap::new();
        for &(line, id) in nodes {
            if index.insert(id, index.len()).is_some() {
                let error = Error::new(format!("the node `{}` is declared twice", excerpt(id)));
                return Err(error.remedy("give each node its own id").at_line(line));
            }
        }
        let labels = nodes.iter().map(|(_, id)| (*id).to_owned()).collect();
        let directed = if edges.is_empty() {
            directed
        } else {
            edges.iter().any(|edge| edge.2)
        };
        let mut file = Self {
            labels,
            directed,
            ..Self::default()
        };
        for &(line, ends, one_way) in edges {
            let [from, to] = ends.map(|id| {
                index.get(id).copied().ok_or_else(|| {
                    Error::new(format!(
                        "an edge names the undeclared node `{}`",
                        excerpt(id)
                    ))
                    .remedy("declare the node, or remove the edge")
                    .at_line(line)
                })
            });
            file.push_edge(from?, to?, one_way);
        }
        Ok(file)
    }

    /// Adds an edge. In a directed graph a two-way edge is two links.
    pub(super) fn push_edge(&mut self, from: usize, to: usize, one_way: bool) {
        self.edges.push((from, to));
        self.edges
            .extend((self.directed && !one_way).then_some((to, from)));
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
        let loops = self.edges.iter().filter(|(from, to)| from == to).count();
        // A matrix lists each two-way edge twice, and that is no repetition.
        let listed_twice = self.values.is_some() && !self.directed;
        let distinct = if directed || listed_twice {
            graph.links()
        } else {
            graph.links() / 2
        };
        let parallel = (self.edges.len() - loops).saturating_sub(distinct);
        let mut notes = self.notes.clone();
        notes.extend((parallel > 0).then(|| format!("merged {parallel} parallel edges")));
        notes.extend((loops > 0).then(|| format!("dropped {loops} self-loops")));
        if self.values.iter().flatten().any(|&value| value != 1.0) {
            notes.push(advice::ONLY_THE_PATTERN.to_owned());
        }
        Ok((graph, notes))
    }

    /// The file's own numbers as mixing weights: row `i` holds the weights that agent `i` applies.
    pub fn weights(&self) -> Result<Weights> {
        let values = self.values.as_ref().ok_or_else(|| {
            Error::new("weights can be taken only from a matrix, but this file lists edges")
                .remedy("give the square weight matrix as CSV or Matrix Market")
        })?;
        let entries: Vec<_> = self
            .edges
            .iter()
            .zip(values)
            .map(|(&(i, j), &w)| (i, j, w))
            .collect();
        Weights::from_entries(self.labels.len(), &entries)
    }
}

/// The labels 1 to `count`.
pub(super) fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}
