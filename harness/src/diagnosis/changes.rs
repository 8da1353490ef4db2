//! The changes to a case's tracker that may cure it.

use dagt_algos::internal::{Bias, Repair};

use super::cases::Case;
use super::cause::named;
use crate::settings::OrAuto;
use crate::settings::method::{PUSH_SUM, TRACKER};
use crate::{Scheme, Setup, Tracking, Weights};

/// A changed setup, and the lines of a spec that make the change.
pub(super) struct Change {
    pub setup: Setup,
    pub settings: Vec<String>,
}

/// The change to the tracker that is free of `bias`.
pub(super) fn unbiased(case: &Case, setup: &Setup, bias: &Bias) -> Option<Change> {
    match bias.repair {
        Repair::PushSum => push_sum(case, setup),
        Repair::Cumulative => Some(tracker(setup, "cumulative", Tracking::cumulative())),
        Repair::Track => None,
        Repair::RowStochastic => row_stochastic(case, setup),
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

/// The `row-stochastic` tracker, with weights whose rows sum to 1.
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
