//! Computes the entries whose results are not in the directory yet.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::entry::Entry;
use super::request::Request;
use crate::execute::{CancelToken, Monitor, Progress, thread_pool};
use crate::experiment::Experiment;
use crate::files::{directory_of, writing};
use crate::store::Results;
use crate::{ErrorKind, Result};

/// Stores the results of all `entries`, each of which has so many `runs`. An entry is one search,
/// so it takes one thread, and it is what an interruption can lose.
pub(super) fn compute(
    entries: &[&Entry],
    runs: u64,
    request: &Request,
    monitor: &mut Monitor,
) -> Result<Progress> {
    let is_missing = |entry: &&&Entry| !is_whole(&request.directory.join(&entry.file), runs);
    let missing: Vec<&&Entry> = entries.par_iter().filter(is_missing).collect();
    let progress = Progress {
        computed: 0,
        reused: runs * (entries.len() - missing.len()) as u64,
        total: runs * entries.len() as u64,
    };
    monitor.progress(progress);

    let token = monitor.token.clone();
    let shared = Mutex::new((progress, monitor));
    let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
    // The bridge hands the entries out in their order, and one at a time.
    let outcome = missing.into_iter().par_bridge().try_for_each(|entry| {
        store(entry, request, &token)?;
        let (progress, monitor) = &mut *lock();
        progress.computed += runs;
        monitor.progress(*progress);
        Result::Ok(())
    });
    let (progress, _) = *lock();
    match outcome {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(progress.cancellation()),
        other => other.map(|()| progress),
    }
}

/// Whether a file is there, with all its runs undamaged.
fn is_whole(path: &Path, runs: u64) -> bool {
    let stored = Results::open(path).and_then(|results| results.runs(0..results.len));
    stored.is_ok_and(|all| all.len() as u64 == runs && all.iter().all(|run| run.is_intact))
}

fn store(entry: &Entry, request: &Request, token: &CancelToken) -> Result<()> {
    let path = request.directory.join(&entry.file);
    let directory = directory_of(&path);
    std::fs::create_dir_all(directory).map_err(writing(directory))?;
    let experiment = Experiment::from_text(&entry.spec)
        .registry(request.registry.clone())
        .afresh()
        .cancel_token(token);
    let builder = entry.builder.for_the_same_problems();
    let prepared = experiment.prepare_with(builder, |_| Ok(()))?;
    let finished = prepared.run(&thread_pool(1)?, None)?;
    // Its name is a hash of its contents, so all that can be in the way is a damaged copy.
    finished.results.save(&path, true)
}
