//! Expressions on single numbers, as a shared graph that is simplified as it is built.
//!
//! `nodes` stores the graph, `simplify` adds operations to it, and `derivative` differentiates them.

mod derivative;
mod function;
mod nodes;
mod simplify;

pub use derivative::{Gradient, Slope};
pub(crate) use function::select;
pub use function::{Binary, Unary};
pub use nodes::{Column, Graph, Id, Node};
