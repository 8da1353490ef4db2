//! Whether a case's network mixes too slowly, and what would mix faster.

use std::collections::VecDeque;

use super::cases::Case;
use super::cause::named;
use super::changes::Change;
use crate::settings::OrAuto;
use crate::settings::network::TOPOLOGY;
use crate::{Scheme, Setup, Topology, Weights};

/// Mixing is the limit if the spectral gap is below this, and the whole run shrinks disagreement by
/// fewer factors of e than this. Trackers need many more of them than plain averaging does.
const NARROW_GAP: f64 = 0.01;
const FEW_E_FOLDS: f64 = 100.0;

/// Beyond this many agents, the search for the rounds of gossip would take many minutes.
const MAX_AGENTS_FOR_GOSSIP: usize = 5000;

/// The complete graph is not suggested beyond this many agents, since its links grow as their square.
const MAX_AGENTS_FOR_COMPLETE: usize = 1000;

/// More rounds of gossip where they apply, and otherwise the complete graph.
pub(super) fn faster_mixing(case: &Case, setup: &Setup) -> Option<Change> {
    let graph = setup.weights.graph();
    if setup.method.is_central() || graph.is_complete() {
        return None;
    }
    let mut faster = setup.clone();
    let mut settings = Vec::new();
    if setup.check_gossip_applies().is_ok() {
        faster.gossip = setup.ample_gossip();
        if case.given.gossip.is_none() || faster.gossip <= setup.gossip {
            return None;
        }
        settings.push(named("gossip", "auto"));
    } else {
        if graph.nodes() > MAX_AGENTS_FOR_COMPLETE {
            return None;
        }
        let complete = Topology::Complete.build(graph.nodes(), setup.seed).ok()?;
        faster.weights = Weights::new(complete, Scheme::Metropolis).ok()?.into();
        settings.push(named(TOPOLOGY, "complete"));
        if case.group.network.common.weights != OrAuto::Auto {
            settings.push(named("weights", "auto"));
        }
    }
    Some(Change {
        setup: faster,
        settings,
    })
}

/// The setting for faster mixing on a network too large for a trial, and so for the complete graph.
pub(super) fn untried_setting(case: &Case, setup: &Setup) -> String {
    let may_gossip = case.group.agents <= MAX_AGENTS_FOR_GOSSIP
        && case.given.gossip.is_some()
        && setup.check_gossip_applies().is_ok();
    if may_gossip {
        named("gossip", "auto")
    } else {
        named(TOPOLOGY, "regular")
    }
}

/// Judges from the graph alone.
pub(super) fn mixes_too_slowly(setup: &Setup, iterations: u64) -> bool {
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
    let spread: f64 = distances
        .iter()
        .map(|distance| (distance - mean).powi(2))
        .sum();
    roughness / spread
}
