//! The names of the columns that every table of runs has. docs/results.md gives their meanings.

use std::ops::Range;

use super::cell::Heading;

pub(crate) const RUN: &str = "run";
pub(crate) const SEED: &str = "seed";
pub(crate) const PROBLEM: &str = "problem";
pub(crate) const AGENTS: &str = "agents";
pub(crate) const TOPOLOGY: &str = "topology";
pub(crate) const WEIGHTS: &str = "weights";
pub(crate) const METHOD: &str = "method";
pub(crate) const TRACKER: &str = "tracker";
pub(crate) const GOSSIP: &str = "gossip";
pub(crate) const STEP: &str = "step";
pub(crate) const MOMENTUM: &str = "momentum";
pub(crate) const TUNED: &str = "tuned";
pub(crate) const STATUS: &str = "status";
pub(crate) const ITERATIONS: &str = "iterations";
pub(crate) const ROUNDS: &str = "rounds";
pub(crate) const NUMBERS: &str = "numbers";
pub(crate) const GRADIENTS: &str = "gradients";
pub(crate) const ERROR: &str = "error";
pub(crate) const RHO: &str = "rho";

/// The tracker of a method that needs none.
pub(crate) const NO_TRACKER: &str = "none";

/// The columns that say how a run went. The others say what it was.
pub(crate) const OUTCOMES: [&str; 7] = [STATUS, ITERATIONS, ROUNDS, NUMBERS, GRADIENTS, ERROR, RHO];

/// Each run's place among the stored problems. It lies beside the table, and is no part of it.
pub(crate) const INSTANCE: &str = "instance";

/// The places of the methods' own parameters, which are the columns between `momentum` and `tuned`.
pub(crate) fn parameters(columns: &[Heading]) -> Range<usize> {
    let find = |name: &str| columns.iter().position(|column| column.name == name);
    match (find(MOMENTUM), find(TUNED)) {
        (Some(momentum), Some(tuned)) if momentum < tuned => momentum + 1..tuned,
        _ => 0..0,
    }
}
