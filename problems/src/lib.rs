//! What is solved: problems, graphs and mixing weights.
//!
//! N agents minimise `F(x) = Σ f_i(x_i, u(x))`, where `u(x)` is the average of `φ_i(x_i)`. A
//! [`Problem`] supplies `f_i`, `φ_i` and their derivatives, and a [`Weights`] matrix says how the
//! agents of a [`Graph`] average what they hear.
//!
//! Nothing here opens a file or depends on the CPU: sums have one order and transcendental
//! functions come from `libm`. Most programs use these items through the `dagt` crate. Items that
//! are hidden from this documentation are plumbing between the workspace's crates, not interface.

#[doc(hidden)]
pub mod advice;
mod bound;
mod built_in;
mod compiled;
mod consensus;
mod constants;
mod data;
mod differences;
mod formula;
mod instance;
mod linearization;
mod local;
mod network;
mod objective;
mod posed;
mod problem;
mod products;
mod random;
mod reference;
mod residuals;
mod set_kind;
mod solution;
mod spectrum;
mod spelling;
mod symbolic;
mod table;
mod task;
mod tracing;
mod vector;
mod words;

pub use built_in::{Cournot, Placement, Quadratic, Separable, Surveillance};
pub use constants::{Constants, Curvature};
pub use dagt_equations::{Error, ErrorKind, Lane, Result};
pub use data::Data;
pub use formula::Formula;
pub use network::{Graph, Scheme, Topology, Weights};
pub use problem::Problem;

/// Plumbing between the workspace's crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use dagt_equations::nearest;

    pub use crate::bound::Bound;
    pub use crate::built_in::Dispatch;
    pub use crate::compiled::{Compiled, Context, Variables};
    pub use crate::data::{Columns, Finished, MAX_AGENTS};
    pub use crate::differences::{Argument, Blocks, Differences};
    pub use crate::formula::{
        BUILT_IN_NAMES, Lengths, MAX_DIM as MAX_FORMULA_DIM, Rounded, Sample, Unfinished,
        draw_columns,
    };
    pub use crate::instance::{Instance, Measured};
    pub use crate::linearization::Linearization;
    pub use crate::local::{Coordinates, LocalProblems, LocalSolver, Pieces, Set, Sets, Step};
    pub use crate::network::{MAX_LINKS, MatrixEntries, MatrixEntry, Reweighted};
    pub use crate::objective::{Objective, mean_into};
    pub use crate::posed::PosedProblem;
    pub use crate::problem::{Block, Evaluate, Term};
    pub use crate::random::Stream;
    pub use crate::reference::Stationary;
    pub use crate::residuals::Residuals;
    pub use crate::set_kind::SetKind;
    pub use crate::solution::Solution;
    pub use crate::spectrum::Extremes;
    pub use crate::spelling::Namesakes;
    pub use crate::symbolic::Symbolic;
    pub use crate::table::{Column, Field, Origin, Table, filled, with_shape};
    pub use crate::task::{Goal, Task};
    pub use crate::vector::{between, largest_magnitude};
    pub use crate::words::{counted, list_names};
}
