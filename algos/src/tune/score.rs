//! What makes one run better than another.

use std::cmp::Ordering;

use super::space::{Candidate, reach_of};
use super::tolerances::TOLERANCES;
use crate::{Outcome, Quantity, Setup, Status, Tuning};

/// Less is better. Runs that converge come first, by their cost, and then the others, by their error.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Score {
    /// Whether the run diverged, or its convergence was transient.
    pub failed: bool,
    /// The iterations with the penalty on momentum, or infinity if it did not converge. Where iterations
    /// differ in their cost, it is what they spent.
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
        self.cost < TOLERANCES.clear_gain * other.cost
    }

    /// The score if each iteration costs so many times as much.
    pub(super) fn times(self, repeats: usize) -> Self {
        Self {
            cost: self.cost * repeats as f64,
            ..self
        }
    }
}

/// The final error. On a problem that moves, that could be low just at that moment. So there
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

/// Whether the runs of `setup` differ in what an iteration spends of the objective. If not, the run with the
/// fewest iterations is the cheapest.
pub(super) fn has_varying_cost(setup: &Setup) -> bool {
    setup.method.varies_in(setup.objective)
}

/// What an iteration of a run counts for: its mean cost, if that varies.
pub(super) fn price_of_an_iteration(setup: &Setup, outcome: &Outcome) -> f64 {
    match has_varying_cost(setup) {
        true => outcome.spent(setup.objective).max(1) as f64 / outcome.iterations.max(1) as f64,
        false => 1.0,
    }
}

/// What each iteration at `tuning` counts for.
pub(super) fn momentum_penalty(tuning: Tuning) -> f64 {
    1.0 + TOLERANCES.momentum_penalty * reach_of(tuning.momentum)
}

/// The penalised iterations of a run, or infinity if it did not converge.
pub(super) fn cost_of(tuning: Tuning, outcome: &Outcome) -> f64 {
    match outcome.status {
        Status::Converged => outcome.iterations as f64 * momentum_penalty(tuning),
        Status::MaxIterations | Status::Diverged => f64::INFINITY,
    }
}

/// A candidate, and how its run went.
#[derive(Clone, Debug)]
pub(super) struct Trial {
    pub candidate: Candidate,
    pub iterations: u64,
    pub score: Score,
}

impl Trial {
    pub(super) fn new(setup: &Setup, candidate: Candidate, outcome: &Outcome) -> Self {
        if outcome.status == Status::Diverged {
            return Self::failed(candidate);
        }
        Self {
            iterations: outcome.iterations,
            score: Score {
                failed: false,
                cost: cost_of(candidate.tuning, outcome) * price_of_an_iteration(setup, outcome),
                error: lasting_error(outcome),
            },
            candidate,
        }
    }

    pub(super) fn failed(candidate: Candidate) -> Self {
        Self {
            candidate,
            iterations: 0,
            score: Score::FAILED,
        }
    }

    pub(super) fn tuning(&self) -> Tuning {
        self.candidate.tuning
    }

    /// The better trial comes first. Ties go to the gentler parameters, whichever run ended first.
    pub(super) fn order(&self, other: &Self) -> Ordering {
        let rank = |trial: &Self| (trial.score, trial.tuning().momentum, trial.tuning().step);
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
