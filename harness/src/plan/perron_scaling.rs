//! A note on a `row-stochastic` tracker that will make its runs diverge.
//!
//! The graph decides how much the tracker magnifies the signals, but the problem and the step decide
//! how much of that a run can bear. So the first iterations of the gentlest run are made.

use super::group::Group;
use crate::settings::method::PUSH_SUM;
use crate::text::significant;
use crate::{Record, Setup, Solver, Status, Tuning};

/// A run is followed for this many times the rounds that the scaling takes to peak.
const STRETCH: u64 = 3;

/// It is followed only if that takes no more arithmetic than this.
const MAX_WORK: u64 = 30_000_000;

/// The note, if even the gentlest run of the group diverges, and would not with exact gradients.
pub(super) fn note(group: &Group, setup: &Setup) -> Option<String> {
    let scaling = setup.perron_scaling()?;
    let iterations = (STRETCH * scaling.round).min(setup.stop.max_iterations);
    let will_diverge = if iterations.saturating_mul(setup.work_alone()) > MAX_WORK {
        scaling.is_ruinous()
    } else {
        let tuning = gentlest(group, setup);
        let mut central = setup.clone();
        central.method = central.method.centralized();
        let is_sound = !diverges(central, tuning, iterations);
        // Bounds hide the divergence of x, but do not help the tracker.
        let is_hidden = scaling.is_ruinous() && setup.model.instance().bounds.is_some();
        is_sound && (is_hidden || diverges(setup.clone(), tuning, iterations))
    };
    will_diverge.then(|| {
        format!(
            "the row-stochastic tracker will diverge on `{}` with {} agents, where it multiplies \
             signals by {} or more; consider `tracker = \"{PUSH_SUM}\"`",
            group.network.graph.name(),
            group.agents,
            significant(scaling.factor, 2)
        )
    })
}

/// The least step and momentum of the group. For `"auto"`, the step is one too short to converge in
/// the iterations allowed.
fn gentlest(group: &Group, setup: &Setup) -> Tuning {
    let too_short = || {
        let (_, curvature) = setup.model.instance().curvature().curvature.hessian;
        1.0 / (curvature * setup.stop.max_iterations as f64)
    };
    let least = group.least_parameters();
    Tuning::new(
        least.step.unwrap_or_else(too_short),
        least.momentum.unwrap_or(0.0),
    )
}

fn diverges(mut setup: Setup, tuning: Tuning, iterations: u64) -> bool {
    setup.stop.max_iterations = iterations;
    setup.record = Record::default();
    Solver::new(setup).is_ok_and(|solver| solver.solve(tuning).status == Status::Diverged)
}
