//! A problem's terms as nodes of a graph, which a method's equations can take in.

use std::sync::Arc;

use dagt_equations::{ExprGraph, Id};

/// One term, for all agents at once. The variables of its graph are the coordinates of `x`, then
/// the time if the problem moves, then the coordinates of `u`, and then those of `s`.
#[derive(Clone)]
pub struct Symbolic {
    /// The graph.
    pub graph: Arc<ExprGraph>,
    /// The nodes whose numbers, one after another, are the term.
    pub results: Vec<Id>,
}
