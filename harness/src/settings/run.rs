//! The settings of a run as a whole: its seed, how it is tuned, when it stops, and what is kept of it.

use super::declare::{Settings, choice, count, flag, real, settings, size, vector};
use super::decode::Choice;
use super::key::{Key, MAX_COUNT};
use crate::{Metric, Quantity, Record, Stop};

pub(crate) fn seed_key() -> Key {
    let field = count(0..=u64::MAX).or(1);
    field.key("seed", "keys the random problem, graph and channel")
}

/// The section that sets seeds aside for tuning.
pub(crate) const TUNING: &str = "tuning";

pub(crate) fn tuning_seed_key() -> Key {
    let field = count(0..=u64::MAX).required();
    field.key(
        "seed",
        "\"auto\" is chosen once, on these seeds together, and serves all others",
    )
}

settings! {
    pub(crate) struct TuningSettings {
        /// the most candidates that each method may try
        budget: usize = size(100..=1_000_000).or(2000),
        /// a chosen step must also do well when it is longer by this share
        margin: f64 = real(0.0..=1.0).or(0.1),
    }
}

pub(crate) fn tuning_keys() -> Vec<Key> {
    [vec![tuning_seed_key()], TuningSettings::keys()].concat()
}

settings! {
    pub(crate) struct StopSettings {
        /// (1/N) Σ |x_i − x_i*|², |∇F(x)|, or |F(x) − F*| / max(1, |F*|)
        metric: Metric = choice().or(Stop::default().metric),
        /// a run has converged below this; 0 runs to the end
        tolerance: f64 = real(0.0..=f64::MAX).or(Stop::default().tolerance),
        /// a run ends here at the latest
        max_iterations: u64 = count(0..=MAX_COUNT).or(Stop::default().max_iterations),
    }
}

impl StopSettings {
    pub(crate) fn stop(&self) -> Stop {
        let mut stop = Stop::default();
        stop.metric = self.metric;
        stop.tolerance = self.tolerance;
        stop.max_iterations = self.max_iterations;
        stop
    }
}

impl Choice for Metric {
    const NAMES: &[(&str, Self)] = &[
        ("mse", Self::Mse),
        ("gradient", Self::Gradient),
        ("gap", Self::Gap),
    ];
}

settings! {
    /// These apply to all the runs of a file, and are not axes.
    pub(crate) struct RecordSettings {
        /// keep each run's final x
        state: bool = flag().or(false),
        /// what to keep along each run
        traces: Option<Vec<Quantity>> = vector(choice()).optional(),
        /// traces keep each such iteration, and the last
        every: u64 = count(1..=MAX_COUNT).or(1),
    }
}

impl RecordSettings {
    pub(crate) fn record(self) -> Record {
        let mut record = Record::default();
        record.state = self.state;
        record.every = self.every;
        // In one order and each once, so that equal wishes give equal files.
        record.traces = self.traces.unwrap_or_default();
        record.traces.sort();
        record.traces.dedup();
        record
    }
}

impl Choice for Quantity {
    const NAMES: &[(&str, Self)] = &Self::ALL;
}

/// What follows `[record]` in a resolved spec.
pub(crate) fn record_toml(record: &Record) -> String {
    let traces: Vec<&str> = record.traces.iter().map(|trace| trace.name()).collect();
    format!(
        "\nstate = {}\ntraces = {traces:?}\nevery = {}\n",
        record.state, record.every
    )
}
