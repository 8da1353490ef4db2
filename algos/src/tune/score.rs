//! What makes one run better than another.

use std::cmp::Ordering;

use super::space::reach_of;
use crate::{Outcome, Quantity, Status, Tuning};

/// What a run's iterations count for, for each unit of `−ln(1 − β)`. Where the network is the limit,
/// momenta near 1 can save a few iterations in a thousand, and would be poor advice.
const PRICE_OF_MOMENTUM: f64 = 0.003;

/// A cost below this share of another is a clear gain, and worth following further.
const CLEAR_GAIN: f64 = 0.98;

/// Less is better. Runs that converge come first, by their cost, and then the others, by their error.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Score {
    /// Whether the run diverged, or converged only by luck.
    pub failed: bool,
    /// The iterations with the price of momentum, or infinity if it did not converge.
    pub cost: f64,
    pub error: f64,
}

impl Score {
    pub(super) const FAILED: Self = Self {
        failed: true,
        cost: f64::INFINITY,
        error: f64::INFINITY,
    };

    pub(super) fn has_converged(self) -> bool {
        self.cost.is_finite()
    }

    pub(super) fn clearly_beats(self, other: Self) -> bool {
        self.cost < CLEAR_GAIN * other.cost
    }

    /// The score in rounds of communication, if each iteration has `gossip` of them.
    pub(super) fn in_rounds(self, gossip: usize) -> Self {
        Self {
            cost: self.cost * gossip as f64,
            ..self
        }
    }
}

/// The final error. On a problem that moves, that could be low by the luck of the moment. So there
/// the errors are traced, and this is their mean over the second half of the run. A run that strays
/// far before it settles is no good either, so the mean is multiplied by any overshoot.
pub(super) fn lasting_error(outcome: &Outcome) -> f64 {
    let errors = outcome.trace(Quantity::Error);
    if errors.is_empty() || outcome.status == Status::Converged {
        return outcome.error;
    }
    let later = &errors[errors.len() / 2..];
    let mean = later.iter().sum::<f64>() / later.len() as f64;
    let peak = |some: &[f64]| some.iter().copied().fold(errors[0], f64::max);
    let overshoot = peak(errors) / peak(later);
    if overshoot.is_finite() {
        mean * overshoot
    } else {
        mean
    }
}

/// What each of its iterations counts for.
pub(super) fn price_of(tuning: Tuning) -> f64 {
    1.0 + PRICE_OF_MOMENTUM * reach_of(tuning.momentum)
}

/// A candidate, and how its run went.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub tuning: Tuning,
    pub iterations: u64,
    pub score: Score,
}

impl Trial {
    pub(super) fn new(tuning: Tuning, outcome: &Outcome) -> Self {
        let cost = match outcome.status {
            Status::Converged => outcome.iterations as f64 * price_of(tuning),
            Status::MaxIterations => f64::INFINITY,
            Status::Diverged => return Self::failed(tuning),
        };
        Self {
            tuning,
            iterations: outcome.iterations,
            score: Score {
                failed: false,
                cost,
                error: lasting_error(outcome),
            },
        }
    }

    pub(super) fn failed(tuning: Tuning) -> Self {
        Self {
            tuning,
            iterations: 0,
            score: Score::FAILED,
        }
    }

    /// The better trial comes first. Ties go to the gentler parameters, whichever run ended first.
    pub(super) fn order(&self, other: &Self) -> Ordering {
        let rank = |trial: &Self| (trial.score, trial.tuning.momentum, trial.tuning.step);
        // A run whose error is NaN has diverged, so no score holds one.
        rank(self)
            .partial_cmp(&rank(other))
            .unwrap_or(Ordering::Equal)
    }

    pub(super) fn beats(&self, other: &Self) -> bool {
        !self.score.failed && self.order(other).is_lt()
    }
}

/// The mean by which the tuning and the benchmark both judge several runs. It is NaN if there are none.
pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    libm::exp(values.map(libm::log).sum::<f64>() / count)
}
