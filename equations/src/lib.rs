//! The language in which costs and methods are written.
//!
//! A text is parsed once, in `syntax`. It then becomes operations on numbers and on whole arrays, in an
//! [`ExprGraph`] that shares, simplifies and differentiates them. A cost is one [`Formula`]. A method is
//! several [`Equations`], which become a [`System`] of states. Any part of a graph can be compiled to a
//! [`Program`] of loops and kernels. An [`Executable`] interprets the loops, or turns them into machine
//! [`Code`] with the JIT compiler.
//!
//! Nothing here knows a problem or a network. This crate serves the others of its workspace:
//! only [`Error`], [`ErrorKind`], [`Result`] and [`Lane`], which `dagt` exports, are stable.

mod affine;
mod aligned;
mod array;
mod calls;
mod error;
mod executable;
mod formula;
mod four;
mod fused;
mod graph;
mod jit;
mod lane;
mod method;
mod numbered;
mod packed;
mod pasted;
mod program;
mod remedy;
mod scope;
mod shape;
mod syntax;
mod text;
mod value;

pub use affine::{Kink, Relation, SumOfKinks};
pub use aligned::{Aligned, MAX_LANES, Vector};
pub use array::{Array, ArrayIdentity};
pub use calls::Encoding;
pub use error::{Error, ErrorKind, Result};
pub use executable::{Capacity, Executable, Memory};
pub use formula::Formula;
pub use four::Four;
pub use graph::{
    Binary, Column, Combination, Constants, DataMatrix, Direction, ExprGraph, Gradient, Id, Kernel,
    MAX_NUMBERS, Node, Partial, Unary,
};
pub use jit::{Code, Widths};
pub use lane::Lane;
pub use method::{
    Built, Equations, Host, Measure, Message, Minimisation, Names, Notation, OtherFunction,
    Postfix, Sizes, State, Statement, System, Typeset, Watched,
};
pub use numbered::Numbered;
pub use packed::PackedMatrix;
pub use pasted::{as_it_looks, is_invisible, look_alikes_in};
pub use program::{
    Given, Instruction, Layout, Loop, Operation, Pass, Place, Plane, Planes, Program, Store,
    Uniform, Uniforms, compile,
};
pub use remedy::{Interface, Remedy};
pub use scope::{Arguments, Scope};
pub use shape::{MAX_DIM, Shape};
pub use syntax::{Law, Primitive};
pub use text::{excerpt, markup, nearest, number, printable, significant};
pub use value::{Domain, Value};
