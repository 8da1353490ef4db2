//! The specs behind the figures and the audit, and the running of them.

use std::path::Path;

use dagt_algos::internal::Simd;
use rayon::ThreadPool;
use rayon::prelude::*;

use super::runs::{Runs, RunsBySpec};
use crate::Result;
use crate::execute::{CancelToken, thread_pool};
use crate::experiment::Experiment;

/// Most specs have few runs, so this many are kept under way, for every thread to have work.
const SPECS_AT_ONCE: usize = 3;

/// A spec that is built into the program.
pub(crate) struct EmbeddedSpec {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! embedded {
    ($($name:literal),*) => {
        [$(EmbeddedSpec {
            name: $name,
            text: include_str!(concat!("specs/", $name, ".toml")),
        }),*]
    };
}

/// The spec of each figure: the paper's nine, and then ours.
pub(crate) const FIGURE_SPECS: [EmbeddedSpec; 16] = embedded!(
    "fig1",
    "fig2",
    "fig3",
    "fig4",
    "fig5",
    "fig6",
    "fig7",
    "fig8",
    "fig9",
    "tuned",
    "rates",
    "push-sum",
    "noise",
    "gossip",
    "directed",
    "surveillance"
);

const AUDIT_SPECS: [EmbeddedSpec; 10] = embedded!(
    "audit/placement",
    "audit/placement-tuned",
    "audit/momentum",
    "audit/cournot",
    "audit/cournot-tuned",
    "audit/stand-in",
    "audit/best-momentum",
    "audit/delay",
    "audit/noise",
    "audit/directed"
);

/// Runs every spec on `pool`, into a file of its name in `directory`.
pub(super) fn run_all(
    directory: &Path,
    pool: &ThreadPool,
    simd: Option<Simd>,
    token: &CancelToken,
) -> Result<RunsBySpec> {
    let run = |spec: &EmbeddedSpec| {
        let experiment = Experiment::from_text(spec.text)
            .output(directory.join(format!("{}.h5", spec.name)))
            .afresh()
            .simd(simd)
            .cancel_token(token);
        let finished = experiment.prepare()?.run(pool, None)?;
        Ok((spec.name, Runs::new(finished.results)?))
    };
    let specs: Vec<&EmbeddedSpec> = FIGURE_SPECS.iter().chain(&AUDIT_SPECS).collect();
    let one_by_one = specs.into_par_iter().with_max_len(1);
    let all: Result<_> = thread_pool(SPECS_AT_ONCE)?.install(|| one_by_one.map(run).collect());
    all.map(RunsBySpec)
}
