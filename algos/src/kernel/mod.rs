//! The iteration, written once for every lane type.
//!
//! `advance` is the algorithm. `Engine` holds its state in `part`s and feeds it, either stage by stage through
//! type-erased `passes`, or `fused` into one loop. `lanes` owns stopping and refilling.

mod advance;
mod engine;
mod error;
mod fused;
mod lanes;
mod part;
mod passes;
mod recorder;
mod start;
mod watch;

pub(crate) use engine::{BLOCK, Engine};
pub(crate) use error::ErrorSum;
pub(crate) use lanes::run_lanes;
pub use lanes::{Job, Queue, Usage};
pub(crate) use passes::{
    AnyProblem, AnyRule, AnyTracker, Pass, ProblemPass, RulePass, TrackerPass,
};
pub(crate) use start::Start;
pub(crate) use watch::Watch;
