//! From text to formulas and equations. Nothing here knows what a name means.

mod lines;
mod parser;
mod scanner;
mod source;
mod terms;

pub(crate) use lines::{parse_equations, parse_formula};
pub(crate) use source::Source;
pub(crate) use terms::{Comparison, Dialect, Function, Item, Line, Logic, Role, Token};
pub use terms::{Law, Primitive};
