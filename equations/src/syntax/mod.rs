//! From text to formulas and equations. Nothing here knows what a name means.

mod lines;
mod parser;
mod primitive;
mod scanner;
mod source;
mod terms;

pub(crate) use lines::{parse_equations, parse_formula};
pub use primitive::Primitive;
pub(crate) use source::Source;
pub use terms::Law;
pub(crate) use terms::{Comparison, Dialect, Function, Item, Keywords, Line, Logic, Role, Token};
