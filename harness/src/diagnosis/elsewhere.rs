//! Whether a run has settled at another stationary point than the reference.

use dagt_problems::internal::{Goal, Instance, Linearization, Stationary, between};

use super::cases::Case;
use super::cause::{Cause, Kind};
use super::trials::Trials;
use crate::{Metric, Setup};

/// The way to the reference starts level if its slope is below this share of the greatest along it,
/// which is looked for at so many places.
const LEVEL: f64 = 1e-3;
const PLACES: u32 = 16;

/// It is another point than the reference if they are apart by this share of their size.
const APART: f64 = 1e-3;

/// Finite differences cannot tell a curvature below this share of the greatest from zero.
const FLAT: f64 = 1e-6;

/// Whether a run can fail by settling elsewhere.
pub(super) fn is_possible(instance: &Instance, metric: Metric) -> bool {
    matches!(metric, Metric::Mse | Metric::Gap)
        && !instance.quadratic
        && instance.time_step.is_none()
}

/// The cause of a run that ended at `x`, if that is such a point.
pub(super) fn cause_at(setup: &Setup, x: &[f64]) -> Option<Cause> {
    let instance = setup.model.instance();
    if !is_possible(instance, setup.stop.metric) {
        return None;
    }
    let reference = instance.reference_point();
    let mut objective = instance.objective();
    let both = x.iter().chain(reference);
    let size = both.fold(0.0, |size, x| x.abs().max(size));
    let mut pairs = x.iter().zip(reference);
    let is_apart = pairs.any(|(x, wanted)| (x - wanted).abs() > APART * size);
    if !is_apart || !starts_level(instance, x, reference) {
        return None;
    }
    Some(Cause::OtherPoint {
        kind: kind_of(instance, x)?,
        excess: objective.value(x) - objective.value(reference),
        x: x.to_vec(),
        reference: reference.to_vec(),
        is_given: instance.given.is_some(),
    })
}

/// That cause for the run of `case`, which is made again to see where it ended.
pub(super) fn cause_of(case: &Case, trials: &Trials) -> Option<Cause> {
    let mut setup = trials.setup().clone();
    setup.record.state = true;
    let outcome = trials.run(&setup, case.tuning)?;
    cause_at(trials.setup(), &outcome.x)
}

/// Whether the line from `x` to `reference` does not begin downhill. Under a convex cost it is steepest
/// there, however slowly a run may be moving.
fn starts_level(instance: &Instance, x: &[f64], reference: &[f64]) -> bool {
    let mut objective = instance.objective();
    let way: Vec<f64> = reference
        .iter()
        .zip(x)
        .map(|(to, from)| to - from)
        .collect();
    let mut slope_at = |place: u32| -> f64 {
        let share = f64::from(place) / f64::from(PLACES);
        let gradient = objective.lagrangian_gradient(&between(x, reference, share));
        gradient.iter().zip(&way).map(|(g, way)| g * way).sum()
    };
    let greatest = (1..PLACES)
        .map(|place| slope_at(place).abs())
        .fold(0.0, f64::max);
    -slope_at(0) < LEVEL * greatest
}

fn kind_of(instance: &Instance, x: &[f64]) -> Option<Kind> {
    let falls = instance.stationary(x)? == Stationary::Falling;
    let curvatures = Linearization::at(instance, x).hessian();
    let curves_down = curvatures.least < -FLAT * curvatures.radius();
    // Where a cost is not smooth, its curvatures do not see every way down.
    let nearby = between(x, instance.reference_point(), APART);
    let mut objective = instance.objective();
    let is_lowest_nearby = objective.value(x) <= objective.value(&nearby);
    Some(match instance.goal {
        Goal::Nash | Goal::Consensus => Kind::Unknown,
        // A constraint may bar the way down that the curvature shows.
        Goal::Optimum if falls || (curves_down && !instance.is_constrained()) => Kind::Saddle,
        Goal::Optimum if curvatures.least > FLAT * curvatures.radius() && is_lowest_nearby => {
            Kind::Minimum
        }
        Goal::Optimum => Kind::Unknown,
    })
}
