//! What becomes of a run if it is allowed to go on.

use dagt_algos::internal::Trend;

use super::cases::Case;
use super::trials::{Trials, longer_limit};
use crate::{Quantity, Status};

/// The error is falling if its peak in the last quarter is below this share of that in the third.
const FALLING: f64 = 0.9;

pub(super) enum Continued {
    Converges {
        iterations: u64,
    },
    /// The error is still falling at the end of the trial.
    Falls {
        error: f64,
        iterations: u64,
    },
    /// The error levels off, swings or drifts, up to `level`. The run ends at `x`.
    Stalls {
        level: f64,
        iterations: u64,
        x: Vec<f64>,
    },
    Diverges,
}

impl Continued {
    pub(super) fn of(case: &Case, trials: &Trials) -> Self {
        if case.has_diverged {
            return Self::Diverges;
        }
        let mut setup = trials.setup().clone();
        setup.sample_errors(longer_limit(&setup));
        setup.record.state = true;
        // There is no outcome only after a cancellation, and then the answer is not used.
        let Some(outcome) = trials.run(&setup, case.tuning) else {
            return Self::Diverges;
        };

        let iterations = outcome.iterations;
        let trend = Trend::of(outcome.trace(Quantity::Error));
        match outcome.status {
            Status::Converged => Self::Converges { iterations },
            Status::Diverged => Self::Diverges,
            _ if trend.is_below(FALLING) => Self::Falls {
                error: outcome.error,
                iterations,
            },
            _ => Self::Stalls {
                level: trend.later,
                iterations,
                x: outcome.x,
            },
        }
    }
}
