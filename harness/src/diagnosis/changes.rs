//! The changes to a case's tracker or network that may cure it.

use dagt_algos::advice;
use dagt_algos::internal::Bias;

use super::cases::Case;
use super::cause::named;
use crate::settings::OrAuto;
use crate::settings::method::{PUSH_SUM, TRACKER};
use crate::settings::network::TOPOLOGY;
use crate::{Scheme, Setup, Topology, Tracking, Weights};

/// The complete graph is not suggested beyond this many agents, since its links grow as their square.
const MAX_AGENTS_FOR_COMPLETE: usize = 1000;

/// A changed setup, and the lines of a spec that make the change.
pub(super) struct Change {
    pub setup: Setup,
    pub settings: Vec<String>,
}

/// The change to the tracker that is free of `bias`.
pub(super) fn unbiased(case: &Case, setup: &Setup, bias: &Bias) -> Option<Change> {
    match bias.repair {
        advice::CONSIDER_PUSH_SUM => push_sum(case, setup),
        advice::CONSIDER_CUMULATIVE => Some(tracker(setup, "cumulative", Tracking::cumulative())),
        advice::CONSIDER_TRACK => None,
        _ => row_stochastic(case, setup),
    }
}

/// Push-sum, with weights whose columns sum to 1.
pub(super) fn push_sum(case: &Case, setup: &Setup) -> Option<Change> {
    let mut change = tracker(setup, PUSH_SUM, Tracking::push_sum());
    let graph = setup.weights.graph();
    let is_auto = case.group.network.common.weights == OrAuto::Auto;
    // On one-way links, weights that are "auto" follow the tracker by themselves.
    if setup.weights.bad_column().is_some() || (is_auto && graph.is_directed()) {
        let weights = Weights::new(graph.clone(), Scheme::ColumnStochastic);
        change.setup.weights = weights.ok()?.into();
        if !is_auto {
            change.settings.push(named("weights", "column-stochastic"));
        }
    }
    Some(change)
}

/// The same for the `row-stochastic` tracker, and rows.
fn row_stochastic(case: &Case, setup: &Setup) -> Option<Change> {
    let mut change = tracker(setup, "row-stochastic", Tracking::row_stochastic());
    if setup.weights.bad_row().is_some() {
        let graph = setup.weights.graph();
        change.setup.weights = Weights::new(graph.clone(), Scheme::RowStochastic)
            .ok()?
            .into();
        if case.group.network.common.weights != OrAuto::Auto {
            change.settings.push(named("weights", "row-stochastic"));
        }
    }
    Some(change)
}

fn tracker(setup: &Setup, name: &str, tracking: Tracking) -> Change {
    let mut setup = setup.clone();
    setup.tracking = tracking;
    Change {
        setup,
        settings: vec![named(TRACKER, name)],
    }
}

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
