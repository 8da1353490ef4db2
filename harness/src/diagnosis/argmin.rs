//! The `argmin` that has ended a run.

use super::cases::Case;
use super::cause::Cause;
use super::trials::Trials;

/// Results do not store the reason, so the run is made again, whatever that costs.
pub(super) fn cause_of(case: &Case, trials: &Trials) -> Option<Cause> {
    if !trials.setup().method.minimises() || !case.error.is_nan() {
        return None;
    }
    let outcome = trials.repeat_at_any_cost()?;
    Some(Cause::Unsolved {
        failure: outcome.failure?,
        iteration: outcome.iterations.saturating_sub(1),
    })
}
