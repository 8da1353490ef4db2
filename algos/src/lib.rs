//! How it is solved: update rules, trackers, channels, the lane kernel and the convergence theory.
//!
//! The algorithms are DAGT (Li, Xie and Hong 2022), and DAGT-HB and DAGT-NES from "Accelerated
//! Distributed Aggregative Optimization" by Jiaxu Liu, Song Chen, Shengze Cai, Chao Xu and Jian Chu.
//!
//! A [`Setup`] names a problem, a network, a [`Rule`], a [`Tracker`] and a [`Channel`]. A [`Solver`]
//! runs it at any number of step sizes and momenta, one run to a SIMD lane, with the same bits at
//! every width. Nothing here does I/O. Most programs use these items through the `dagt` crate.

#[doc(hidden)]
pub mod advice;
mod channel;
mod compatibility;
mod conformance;
mod kernel;
mod model;
mod network;
mod outcome;
mod rule;
mod setup;
mod simd;
mod solver;
mod split;
mod surge;
#[doc(hidden)]
pub mod theory;
mod tracker;
mod trend;
mod tune;

pub use channel::Channel;
pub use conformance::check_conformance;
pub use model::Model;
pub use outcome::{Outcome, Quantity, Status};
pub use rule::{Method, Rule, Step, Tuning};
pub use setup::{Metric, Record, Setup, Stop};
pub use solver::Solver;
pub use tracker::{Tracker, Tracking};

/// Plumbing between the workspace's crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::compatibility::Bias;
    pub use crate::kernel::{Job, Queue, Usage};
    pub use crate::model::Precompiled;
    pub use crate::network::Mixer;
    pub use crate::simd::Simd;
    pub use crate::split::{Peers, Traffic, check_split, solve_split};
    pub use crate::surge::Surge;
    pub use crate::trend::Trend;
    pub use crate::tune::{Choice, Free, tune};
}
