//! Graphs that declare each node by an id, and each edge by two ids, as GML, GraphML and
//! node-link JSON do.

use std::collections::HashMap;

use crate::advice;
use crate::graph_file::{Direction, GraphFile};
use dagt_equations::excerpt;
use dagt_problems::{Error, Result};

pub(crate) struct Node<'a> {
    pub line: usize,
    pub id: &'a str,
}

pub(crate) struct Edge<'a> {
    pub line: usize,
    pub source: &'a str,
    pub target: &'a str,
    /// Its own direction, if it states one.
    pub direction: Option<Direction>,
}

/// What a file declares, in the file's order.
#[derive(Default)]
pub(crate) struct Declarations<'a> {
    pub nodes: Vec<Node<'a>>,
    pub edges: Vec<Edge<'a>>,
    /// The direction of the edges that state none.
    pub direction: Direction,
    /// Whether any edge has a weight other than 1.
    pub weighted: bool,
}

impl Declarations<'_> {
    /// Numbers the nodes, and finds the two ends of each edge.
    pub(crate) fn resolve(&self, format: &'static str) -> Result<GraphFile> {
        let numbers = self.number_nodes()?;
        let labels = self.nodes.iter().map(|node| node.id.to_owned());
        let mut file = GraphFile::new(format, labels.collect());
        file.directed = self.is_directed();
        if self.weighted {
            let note = advice::ignored_weights("the attribute `weight`");
            file.notes.push(note);
        }
        for edge in &self.edges {
            let number = |id: &str| match numbers.get(id) {
                Some(&number) => Ok(number),
                None => Err(undeclared(id).at_line(edge.line)),
            };
            let from = number(edge.source)?;
            let to = number(edge.target)?;
            file.push_edge(from, to, self.direction_of(edge));
        }
        Ok(file)
    }

    fn number_nodes(&self) -> Result<HashMap<&str, usize>> {
        let mut numbers = HashMap::new();
        for (number, node) in self.nodes.iter().enumerate() {
            if numbers.insert(node.id, number).is_some() {
                let cause = format!("the node `{}` is declared twice", excerpt(node.id));
                return Err(Error::new(cause)
                    .remedy("give each node its own id")
                    .at_line(node.line));
            }
        }
        Ok(numbers)
    }

    fn direction_of(&self, edge: &Edge) -> Direction {
        edge.direction.unwrap_or(self.direction)
    }

    /// One edge that is one-way makes the graph directed. Without edges, the default decides.
    fn is_directed(&self) -> bool {
        if self.edges.is_empty() {
            return self.direction == Direction::OneWay;
        }
        self.edges
            .iter()
            .any(|edge| self.direction_of(edge) == Direction::OneWay)
    }
}

fn undeclared(id: &str) -> Error {
    let cause = format!("an edge names the undeclared node `{}`", excerpt(id));
    Error::new(cause).remedy("declare the node, or remove the edge")
}
