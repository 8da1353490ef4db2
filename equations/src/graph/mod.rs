//! Expressions on single numbers, as a shared graph that is simplified as it is built.
//!
//! `nodes` stores the graph, `simplify` adds operations to it, and `derivative` differentiates them,
//! with `ties` for the slopes at kinks.
//! Before that, `overflow` and `zeros` rewrite the forms of a cost that would give NaN.
//! Before a method runs, `rewrite` fuses its products, and `elementary` writes out its functions.

mod derivative;
mod elementary;
mod function;
mod nodes;
mod overflow;
mod rewrite;
mod simplify;
mod ties;
mod zeros;

pub use derivative::{Gradient, Partial};
pub(crate) use function::select;
pub use function::{Binary, Combination, Unary};
pub use nodes::{Column, ExprGraph, Id, Node};
