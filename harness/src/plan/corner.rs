//! A note on a problem whose optimum is a corner of its bounds.
//!
//! A long step is clipped onto such an optimum, so the iterations say nothing about a method.

use super::group::Group;
use crate::settings::Value;
use crate::settings::families::{COURNOT, OMEGA1};
use crate::text::significant;
use crate::{Metric, Setup};

/// If the metric needs no optimum, one is searched for only up to this many variables.
const MAX_VARIABLES_TO_SEARCH: usize = 1000;

const CONSEQUENCE: &str = "so each method can take about one iteration, which compares nothing";

/// The note, if bounds hold every coordinate of the optimum.
pub(super) fn note(group: &Group, setup: &Setup) -> Option<String> {
    let instance = setup.model.instance();
    // A price on u must be found first, and a target that moves may leave its corner.
    let is_simple = instance.aggregate_bounds.is_none() && instance.time_step.is_none();
    let bounds = instance.bounds.as_ref().filter(|_| is_simple)?;
    if setup.stop.metric == Metric::Gradient && bounds.len() > MAX_VARIABLES_TO_SEARCH {
        return None;
    }
    let optimum = &instance.solution().ok()?.x;
    let mut objective = instance.objective();
    if objective.free_coordinates(optimum).contains(&true) {
        return None;
    }
    let omega1 = group.points.problem.get(OMEGA1).and_then(Value::real);
    let Some(omega1) = omega1.filter(|_| group.problem.kind == COURNOT) else {
        return Some(format!(
            "every variable is at a bound at the optimum, {CONSEQUENCE}; widen `lower` and `upper`"
        ));
    };

    // Raising ω₁ lowers every slope by as much, and a unit leaves its limit when its slope is 0.
    let mut lower_to: Option<f64> = None;
    let mut raise_to: Option<f64> = None;
    for (&slope, bound) in objective.slope(optimum).iter().zip(bounds) {
        let release = omega1 + slope;
        if bound.lower == bound.upper {
            continue;
        } else if slope < 0.0 {
            lower_to = Some(lower_to.map_or(release, |known| known.max(release)));
        } else {
            raise_to = Some(raise_to.map_or(release, |known| known.min(release)));
        }
    }
    let text = |limit: Option<f64>| limit.map(|omega1| significant(omega1, 6));
    let (limit, remedy) = match (text(lower_to), text(raise_to)) {
        (Some(low), None) => ("its upper limit", format!("lower `omega1` below {low}")),
        (None, Some(high)) => ("its lower limit", format!("raise `omega1` above {high}")),
        (Some(low), Some(high)) => (
            "a limit",
            format!("set `omega1` below {low} or above {high}"),
        ),
        (None, None) => return None,
    };
    Some(format!(
        "every unit is at {limit} at the optimum, {CONSEQUENCE}; {remedy}, \
         or use `kind = \"dispatch\"`, in which the units meet a demand"
    ))
}
