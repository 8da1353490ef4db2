//! How it is solved: methods, trackers, channels, the engine and the convergence theory.
//!
//! The algorithms are DAGT (Li, Xie and Hong 2022), and DAGT-HB and DAGT-NES from "Accelerated
//! Distributed Aggregative Optimization" by Jiaxu Liu, Song Chen, Shengze Cai, Chao Xu and Jian Chu.
//!
//! A [`Setup`] names a problem, a network, a [`Method`], a [`Tracking`] and a [`Channel`]. A [`Solver`]
//! runs it at any number of step sizes and momenta, one run to a SIMD lane, with the same bits at
//! every width. Nothing here does I/O. Most programs use these items through the `dagt` crate.

mod advice;
mod argmin;
mod bias;
mod catalogue;
mod channel;
mod compatibility;
mod conformance;
mod constraints;
mod erased;
mod first_rounds;
mod kernel;
mod lower;
mod measure;
mod method;
mod model;
mod network;
mod outcome;
mod perron_scaling;
mod reference_metrics;
mod rule;
mod setup;
mod simd;
mod solver;
mod split;
mod start;
mod sum;
#[doc(hidden)]
pub mod theory;
mod trace_size;
mod tracker;
mod trend;
mod tune;
mod units;

pub use channel::Channel;
pub use conformance::check_conformance;
pub use method::Method;
pub use model::Model;
pub use outcome::{Outcome, Quantity, Status};
pub use rule::{Rule, Step, Tuning};
pub use setup::{Metric, Record, Setup, Stop};
pub use solver::Solver;
pub use tracker::{Tracker, Tracking};

/// Plumbing between the workspace's crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::argmin::{ArgminFailure, Flaw};
    pub use crate::bias::{Bias, Repair};
    pub use crate::catalogue::{CATALOGUE, Listed, RESERVED_NAMES, Searched, quantized_in_full};
    pub use crate::compatibility::MAX_PERRON_AGENTS;
    pub use crate::kernel::{Guest, Job, Plans, Queue, Usage};
    pub use crate::measure::NamedMeasure;
    pub use crate::model::Precompiled;
    pub use crate::network::Mixer;
    pub use crate::outcome::Cost;
    pub use crate::perron_scaling::PerronScaling;
    pub use crate::reference_metrics::MAX_PATH;
    pub use crate::simd::Simd;
    pub use crate::solver::{MAX_FOOTPRINT_IN_LANES, MAX_TRACE_IN_LANES};
    pub use crate::split::{Peers, Traffic, check_split, solve_split};
    pub use crate::trace_size::SampleSize;
    pub use crate::tracker::check_admm_parameter;
    pub use crate::trend::Trend;
    pub use crate::tune::{
        Budget, Choice, Effort, Free, Wanted, geometric_mean, tune, tune_together, tune_with,
    };
}
