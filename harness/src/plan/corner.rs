//! A note on a problem whose optimum is a corner of its bounds.
//!
//! A long step is clipped onto such an optimum, so the iterations say nothing about a method.

use dagt_problems::internal::Goal;

use super::group::Group;
use crate::settings::problem::Corner;
use crate::{Metric, Setup};

/// If the metric needs no optimum, one is searched for only up to this many variables.
const MAX_VARIABLES_TO_SEARCH: usize = 1000;

/// The note, if bounds hold every coordinate of the optimum.
pub(super) fn note(group: &Group, setup: &Setup) -> Option<String> {
    let instance = setup.model.instance();
    // A multiplier must be found first, and a target that moves may leave its corner.
    let is_simple = instance.aggregate_bounds.is_none()
        && instance.time_step.is_none()
        && instance.local.are_boxes()
        && instance.goal != Goal::Consensus;
    let bounds = instance.bounds.as_ref().filter(|_| is_simple)?;
    if !matches!(setup.stop.metric, Metric::Mse | Metric::Gap)
        && bounds.len() > MAX_VARIABLES_TO_SEARCH
    {
        return None;
    }
    let optimum = &instance.solution().ok()?.x;
    if instance
        .objective()
        .free_coordinates(optimum)
        .contains(&true)
    {
        return None;
    }
    let Corner { state, remedy } = group.problem.family.corner(instance, optimum)?;
    Some(format!(
        "{state} at the optimum, so each method can take about one iteration, \
         which compares nothing; {remedy}"
    ))
}
