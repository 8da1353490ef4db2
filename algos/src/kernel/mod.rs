//! The iteration, written once for every lane type.
//!
//! `advance` is the algorithm. `Engine` holds its state and feeds it, either stage by stage through
//! type-erased `passes`, or `fused` into one loop. `lanes` owns stopping and refilling.

mod advance;
mod engine;
mod fused;
mod lanes;
mod passes;
mod recorder;
mod start;

pub(crate) use advance::add_squared_error;
pub(crate) use engine::{BLOCK, Engine};
pub(crate) use lanes::run_lanes;
pub use lanes::{Job, Queue, Usage};
pub(crate) use passes::{
    AnyProblem, AnyRule, AnyTracker, Pass, ProblemPass, RulePass, TrackerPass,
};
pub(crate) use start::Start;
