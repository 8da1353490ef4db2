//! Joins a method, a problem and a tracker into one graph, and plans how to run it.
//!
//! | file | job |
//! |---|---|
//! | `plan` | Puts the passes below together, and keeps what they make. |
//! | `stages` | Compiles the program of each stage. |
//! | `places` | Gives the states and the constants their places. |
//! | `timing` | Finds when each value is computed. |
//! | `flow` | Rewrites the graph for speed. |
//! | `ir` | Builds the graph of a setup, from equations or from a rule in Rust. |
//! | `ir_builder` | Answers the method's calls: with the problem's own nodes, or with a step. |
//! | `reads` | What the graph reads of its problem, and whether another problem would give the same graph. |
//! | `recursions` | The recursion of each tracker. |
//! | `step` | The work that is no arithmetic on an agent's own numbers. |
//!
//! Each uses only those below it.

mod flow;
mod ir;
mod ir_builder;
mod places;
mod plan;
mod reads;
mod recursions;
mod stages;
mod step;
mod timing;

pub(crate) use flow::Stencil;
pub(crate) use ir::{IterationIr, build_ir, build_ir_and_reads};
pub(crate) use ir_builder::Purpose;
pub(crate) use plan::{Fill, Inputs, Plan, Style};
pub(crate) use reads::{Reads, Started};
pub(crate) use stages::{Stage, Total};
pub(crate) use step::{Action, ExternalStep, PlacedStep};
