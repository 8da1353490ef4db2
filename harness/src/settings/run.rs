//! The settings of a run as a whole: its seed, how it is tuned, when it stops, and what is kept of it.

use std::sync::Arc;

use dagt_algos::internal::Cost;

use super::declare::{
    Settings, choice, count, flag, open_choice, real, settings, size, text, vector,
};
use super::decode::{Choice, FromValue};
use super::key::{Key, MAX_COUNT};
use super::value::quoted;
use crate::{Metric, Record, Stop};

pub(crate) fn seed_key() -> Key {
    let field = count(0..=u64::MAX).or(1);
    field.key("seed", "keys the random problem, graph and channel")
}

/// The section that says how `"auto"` searches.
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
        /// the cost that "auto" minimises
        objective: Cost = choice().or(Cost::default()),
    }
}

impl Choice for Cost {
    const NAMES: &[(&str, Self)] = &[
        (Self::Rounds.name(), Self::Rounds),
        (Self::Numbers.name(), Self::Numbers),
        (Self::Bits.name(), Self::Bits),
        (Self::Gradients.name(), Self::Gradients),
    ];
}

pub(crate) fn tuning_keys() -> Vec<Key> {
    [vec![tuning_seed_key()], TuningSettings::keys()].concat()
}

/// The key that says what a run stops by.
pub(crate) const METRIC: &str = "metric";

/// The section of the user's own measures.
pub(crate) const MEASURES: &str = "measures";

/// A metric has no more digits than this.
const MAX_TARGETS: usize = 32;

settings! {
    pub(crate) struct StopSettings {
        /// (1/N) Σ |x_i − x_i*|², |∇F(x)|, |F(x) − F*| / max(1, |F*|), or the name of a measure
        metric: Arc<str> = open_choice::<Metric>().or(Stop::default().metric.name().into()),
        /// a run has converged below this; 0 runs to the end
        tolerance: f64 = real(0.0..=f64::MAX).or(Stop::default().tolerance),
        /// a run ends here at the latest
        max_iterations: u64 = count(0..=MAX_COUNT).or(Stop::default().max_iterations),
        /// the tolerance is a share of the metric at the problem's start
        relative: Option<bool> = flag().optional(),
        /// how many targets lead down to the tolerance; runs go on to the end, and count to their last crossing
        targets: Option<usize> = size(1..=MAX_TARGETS).optional(),
    }
}

impl StopSettings {
    pub(crate) fn stop(&self) -> Stop {
        let mut stop = Stop::default();
        let named = Metric::from_value(&Arc::clone(&self.metric).into());
        stop.metric = named.unwrap_or(Metric::Measure);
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
        /// what to keep along each run: a name below, a measure, or a name of the equations
        traces: Option<Vec<Arc<str>>> = vector(text()).optional(),
        /// traces keep each such iteration, and the last
        every: u64 = count(1..=MAX_COUNT).or(1),
    }
}

/// What follows `[record]` in a resolved spec, with the measures.
pub(crate) fn record_toml(record: &Record) -> String {
    let traces: Vec<String> = record.traced().map(quoted).collect();
    let mut text = format!(
        "\nstate = {}\ntraces = [{}]\nevery = {}\n",
        record.state,
        traces.join(", "),
        record.every
    );
    if !record.measures.is_empty() {
        text += &format!("\n[{MEASURES}]\n");
    }
    for measure in &record.measures {
        text += &format!("{} = {}\n", quoted(measure.name()), quoted(measure.text()));
    }
    text
}
