//! What the Python package needs beyond the public interface. It may change in any release.

mod formulas;
mod inputs;
mod pickling;
mod postprocess;
mod registry;

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;

pub use dagt_problems::internal::{Field, Lengths, Rounded, Sample};
pub use formulas::{formula_samples, shapes};
pub use inputs::Input;
pub use pickling::{Provenance, Stored, restore, to_bytes};
pub use postprocess::{
    cell, check, column_pieces, export, has_state, holders, is_one_number, report, samples,
    summary, trace_pieces, traces,
};
use registry::REGISTRY;

use crate::benchmark::{self, Request};
pub use crate::report::{Convergence, Line, Selection};
use crate::spec::Node;
pub use crate::store::Pieces;
use crate::store::Shard;
use crate::{Experiment, Result, cli, spec};

/// What errors call a spec that has no file.
pub const NAMELESS: &str = spec::NAMELESS;

/// Runs a command line whose first word is the program's name, and returns its exit code.
pub fn command(words: Vec<OsString>) -> u8 {
    cli::main(&REGISTRY, words)
}

/// Removes the locks and the half-written files of work that is still going on, as the process ends.
pub fn remove_leftovers() {
    crate::leftovers::list().remove_all();
}

/// The experiment whose spec serde reads out of `source`, with its tables and graphs.
pub fn experiment<'de>(
    source: impl serde::Deserializer<'de>,
    inputs: &[Input],
) -> Experiment<'static> {
    let mut experiment =
        Experiment::from_tree(Node::from_source(source)).registry(Arc::clone(&REGISTRY));
    for input in inputs {
        experiment = experiment.input(input.0.clone());
    }
    experiment
}

/// What the theory says of each run: a JSON list of what `dagt analyze --json` prints.
pub fn analyze(experiment: Experiment) -> Result<String> {
    Ok(serde_json::Value::Array(experiment.analyze()?).to_string())
}

/// Runs the benchmark with the methods of `experiment`, and returns its leaderboard as a JSON list.
pub fn benchmark(
    experiment: Experiment,
    directory: &Path,
    quick: bool,
    force: bool,
    threads: usize,
) -> Result<String> {
    let request = Request {
        methods: Some(experiment.document()?),
        directory,
        quick,
        force,
        shard: Shard::WHOLE,
        threads,
        simd: None,
        registry: &REGISTRY,
    };
    let finished = benchmark::run(&request, &mut experiment.into_monitor())?;
    let leaderboard = finished.leaderboard.expect("only a shard has none");
    Ok(leaderboard.json.to_string())
}
