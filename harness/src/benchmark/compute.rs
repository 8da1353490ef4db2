//! Computes the entries whose results are not in the directory yet.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::entry::Entry;
use super::lineup::Lineup;
use super::request::Request;
use super::reruns::{Rerunner, Reruns};
use crate::execute::{CancelToken, Monitor, Progress, thread_pool};
use crate::experiment::Experiment;
use crate::files::{directory_of, writing};
use crate::store::{Results, StoredRun};
use crate::{Error, ErrorKind, Result, advice};

pub(super) struct Computed {
    pub progress: Progress,
    /// In the order of the admissions.
    pub reruns: Vec<Vec<Reruns>>,
}

/// Tunes and runs this shard's entries, and then makes their reruns.
pub(super) fn all(lineup: &Lineup, monitor: &mut Monitor) -> Result<Computed> {
    let request = lineup.request;
    let rerunner = |(scenario, admissions): (_, _)| Rerunner {
        scenario,
        entrants: &lineup.entrants,
        admissions,
        request,
    };
    let of_scenarios = lineup
        .scenarios
        .iter()
        .zip(lineup.admissions.iter().map(Vec::as_slice));
    let rerunners: Vec<Rerunner> = of_scenarios.map(rerunner).collect();
    let mut entries: Vec<&Entry> = Vec::new();
    let mut total = 0;
    for rerunner in &rerunners {
        for (index, admission) in rerunner.admissions.iter().enumerate() {
            if let Some(entry) = admission
                .as_ref()
                .ok()
                .filter(|entry| entry.is_in(request.shard))
            {
                entries.push(entry);
                total += entry.runs * (1 + rerunner.count(index));
            }
        }
    }
    let progress = compute(&entries, Progress::none_of(total), request, monitor)?;

    let of_all = |rerunner: &Rerunner| {
        (0..lineup.entrants.len())
            .map(|index| rerunner.of(index))
            .collect()
    };
    let reruns: Vec<Vec<Reruns>> = rerunners.par_iter().map(of_all).collect::<Result<_>>()?;
    let entries: Vec<&Entry> = reruns.iter().flatten().flat_map(Reruns::entries).collect();
    let total = progress.finished() + entries.iter().map(|entry| entry.runs).sum::<u64>();
    let progress = compute(&entries, Progress { total, ..progress }, request, monitor)?;
    Ok(Computed { progress, reruns })
}

/// Stores the results of all `entries`, and adds their runs to the finished ones of `progress`. An entry is
/// one search, so it takes one thread, and it is what an interruption can lose.
fn compute(
    entries: &[&Entry],
    mut progress: Progress,
    request: &Request,
    monitor: &mut Monitor,
) -> Result<Progress> {
    let stored = entries.par_iter().map(|entry| is_stored(entry, request));
    let stored: Vec<bool> = stored.collect::<Result<_>>()?;
    let mut missing = Vec::new();
    for (&entry, is_stored) in entries.iter().zip(stored) {
        match is_stored {
            true => progress.reused += entry.runs,
            false => missing.push(entry),
        }
    }
    monitor.progress(progress);

    let token = monitor.token.clone();
    let shared = Mutex::new((progress, monitor));
    let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
    // The bridge hands the entries out in their order, and one at a time.
    let outcome = missing.into_iter().par_bridge().try_for_each(|entry| {
        store(entry, request, &token)?;
        let (progress, monitor) = &mut *lock();
        progress.computed += entry.runs;
        monitor.progress(*progress);
        Result::Ok(())
    });
    let (progress, _) = *lock();
    match outcome {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(progress.cancellation()),
        other => other.map(|()| progress),
    }
}

/// Whether its file is there, with all its runs undamaged. It fails if other results have its name.
fn is_stored(entry: &Entry, request: &Request) -> Result<bool> {
    let Ok(results) = Results::open_unchecked(request.directory.join(&entry.file)) else {
        return Ok(false);
    };
    if results.spec() != entry.spec && !request.force {
        let error =
            Error::new("this file would be replaced, but holds the results of another spec");
        return Err(error
            .remedy(advice::MOVE_OR_REPLACE_IT)
            .in_file(&results.name));
    }
    let is_whole = |all: Vec<StoredRun>| all.iter().all(|run| run.is_intact);
    Ok(results.spec() == entry.spec
        && results.len == entry.runs
        && results.runs(0..entry.runs).is_ok_and(is_whole))
}

fn store(entry: &Entry, request: &Request, token: &CancelToken) -> Result<()> {
    let path = request.directory.join(&entry.file);
    let directory = directory_of(&path);
    std::fs::create_dir_all(directory).map_err(writing(directory))?;
    let experiment = Experiment::from_stored(&entry.spec, &entry.inputs)
        .registry(request.registry.clone())
        .afresh()
        .builder(entry.builder.for_the_same_problems())
        .cancel_token(token);
    let finished = experiment.prepare()?.run(&thread_pool(1)?, None)?;
    // `is_stored` has made sure that whatever is in the way may be replaced.
    finished.results.save(&path, true)
}
