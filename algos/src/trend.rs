//! Where a run's error is heading, from a sample of it.

use crate::{Quantity, Setup};

/// About how many errors of a run are kept.
const SAMPLES: u64 = 256;

/// A run of up to this many iterations has all of them kept.
const SHORT_RUN: u64 = 1024;

/// Bounds can make a run cycle through the optimum. Samples at a multiple of its period could all
/// fall there, so their spacing has none of these factors.
const LIKELY_PERIODS: [u64; 4] = [2, 3, 5, 7];

impl Setup {
    /// Has runs end after `iterations` at the latest, and trace a sample of their errors.
    #[doc(hidden)]
    pub fn sample_errors(&mut self, iterations: u64) {
        let mut every = if iterations > SHORT_RUN {
            iterations / SAMPLES
        } else {
            1
        };
        while LIKELY_PERIODS.iter().any(|period| every % period == 0) {
            every += 1;
        }
        self.stop.max_iterations = iterations;
        self.record.traces = vec![Quantity::Error];
        self.record.every = every;
    }
}

/// The peaks of an error, which may swing, in the last two quarters of a trace.
#[derive(Clone, Copy, Debug)]
pub struct Trend {
    /// The peak in the third quarter.
    pub earlier: f64,
    /// The peak in the last.
    pub later: f64,
}

impl Trend {
    /// The trend of `errors`.
    pub fn of(errors: &[f64]) -> Self {
        let (_, second_half) = errors.split_at(errors.len() / 2);
        let (earlier, later) = second_half.split_at(second_half.len() / 2);
        let peak = |errors: &[f64]| errors.iter().copied().fold(0.0, f64::max);
        Self {
            earlier: peak(earlier),
            later: peak(later),
        }
    }

    /// Whether the later peak is below `share` of the earlier.
    pub fn is_below(self, share: f64) -> bool {
        self.later < share * self.earlier
    }
}
