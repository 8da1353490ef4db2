//! Refusing results that might not fit, before any run.

use std::path::Path;

use crate::files::directory_of;
use crate::plan::{Survey, Work};
use crate::spec::Spec;
use crate::store::{Journal, Shard};
use crate::text::size;
use crate::{Error, Result};

/// A run's traces are held in memory until it ends.
const MAX_TRACE_BYTES: f64 = 2e9;

/// While a file is put together, its results are also in the journal and in the draft.
const COPIES: f64 = 3.0;

/// What is kept in memory for each run: its place in the journal, its number if the runs are only
/// some of the grid's, and its key several times over if there are earlier runs to be found.
const BYTES_OF_A_PLACE: f64 = 8.0;
const BYTES_OF_A_NUMBER: f64 = 16.0;
const BYTES_OF_THE_KEYS: f64 = 100.0;

/// The work of computing a `shard` of a spec, for results of so many `bytes` at `path`.
pub(crate) fn sweep_work(spec: &Spec, shard: Shard, path: Option<&Path>, bytes: f64) -> Work {
    let mut bytes_per_run = BYTES_OF_A_PLACE;
    if shard != Shard::WHOLE {
        bytes_per_run += BYTES_OF_A_NUMBER;
    }
    if path.is_some_and(|path| path.exists() || Journal::path_for(path).exists()) {
        bytes_per_run += BYTES_OF_THE_KEYS;
    }
    Work {
        runs: spec.runs().div_ceil(shard.count),
        bytes_per_run,
        records_traces: true,
        file_bytes: if path.is_some() { bytes } else { 0.0 },
    }
}

/// Fails if the given `share` of a spec's results might not fit at `output`. Large results with no
/// file go to the temporary directory.
pub(crate) fn check_space(survey: &Survey, share: f64, output: Option<&Path>) -> Result<()> {
    let temporary = std::env::temp_dir().join("dagt");
    let path = output.unwrap_or(&temporary);
    let of_file = || output.and_then(|_| too_large_for_a_file(survey, share));
    match shortage(survey, share, path).or_else(of_file) {
        None => Ok(()),
        Some(cause) => Err(Error::new(cause).in_file(path.display()).remedy(
            "under [record], raise `every` or trace less; \
             or lower `max_iterations`, or the number of runs",
        )),
    }
}

fn shortage(survey: &Survey, share: f64, path: &Path) -> Option<String> {
    let bytes = survey.bytes * share;
    let free = fs4::available_space(directory_of(path)).map_or(f64::MAX, |free| free as f64);
    let journalled = std::fs::metadata(Journal::path_for(path)).map_or(0, |file| file.len());
    if COPIES * bytes > free + journalled as f64 {
        return Some(format!(
            "the results could take {}, and three times that while they are written, \
             but the disk has {} free",
            size(bytes),
            size(free)
        ));
    }
    if survey.largest_trace > MAX_TRACE_BYTES {
        return Some(format!(
            "one run's traces could take {} of memory, and the limit is {}",
            size(survey.largest_trace),
            size(MAX_TRACE_BYTES)
        ));
    }
    None
}

/// The HDF5 library must be able to address a whole dataset, though it never touches the memory.
fn too_large_for_a_file(survey: &Survey, share: f64) -> Option<String> {
    let states_and_traces = survey.states_and_traces * share;
    if !can_address(states_and_traces as usize) {
        return Some(format!(
            "the states and traces could take {}, more memory than this process can address",
            size(states_and_traces)
        ));
    }
    None
}

/// Whether the system would grant this much memory at once. None of it is touched.
fn can_address(bytes: usize) -> bool {
    // Without `black_box` the compiler would drop an allocation that is never used.
    let mut trial = Vec::<u8>::new();
    std::hint::black_box(&mut trial)
        .try_reserve_exact(bytes)
        .is_ok()
}
