//! The likeliest cause of a case that is too large to run again.

use std::collections::VecDeque;

use super::cases::Case;
use super::cause::{Cause, Remedy, named};
use super::changes;
use super::trials::Trials;
use crate::settings::method::{MOMENTUM, STEP};
use crate::text::significant;
use crate::{Setup, Weights};

/// A step that is too large is divided by this.
const STEP_CUT: f64 = 10.0;

/// Mixing is the limit if the spectral gap is below this, and the whole run shrinks disagreement by
/// fewer factors of e than this. Trackers need many more of them than plain averaging does.
const NARROW_GAP: f64 = 0.01;
const FEW_E_FOLDS: f64 = 100.0;

/// Beyond this many agents, the search for the rounds of gossip would take many minutes.
const MAX_AGENTS_FOR_GOSSIP: usize = 5000;

/// Judges from the run's final error, the start's, and the graph. Its remedies are not tried.
pub(super) fn guess(case: &Case, trials: &Trials) -> Cause {
    let setup = trials.setup();
    let first_error = trials.solver().first_error();
    if case.tuning.momentum >= 1.0 {
        return Cause::MomentumTooLarge(Remedy::untried(vec![format!("{MOMENTUM} = 0")]));
    }
    if let Some(surge) = setup.surge().filter(|surge| surge.is_ruinous())
        && let Some(change) = changes::push_sum(case, setup)
    {
        return Cause::Surge {
            surge: surge.factor,
            remedy: Remedy::untried(change.settings),
        };
    }
    let smaller_step = || {
        let step = significant(case.tuning.step / STEP_CUT, 2);
        Cause::StepTooLarge(Remedy::untried(vec![format!("{STEP} = {step}")]))
    };
    if case.has_diverged && case.tuning_seed().is_some() {
        return Cause::TunedElsewhere;
    }
    if case.has_diverged {
        return smaller_step();
    }
    if let Some(bias) = setup.bias()
        && let Some(change) = changes::unbiased(case, setup, &bias)
    {
        return Cause::BiasedTracker {
            fault: bias.fault,
            remedy: Remedy::untried(change.settings),
        };
    }
    if mixes_too_slowly(setup, case.iterations) {
        let may_gossip = case.group.agents <= MAX_AGENTS_FOR_GOSSIP
            && case.given.gossip.is_some()
            && setup.check_gossip_applies().is_ok();
        let setting = if may_gossip {
            named("gossip", "auto")
        } else {
            named("topology", "regular")
        };
        return Cause::SlowMixing(Remedy::untried(vec![setting]));
    }
    if case.error > first_error {
        return smaller_step();
    }
    Cause::StillFalling {
        from: first_error,
        to: case.error,
        iterations: case.iterations,
    }
}

fn mixes_too_slowly(setup: &Setup, iterations: u64) -> bool {
    let weights = &setup.weights;
    if setup.method.is_central() || !weights.is_symmetric() || weights.graph().is_complete() {
        return false;
    }
    // R rounds of Chebyshev gossip widen a narrow gap by up to R².
    let gap = gap_at_most(weights) * (setup.gossip as f64).powi(2);
    gap < NARROW_GAP && gap * (iterations as f64) < FEW_E_FOLDS
}

/// An upper bound on the spectral gap `1 − ρ`: the Rayleigh quotient of the distances from one agent.
/// It takes one pass over the links, and is close on the long, thin graphs that mix worst.
fn gap_at_most(weights: &Weights) -> f64 {
    let agents = weights.graph().nodes();
    let mut distances = vec![f64::NAN; agents];
    distances[0] = 0.0;
    let mut waiting = VecDeque::from([0]);
    let mut roughness = 0.0;
    while let Some(agent) = waiting.pop_front() {
        for (neighbour, weight) in weights.heard(agent) {
            if distances[neighbour].is_nan() {
                distances[neighbour] = distances[agent] + 1.0;
                waiting.push_back(neighbour);
            }
            // Each edge is met from both its ends.
            roughness += 0.5 * weight * (distances[neighbour] - distances[agent]).powi(2);
        }
    }
    let mean = distances.iter().sum::<f64>() / agents as f64;
    let spread: f64 = distances.iter().map(|own| (own - mean).powi(2)).sum();
    roughness / spread
}
