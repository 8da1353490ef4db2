//! What belongs to the whole process, and so only the command line touches: signals and the
//! environment.

use std::sync::{Mutex, PoisonError};

use dagt_algos::internal::Simd;

use super::failure::INTERRUPTED;
use crate::execute::CancelToken;
use crate::{Error, Result};

/// The token of the command that is running. A process has one handler, but may run many commands.
static CURRENT: Mutex<Option<CancelToken>> = Mutex::new(None);

/// Makes Ctrl-C and SIGTERM cancel `token`. A second one ends the process at once.
pub(super) fn cancel_on_interrupt(token: &CancelToken) {
    *CURRENT.lock().unwrap_or_else(PoisonError::into_inner) = Some(token.clone());
    // It fails only if a handler is set already: ours, or one of the program's own choice.
    let _ = ctrlc::set_handler(
        || match &*CURRENT.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(token) if !token.is_cancelled() => token.cancel(),
            _ => std::process::exit(INTERRUPTED.into()),
        },
    );
}

/// The instruction set that `DAGT_SIMD` pins, if any.
pub(super) fn pinned_simd() -> Result<Option<Simd>> {
    const VARIABLE: &str = "DAGT_SIMD";
    let given = std::env::var_os(VARIABLE).unwrap_or_default();
    let given = given.to_string_lossy().to_lowercase();
    if given.is_empty() {
        return Ok(None);
    }
    match Simd::ALL.into_iter().find(|(name, _)| *name == given) {
        Some((_, simd)) => Ok(Some(simd)),
        None => Err(Error::unknown(
            VARIABLE,
            &given,
            Simd::ALL.map(|(name, _)| name),
        )),
    }
}

/// How many processes an MPI launcher has started, of which this is one.
pub(super) fn launched_ranks() -> usize {
    let size = |variable: &str| std::env::var(variable).ok()?.parse().ok();
    let sizes = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"]
        .into_iter()
        .filter_map(size);
    sizes.max().unwrap_or(1)
}
