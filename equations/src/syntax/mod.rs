//! From text to formulas and equations. Nothing here knows what a name means.

mod parser;
mod source;
mod terms;

pub(crate) use parser::{parse_equations, parse_formula};
pub(crate) use source::Source;
pub use terms::Primitive;
pub(crate) use terms::{Function, Item, Line, Operator, Role, Token};
