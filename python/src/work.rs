//! Long work, done on a thread of its own while Python's thread watches for Ctrl-C.
//!
//! Runs stop within milliseconds of a cancellation, but the search for an optimum, say, does not. So
//! work that does not stop in time is left to end by itself, and Python has control back anyway.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use dagt::CancelToken;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::error::raised;

/// Python's signal handlers, and the progress bar, get their turn this often.
const TICK: Duration = Duration::from_millis(50);

/// How long cancelled work is waited for.
const PATIENCE: Duration = Duration::from_millis(400);

/// The stack of a main thread on Linux, on which the command line does the same work.
const STACK_BYTES: usize = 8 << 20;

/// Cancelled work that may still hold the lock on its output.
struct Straggler {
    output: PathBuf,
    thread: JoinHandle<()>,
}

static STRAGGLERS: Mutex<Vec<Straggler>> = Mutex::new(Vec::new());

/// Does `work`, which writes no results file and has nothing to tell on its way.
pub(crate) fn quietly<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> dagt::Result<T> + Send + 'static,
) -> PyResult<T> {
    watched(py, None, || Ok(()), |_| work())
}

/// Does `work` without the GIL. `tell` is called with it at every tick, and once more at the end. If
/// that or a signal's handler raises, the token is cancelled.
pub(crate) fn watched<T: Send + 'static>(
    py: Python,
    output: Option<&Path>,
    mut tell: impl FnMut() -> PyResult<()>,
    work: impl FnOnce(&CancelToken) -> dagt::Result<T> + Send + 'static,
) -> PyResult<T> {
    let output = output.and_then(|path| std::path::absolute(path).ok());
    let earlier = stragglers_on(output.as_deref());
    let token = CancelToken::new();
    let its_token = token.clone();
    let (sender, mut receiver) = mpsc::channel();
    let thread = thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || {
            for straggler in earlier {
                let _ = straggler.thread.join();
            }
            let _ = sender.send(work(&its_token));
        })?;

    let mut wait = |time| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time))
    };
    let interruption = loop {
        match wait(TICK) {
            Ok(outcome) => {
                tell()?;
                return outcome.map_err(raised);
            }
            // The panic has printed its own message.
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "dagt has met a fault of its own; please report it",
                ));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(error) = py.check_signals().and_then(|()| tell()) {
            break error;
        }
    };
    token.cancel();
    if let (Err(RecvTimeoutError::Timeout), Some(output)) = (wait(PATIENCE), output) {
        let mut stragglers = STRAGGLERS.lock().unwrap_or_else(PoisonError::into_inner);
        stragglers.push(Straggler { output, thread });
    }
    Err(interruption)
}

/// For the interpreter's end.
#[pyfunction]
pub(crate) fn remove_leftovers() {
    dagt::bindings::remove_leftovers();
}

/// Takes those that must end before `output` can be written again.
fn stragglers_on(output: Option<&Path>) -> Vec<Straggler> {
    let mut stragglers = STRAGGLERS.lock().unwrap_or_else(PoisonError::into_inner);
    let is_in_the_way = |straggler: &mut Straggler| Some(straggler.output.as_path()) == output;
    stragglers.extract_if(.., is_in_the_way).collect()
}
