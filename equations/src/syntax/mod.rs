//! From text to formulas and equations. Nothing here knows what a name means.

mod parser;
mod source;
mod terms;

pub(crate) use parser::{parse_equations, parse_formula};
pub(crate) use source::Source;
pub(crate) use terms::{Dialect, Function, Item, Line, Role, Token};
pub use terms::{Law, Primitive};
