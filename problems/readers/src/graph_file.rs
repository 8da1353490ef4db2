//! A graph as a file gives it, in any of the formats.

use std::sync::OnceLock;

use crate::look_alikes;
use dagt_equations::excerpt;
use dagt_problems::internal::{MatrixEntries, MatrixEntry, counted, list_names};
use dagt_problems::{Error, Graph, Result, Weights};

/// Which way an edge carries messages.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Direction {
    #[default]
    TwoWay,
    OneWay,
}

impl Direction {
    pub(crate) fn one_way_if(condition: bool) -> Self {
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
    /// The kind of file, such as "an edge list".
    pub(crate) format: &'static str,
    pub(crate) labels: Vec<String>,
    /// `(from, to)`, as places in `labels`.
    pub(crate) edges: Vec<(usize, usize)>,
    /// For a matrix, the entry behind each edge.
    pub(crate) values: Option<Vec<f64>>,
    pub(crate) directed: bool,
    /// What the reader guessed, for the user to check.
    pub(crate) notes: Vec<String>,
    /// Whether the ends of the edges were taken from where the user said.
    pub(crate) has_named_ends: bool,
    /// If it joins files that take turns: the number of those, and the turn of each edge.
    pub(crate) turns: usize,
    pub(crate) turn_of_edge: Vec<usize>,
    /// The largest component if the edges are two-way, and if they are one-way. Every run asks
    /// for it, so it is found only once.
    largest: [OnceLock<Box<Component>>; 2],
}

/// The largest part of a graph within which every node reaches every other.
#[derive(Debug)]
pub struct Component {
    /// The places of its nodes in the whole file, in increasing order.
    pub nodes: Vec<usize>,
    /// The file without the other nodes.
    pub file: GraphFile,
}

impl GraphFile {
    /// A graph with these nodes, and as yet no edges.
    pub(crate) fn new(format: &'static str, labels: Vec<String>) -> Self {
        Self {
            format,
            labels,
            ..Self::default()
        }
    }

    /// A matrix from its entries. A nonzero entry is an edge from the row's node to the column's,
    /// and the graph is directed unless those edges all come in pairs.
    pub(crate) fn from_matrix(
        format: &'static str,
        labels: Vec<String>,
        entries: Vec<MatrixEntry>,
    ) -> Self {
        let entries = MatrixEntries::new(entries);
        let is_unpaired = |entry: &MatrixEntry| entries.at(entry.column, entry.row) == 0.0;
        Self {
            edges: entries.iter().map(MatrixEntry::position).collect(),
            values: Some(entries.iter().map(|entry| entry.value).collect()),
            directed: entries.iter().any(is_unpaired),
            ..Self::new(format, labels)
        }
    }

    /// Adds an edge. In a directed graph a two-way edge is two links.
    pub(crate) fn push_edge(&mut self, from: usize, to: usize, direction: Direction) {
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

    /// What the reader guessed or left out, for the user to check.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What was read, such as "an edge list with 4 nodes and 4 links, two-way". `directed`
    /// overrides the file.
    pub fn describe(&self, directed: Option<bool>) -> String {
        let directed = directed.unwrap_or(self.directed);
        let links = self
            .unchecked_graph(directed)
            .map_or(self.edges(), |graph| {
                // A two-way link carries messages both ways, but people count it once.
                graph.links() / if directed { 1 } else { 2 }
            });
        let format = self.format;
        let nodes = counted(self.nodes(), "node");
        let links = counted(links, "link");
        let direction = if directed { "one-way" } else { "two-way" };
        format!("{format} with {nodes} and {links}, {direction}")
    }

    fn unchecked_graph(&self, directed: bool) -> Result<Graph> {
        if self.turns == 0 {
            return Graph::new(self.nodes(), &self.edges, directed);
        }
        let mut edges = vec![Vec::new(); self.turns];
        for (&edge, &turn) in self.edges.iter().zip(&self.turn_of_edge) {
            edges[turn].push(edge);
        }
        let graphs = edges
            .iter()
            .map(|edges| Graph::new(self.nodes(), edges, directed));
        Graph::in_turns(&graphs.collect::<Result<Vec<_>>>()?)
    }

    /// The graph, with notes on what was merged or dropped. `directed` overrides the file.
    pub fn graph(&self, directed: Option<bool>) -> Result<(Graph, Vec<String>)> {
        let graph = self.unchecked_graph(directed.unwrap_or(self.directed))?;
        let name = |node: usize| format!("node `{}`", excerpt(&self.labels[node]));
        if let Err(error) = graph.check_connected(name) {
            // Two spellings of one name may be what cut the graph apart.
            return Err(match look_alikes::remark(&self.labels) {
                Some(remark) => error.followed_by(&format!("; {remark}")),
                None => error,
            });
        }
        let notes = self.notes_on(&graph);
        Ok((graph, notes))
    }

    /// The largest component, which is strongly connected if the edges are one-way. Of equal ones
    /// it is the one with the earliest node. `directed` overrides the file.
    pub fn largest_component(&self, directed: Option<bool>) -> &Component {
        let directed = directed.unwrap_or(self.directed);
        self.largest[usize::from(directed)].get_or_init(|| {
            // A graph that is too large to be built stays whole, and `graph` then says why.
            let components = self
                .unchecked_graph(directed)
                .and_then(|graph| graph.components())
                .unwrap_or_else(|_| vec![(0..self.nodes()).collect()]);
            let mut file = self.with_nodes(&components[0]);
            file.notes.extend(self.note_on_dropped(&components));
            Box::new(Component {
                nodes: components[0].clone(),
                file,
            })
        })
    }

    /// The file with only these nodes, and the edges between them.
    fn with_nodes(&self, nodes: &[usize]) -> Self {
        let mut new_place = vec![None; self.nodes()];
        for (place, &node) in nodes.iter().enumerate() {
            new_place[node] = Some(place);
        }
        let labels = nodes.iter().map(|&node| self.labels[node].clone());
        let mut file = Self::new(self.format, labels.collect());
        let mut kept_edges = Vec::new();
        for (edge, &(from, to)) in self.edges.iter().enumerate() {
            if let (Some(from), Some(to)) = (new_place[from], new_place[to]) {
                file.edges.push((from, to));
                kept_edges.push(edge);
            }
        }
        if let Some(values) = &self.values {
            file.values = Some(kept_edges.iter().map(|&edge| values[edge]).collect());
        }
        let turn_of = |&edge: &usize| self.turn_of_edge.get(edge).copied();
        file.turn_of_edge = kept_edges.iter().filter_map(turn_of).collect();
        file.turns = self.turns;
        file.directed = self.directed;
        file.notes.clone_from(&self.notes);
        file
    }

    fn note_on_dropped(&self, components: &[Vec<usize>]) -> Option<String> {
        let [kept, next, ..] = components else {
            return None;
        };
        let which = if kept.len() == next.len() {
            "the first of the largest components"
        } else {
            "the largest component"
        };
        let dropped = components[1..].iter().flatten();
        let names = list_names(dropped.map(|&node| self.labels[node].as_str()));
        let (kept, all) = (kept.len(), self.nodes());
        Some(format!(
            "kept {which}, with {kept} of the {all} nodes, and left out {names}"
        ))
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
        if parallel > 0 && self.turns == 0 {
            notes.push(format!("merged {parallel} parallel edges"));
        }
        if loops > 0 {
            notes.push(format!("dropped {loops} self-loops"));
        }
        if self.values.iter().flatten().any(|&value| value != 1.0) {
            let note = r#"only the pattern is used; `weights = "given"` uses the numbers"#;
            notes.push(note.to_owned());
        }
        notes
    }

    /// The file's own numbers as mixing weights: row `i` holds the weights that agent `i` applies.
    pub fn weights(&self) -> Result<Weights> {
        if self.turns > 0 {
            return Err(
                Error::new("graphs that take turns cannot bring their own weights")
                    .remedy("name a rule under `weights`, and set `reweight = true`"),
            );
        }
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
pub(crate) fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}
