//! Running a plan: worker threads take batches from a desk, and hand rows back to it.

#[cfg(feature = "mpi")]
mod cluster;
#[cfg(not(feature = "mpi"))]
#[path = "no_cluster.rs"]
mod cluster;
mod output;
mod sweep;
mod worker;

use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use cluster::Cluster;
pub(crate) use output::{Output, Replace, check_space};
pub(crate) use sweep::{Sweep, Tally};
pub(crate) use worker::{prepare, thread_pool};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C and SIGTERM end a sweep in good order. A second one ends the process at once.
pub(crate) fn catch_interrupts() {
    // It fails only if a handler is set already, which is then the program's own choice.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
}

fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// How many processes an MPI launcher has started, of which this is one.
fn launched() -> usize {
    let sizes = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"]
        .iter()
        .filter_map(|name| std::env::var(name).ok()?.parse().ok());
    sizes.max().unwrap_or(1)
}
