//! Joins a method, a problem and a tracker into one graph, and plans how to run it.
//!
//! | file | job |
//! |---|---|
//! | `plan` | Puts the passes below together, and keeps what they make. |
//! | `places` | Gives every value a place, and compiles the programs. |
//! | `stages` | Finds when each value is computed. |
//! | `flow` | Rewrites the graph for speed. |
//! | `join` | Builds the graph of a setup, from equations or from a rule in Rust. |
//! | `joiner` | Answers the method's calls: with the problem's own nodes, or with a step. |
//! | `trackers` | The recursion of each tracker. |
//! | `step` | The work that is no arithmetic on an agent's own numbers. |
//!
//! Each uses only those below it.

mod flow;
mod join;
mod joiner;
mod places;
mod plan;
mod stages;
mod step;
mod trackers;

pub(crate) use flow::Stencil;
pub(crate) use join::{Joined, join};
pub(crate) use joiner::Purpose;
pub(crate) use plan::{Initial, Inputs, Plan, Style};
pub(crate) use step::{Action, ExternalStep};
