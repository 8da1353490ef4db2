//! The specs behind the figures and the audit, and the running of them.

use std::path::Path;
use std::sync::Arc;

use dagt_algos::internal::Simd;
use rayon::ThreadPool;
use rayon::prelude::*;

use super::runs::{Runs, RunsBySpec};
use crate::Result;
use crate::execute::{CancelToken, Sidecar, thread_pool};
use crate::experiment::Experiment;
use crate::folder::Folder;
use crate::spec::{EmbeddedSpec, Spec, embedded};
use crate::store::Results;

/// Most specs have few runs, so this many are kept under way, for every thread to have work.
const SPECS_AT_ONCE: usize = 3;

fn file_name(spec: &EmbeddedSpec) -> String {
    format!("{}.h5", spec.name)
}

/// Whether `reproduce` wrote a file, going by its contents: it has the results of `spec`, and not
/// the sidecar that any other command writes.
fn has_left(spec: &EmbeddedSpec, path: &Path) -> bool {
    let resolved = |text: &str| {
        let spec = Spec::stored(spec.name, text, &[], &Arc::default());
        spec.map(|spec| spec.resolved())
    };
    let is_of_spec = |results: Results| resolved(results.spec()) == resolved(spec.text);
    !Sidecar::path_beside(path).exists() && Results::open_unchecked(path).is_ok_and(is_of_spec)
}

/// Whether the first release's `reproduce` may have written a file. Some specs have changed since.
fn is_of_first_release(path: &Path) -> bool {
    let has_no_numerics = |results: Results| results.numerics.sources.is_none();
    !Sidecar::path_beside(path).exists() && Results::open_unchecked(path).is_ok_and(has_no_numerics)
}

/// The spec of each figure: the paper's nine, and then ours.
pub(crate) const FIGURE_SPECS: [EmbeddedSpec; 24] = embedded!(
    "specs/": "fig1",
    "fig2",
    "fig3",
    "fig4",
    "fig5",
    "fig6",
    "fig7",
    "fig8",
    "fig9",
    "tuned",
    "acceleration",
    "acceleration-unseen",
    "acceleration-faults",
    "proved",
    "admm",
    "admm-faults",
    "rates",
    "push-sum",
    "noise",
    "gossip",
    "directed",
    "surveillance",
    "game",
    "non-convex"
);

/// The other readings of Fig. 9. The audit judges them, and the figure shows their first seed.
pub(crate) const READING_SPECS: [EmbeddedSpec; 2] =
    embedded!("specs/": "audit/delay-conserving", "audit/noise-conserving");

const AUDIT_SPECS: [EmbeddedSpec; 11] = embedded!(
    "specs/": "audit/placement",
    "audit/placement-tuned",
    "audit/momentum",
    "audit/momentum-tuned",
    "audit/cournot",
    "audit/cournot-tuned",
    "audit/stand-in",
    "audit/best-momentum",
    "audit/delay",
    "audit/noise",
    "audit/directed"
);

fn all_specs() -> Vec<&'static EmbeddedSpec> {
    let figures = FIGURE_SPECS.iter();
    figures.chain(&READING_SPECS).chain(&AUDIT_SPECS).collect()
}

/// Fails if `run_all` would replace a file that is not its own.
pub(super) fn check(folder: &Folder) -> Result<()> {
    for spec in all_specs() {
        let name = file_name(spec);
        // The first release kept no list of its files, and a command that is killed keeps none.
        let path = folder.path(&name);
        let is_own =
            || has_left(spec, &path) || (folder.is_unlisted() && is_of_first_release(&path));
        if let Err(refusal) = folder.check(&name)
            && !(folder.is_silent_on(&name) && is_own())
        {
            return Err(refusal);
        }
    }
    Ok(())
}

/// Runs every spec on `pool`, into a file of its name in `folder`.
pub(super) fn run_all(
    folder: &mut Folder,
    pool: &ThreadPool,
    simd: Option<Simd>,
    token: &CancelToken,
) -> Result<RunsBySpec> {
    let run = |spec: &EmbeddedSpec| {
        let experiment = Experiment::from_text(spec.text)
            .output(folder.path(&file_name(spec)))
            .afresh()
            .simd(simd)
            .cancel_token(token);
        let finished = experiment.prepare()?.run(pool, None)?;
        Ok((spec.name, Runs::new(finished.results)?))
    };
    let one_by_one = all_specs().into_par_iter().with_max_len(1);
    let all: Result<_> = thread_pool(SPECS_AT_ONCE)?.install(|| one_by_one.map(run).collect());
    // This counts even after an interruption, which leaves some of the files new.
    for spec in all_specs() {
        if all.is_ok() || has_left(spec, &folder.path(&file_name(spec))) {
            folder.adopt(&file_name(spec));
        }
    }
    let saved = folder.save_manifest();
    all.and_then(|all| saved.map(|()| RunsBySpec(all)))
}
