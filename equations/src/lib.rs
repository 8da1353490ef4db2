//! The language in which costs and methods are written.
//!
//! A text is parsed once, in `syntax`. Its vectors and matrices are then written out as operations
//! on single numbers, in an [`ExprGraph`] that shares, simplifies and differentiates them. A
//! cost is one [`Formula`]. A method is several [`Equations`], which become a [`System`] of states.
//! Any part of a graph can be compiled to a [`Program`], which is interpreted on [`Lane`]s, or
//! turned into machine [`Code`] by the JIT compiler.
//!
//! Nothing here knows a problem or a network. This crate serves the others of its workspace:
//! only [`Error`], [`ErrorKind`], [`Result`] and [`Lane`], which `dagt` exports, are stable.

mod array;
mod error;
mod formula;
mod graph;
mod jit;
mod lane;
mod method;
mod numbered;
mod pasted;
mod program;
mod remedy;
mod shape;
mod syntax;
mod text;
mod value;

pub use array::Array;
pub use error::{Error, ErrorKind, Result};
pub use formula::{Formula, Scope};
pub use graph::{Binary, Column, Combination, ExprGraph, Gradient, Id, Node, Partial, Unary};
pub use jit::{Code, Widths};
pub use lane::Lane;
pub use method::{Built, Counts, Equations, Host, Sizes, State, System, Watched};
pub use numbered::Numbered;
pub use pasted::{as_it_looks, is_invisible, look_alikes_in};
pub use program::{Instruction, Layout, Operation, Place, Program, Store, compile};
pub use remedy::{Interface, Remedy};
pub use shape::Shape;
pub use syntax::{Law, Primitive};
pub use text::{excerpt, markup, nearest, number, printable, significant};
pub use value::Value;
