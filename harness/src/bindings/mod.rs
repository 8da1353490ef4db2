//! What the Python package needs beyond the public interface. It may change in any release.

mod formulas;
mod inputs;
mod pickling;
mod postprocess;
mod registry;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

pub use dagt_problems::internal::{Field, Lengths, Rounded, Sample};
pub use formulas::{formula_samples, shapes};
pub use inputs::Input;
pub use pickling::{Provenance, Stored, restore, to_bytes};
pub use postprocess::{
    cell, check, column_pieces, export, has_state, holders, is_one_number, report, samples, spread,
    summary, trace_pieces, traces, width,
};
use registry::REGISTRY;

use crate::benchmark::{self, OwnProblems, Request, Version};
use crate::prove::Answer;
pub use crate::report::{Convergence, Layout, Line, Selection, Spread};
use crate::spec::Node;
pub use crate::store::Pieces;
use crate::store::Shard;
use crate::text::by_name;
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

/// What is proved of each run: a JSON list of what `dagt prove --json` prints.
pub fn prove(experiment: Experiment) -> Result<String> {
    let rows: serde_json::Value =
        experiment.prove(|answers| answers.iter().map(Answer::json).collect())?;
    Ok(rows.to_string())
}

/// What Python asks of the benchmark, beside the methods.
pub struct BenchmarkOptions {
    /// The spec whose problems and networks take the place of the suite's.
    pub problems: Option<Experiment<'static>>,
    /// The version of the suite.
    pub suite: String,
    /// Whether it is the quick one.
    pub quick: bool,
    /// Which seeds are used.
    pub redraw: u32,
    /// The name of a width in a paper.
    pub width: Option<String>,
    /// Where the files go.
    pub directory: PathBuf,
    /// Whether they may replace others'.
    pub force: bool,
    /// 0 stands for one for each core.
    pub threads: usize,
}

/// Runs the benchmark with the methods of `experiment`, and returns its leaderboard as a JSON list.
pub fn benchmark(experiment: Experiment, options: &BenchmarkOptions) -> Result<String> {
    let request = Request {
        methods: Some(experiment.document()?),
        problems: options
            .problems
            .as_ref()
            .map(OwnProblems::read)
            .transpose()?,
        version: by_name("suite", &options.suite, &Version::NAMED)?,
        quick: options.quick,
        redraw: options.redraw,
        directory: &options.directory,
        width: width(options.width.as_deref())?,
        force: options.force,
        shard: Shard::WHOLE,
        threads: options.threads,
        simd: None,
        registry: &REGISTRY,
    };
    let finished = benchmark::run(&request, &mut experiment.into_monitor())?;
    let leaderboard = finished.leaderboard.expect("only a shard has none");
    Ok(leaderboard.json.to_string())
}
