//! A shape, with the nodes that hold its numbers.

use std::sync::Arc;

use crate::array::Array;
use crate::graph::{ExprGraph, Id};
use crate::shape::Shape;

/// Where a value is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    /// At each agent.
    Agents,
    /// On each link into an agent.
    Links,
}

/// The value of a formula.
#[derive(Clone, Debug)]
pub struct Value {
    /// Its shape.
    pub shape: Shape,
    /// One node for it all if the graph [keeps it whole](ExprGraph::keeps_whole), or else one for each number.
    pub nodes: Vec<Id>,
    /// Where it is held. A node that all agents share serves either domain.
    pub domain: Domain,
    /// The rounds of messages, one after another, that must arrive before it is known.
    pub(crate) rounds: usize,
    /// Whether it is made of comparisons, and so is 0 or 1.
    pub(crate) is_condition: bool,
    /// Whether it is `transpose(v)`, which MATLAB takes for a row and NumPy for `v` itself.
    pub(crate) is_transposed_vector: bool,
    /// For a number that comes from a lone column such as `r_1`, the name `r` that it was read by.
    /// It may be a vector whose other columns are missing.
    pub lone_vector: Option<String>,
}

impl Value {
    /// The value with these nodes, which must be those that the graph has for its shape.
    pub fn new(shape: Shape, nodes: Vec<Id>) -> Self {
        Self {
            shape,
            nodes,
            domain: Domain::Agents,
            rounds: 0,
            is_condition: false,
            is_transposed_vector: false,
            lone_vector: None,
        }
    }

    /// The same nodes, taken for a value in `domain`.
    #[must_use]
    pub fn within(self, domain: Domain) -> Self {
        Self { domain, ..self }
    }

    /// A single number.
    pub fn number(node: Id) -> Self {
        Self::new(Shape::Number, vec![node])
    }

    /// The value that has the numbers of `pieces`, which may be nodes of any lengths.
    pub fn of_pieces(graph: &mut ExprGraph, shape: Shape, pieces: &[Id]) -> Self {
        debug_assert_eq!(shape.size(), graph.total_length(pieces));
        Self::new(shape, graph.regroup(pieces, graph.lengths_for(shape)))
    }

    /// The vector that has the numbers of `pieces`.
    pub fn vector(graph: &mut ExprGraph, pieces: &[Id]) -> Self {
        Self::of_pieces(graph, Shape::vector(graph.total_length(pieces)), pieces)
    }

    /// The value of some data.
    pub fn of_array(graph: &mut ExprGraph, array: &Array) -> Self {
        let whole = graph.array(array);
        Self::of_pieces(graph, array.shape(), &[whole])
    }

    /// Its numbers at each of the `agents`. It must depend on no variable.
    pub fn tabulate(&self, graph: &ExprGraph, agents: usize) -> Array {
        let size = self.shape.size();
        let arrays = graph.tabulate(&self.nodes, agents);
        if let [whole] = &arrays[..]
            && whole.numbers().len() == agents * size
        {
            return Array::new(self.shape, Arc::clone(whole.numbers()));
        }
        let of_agent = |agent: usize| arrays.iter().flat_map(move |array| array.of_agent(agent));
        let numbers: Arc<[f64]> = (0..agents).flat_map(of_agent).copied().collect();
        Array::new(self.shape, numbers)
    }

    /// So many of its numbers, from the one that has `from` before it, as pieces.
    pub fn part(&self, graph: &mut ExprGraph, from: usize, length: usize) -> Vec<Id> {
        match self.nodes[..] {
            [whole] => vec![graph.slice(whole, from, length)],
            _ => self.nodes[from..][..length].to_vec(),
        }
    }

    /// Its node at some place among those of a shape that it goes with. A number is the same in all.
    pub(crate) fn at(&self, place: usize) -> Id {
        match self.shape {
            Shape::Number => self.nodes[0],
            _ => self.nodes[place],
        }
    }

    /// Its nodes in `shape`, if it has that shape or is a number.
    pub(crate) fn spread(&self, graph: &mut ExprGraph, shape: Shape) -> Option<Vec<Id>> {
        let fits = self.shape == shape || self.shape == Shape::Number;
        let lengths = graph.lengths_for(shape).enumerate();
        let nodes = lengths.map(|(place, length)| graph.spread(self.at(place), length));
        fits.then(|| nodes.collect())
    }
}
