//! A shape, with the nodes that hold its numbers.

use crate::Array;
use crate::graph::{Column, ExprGraph, Id};
use crate::shape::Shape;

/// The value of a formula.
#[derive(Clone, Debug)]
pub struct Value {
    /// Its shape.
    pub shape: Shape,
    /// One node for each of its numbers.
    pub nodes: Vec<Id>,
    /// The rounds of messages, one after another, that must arrive before it is known.
    pub(crate) rounds: usize,
    /// For a number that comes from a lone column such as `r_1`, the name `r` that it was read by.
    /// It may be a vector whose other columns are missing.
    pub lone_vector: Option<String>,
}

impl Value {
    /// The value with these nodes, which must be as many as the shape holds.
    pub fn new(shape: Shape, nodes: Vec<Id>) -> Self {
        debug_assert_eq!(shape.size(), nodes.len());
        Self {
            shape,
            nodes,
            rounds: 0,
            lone_vector: None,
        }
    }

    /// A single number.
    pub fn number(node: Id) -> Self {
        Self::new(Shape::Number, vec![node])
    }

    /// A vector with these coordinates.
    pub fn vector(nodes: Vec<Id>) -> Self {
        Self::new(Shape::vector(nodes.len()), nodes)
    }

    /// The value of some data.
    pub fn of_array(graph: &mut ExprGraph, array: &Array) -> Self {
        let size = array.shape().size();
        let node = |k: usize| {
            if array.is_shared() {
                return graph.number(array.numbers()[k]);
            }
            let column: Column = array.numbers()[k..].iter().step_by(size).copied().collect();
            graph.column(&column)
        };
        Self::new(array.shape(), (0..size).map(node).collect())
    }

    /// Its numbers at each of the `agents`. It must depend on no variable.
    pub fn tabulate(&self, graph: &mut ExprGraph, agents: usize) -> Array {
        Array::from_columns(self.shape, &graph.tabulate(&self.nodes, agents))
    }

    /// The node of one coordinate. A number is the same in all.
    pub(crate) fn at(&self, coordinate: usize) -> Id {
        match self.shape {
            Shape::Number => self.nodes[0],
            _ => self.nodes[coordinate],
        }
    }

    /// Its nodes in `shape`, if it has that shape or is a number.
    pub(crate) fn spread(&self, shape: Shape) -> Option<Vec<Id>> {
        let fits = self.shape == shape || self.shape == Shape::Number;
        fits.then(|| (0..shape.size()).map(|c| self.at(c)).collect())
    }
}
