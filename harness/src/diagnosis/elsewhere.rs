//! Whether a run has settled at another stationary point than the reference.

use dagt_problems::internal::{Goal, Instance, Linearization};

use super::cases::Case;
use super::cause::{Cause, Stationary};
use super::trials::Trials;
use crate::{Metric, Setup};

/// A point is stationary if its gradient is below this share of that at the start.
const STATIONARY: f64 = 1e-6;

/// It is another point than the reference if they are apart by this share of their size.
const APART: f64 = 1e-3;

/// Finite differences cannot tell a curvature below this share of the greatest from zero.
const FLAT: f64 = 1e-6;

/// Whether a run can fail by settling elsewhere.
pub(super) fn is_possible(instance: &Instance, metric: Metric) -> bool {
    metric != Metric::Gradient && !instance.quadratic && instance.time_step.is_none()
}

/// The cause of a run that ended at `x`, if that is such a point.
pub(super) fn cause_at(setup: &Setup, x: &[f64]) -> Option<Cause> {
    let instance = setup.model.instance();
    if !is_possible(instance, setup.stop.metric) {
        return None;
    }
    let reference = instance.reference_point();
    let mut objective = instance.objective();
    let is_stationary =
        objective.stationarity(x) <= STATIONARY * objective.stationarity(&instance.start);
    let both = x.iter().chain(reference);
    let size = both.fold(0.0, |size, x| x.abs().max(size));
    let mut pairs = x.iter().zip(reference);
    let is_apart = pairs.any(|(x, wanted)| (x - wanted).abs() > APART * size);
    (is_stationary && is_apart).then(|| Cause::OtherPoint {
        kind: kind_of(instance, x),
        excess: objective.value(x) - objective.value(reference),
        x: x.to_vec(),
        reference: reference.to_vec(),
    })
}

/// That cause for the run of `case`, which is made again to see where it ended.
pub(super) fn cause_of(case: &Case, trials: &Trials) -> Option<Cause> {
    let mut setup = trials.setup().clone();
    setup.record.state = true;
    let outcome = trials.run(&setup, case.tuning)?;
    cause_at(trials.setup(), &outcome.x)
}

fn kind_of(instance: &Instance, x: &[f64]) -> Stationary {
    let curvatures = Linearization::at(instance, x).hessian();
    let curves_down = curvatures.least < -FLAT * curvatures.radius();
    match (instance.goal, curves_down) {
        (Goal::Optimum, false) => Stationary::Minimum,
        // A constraint may bar the way down.
        (Goal::Optimum, true) if !instance.is_constrained() => Stationary::Saddle,
        _ => Stationary::Unknown,
    }
}
