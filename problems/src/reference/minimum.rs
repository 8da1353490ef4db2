//! The optimum of a plain problem, and whether it is the only one, going by its curvature.

use super::descent::{descend, not_found};
use crate::linearization::Linearization;
use crate::objective::Objective;
use crate::posed::PosedProblem;
use crate::random::Stream;
use crate::solution::Solution;
use crate::vector::largest_magnitude;
use crate::{Error, Result, advice};

/// A least curvature below this share of the greatest cannot be told from zero by differences.
const FLAT_CURVATURE: f64 = 1e-9;

/// A gradient below this share of the largest at the start may be rounding, and holds nothing at a bound.
const FLAT_GRADIENT: f64 = 1e-10;

/// To look for another minimiser, coordinates are pushed by about this share of the problem's length.
pub(super) const PUSH: f64 = 1e-2;

/// A coordinate that keeps this share of the push did not come back.
const KEPT_SHARE: f64 = 1e-3;

/// Two costs that differ by less than this share of their size are equal but for rounding.
pub(super) const SAME_COST: f64 = 1e-11;

/// Searches from the start of `posed`, which must be plain.
pub(super) fn find(posed: &PosedProblem) -> Result<Solution> {
    let point = descend(posed)?;
    let movable = movable_coordinates(posed, &point);
    let mut objective = Objective::scalar(posed);
    let mut tied = Vec::new();
    if !curves_upwards(posed, &point, &movable) {
        tied = tied_agents(posed, &point, &movable);
        // With no tie, the flat direction may be one that the bounds forbid.
        if tied.is_empty() && !curves_upwards(posed, &point, &objective.free_coordinates(&point)) {
            if point == *posed.start {
                let cause = "no reference optimum was found: the start is a stationary point, \
                             at which the cost is flat or curves downwards";
                return Err(Error::new(cause).remedy(advice::START_ELSEWHERE));
            }
            return Err(not_found(
                posed,
                "the search ended where the cost is flat or curves downwards in some direction, \
                 so the minimum is missing or not unique",
            ));
        }
    }
    Ok(Solution {
        cost: objective.value(&point),
        x: point,
        tied,
        ..Solution::default()
    })
}

/// Whether the cost curves upwards at `x` in every direction of the `free` coordinates.
fn curves_upwards(posed: &PosedProblem, x: &[f64], free: &[bool]) -> bool {
    if !free.contains(&true) {
        return true;
    }
    let curvature = Linearization::at(posed, x).hessian_extremes(free);
    curvature.least > FLAT_CURVATURE * curvature.greatest.abs()
}

/// The coordinates that no bound holds at `x` by more than rounding. A tied agent may lie on one.
fn movable_coordinates(posed: &PosedProblem, x: &[f64]) -> Vec<bool> {
    let Some(bounds) = &posed.bounds else {
        return vec![true; x.len()];
    };
    let mut objective = Objective::scalar(posed);
    let rounding = FLAT_GRADIENT * largest_magnitude(objective.gradient(&posed.start));
    let gradient = objective.gradient(x);
    let is_movable = |k: usize| {
        let is_flat = gradient[k].abs() <= rounding;
        !bounds[k].holds(x[k], if is_flat { 0.0 } else { gradient[k] })
    };
    (0..x.len()).map(is_movable).collect()
}

/// Pushes `x` aside and descends again. If that ends at the same cost, the agents that did not come
/// back are tied.
fn tied_agents(posed: &PosedProblem, x: &[f64], movable: &[bool]) -> Vec<usize> {
    let length = largest_magnitude(x).max(largest_magnitude(&posed.start));
    let push = PUSH * if length > 0.0 { length } else { 1.0 };
    let aside = posed.started_at(pushed(posed, x, movable, push));
    let Ok(other) = descend(&aside) else {
        return Vec::new();
    };
    let mut objective = Objective::scalar(posed);
    let cost = objective.value(x);
    let size = cost.abs().max(objective.value(&aside.start).abs());
    if (objective.value(&other) - cost).abs() > SAME_COST * size {
        return Vec::new();
    }
    let has_moved = |k: usize| (other[k] - x[k]).abs() > KEPT_SHARE * push;
    let is_tied = |&agent: &usize| posed.span(agent..agent + 1).any(has_moved);
    (0..posed.agents()).filter(is_tied).collect()
}

/// `x` with each movable coordinate pushed by another amount. One on a bound is pushed inwards, and
/// further than the others, lest their way back carry it onto the bound again.
fn pushed(posed: &PosedProblem, x: &[f64], movable: &[bool], push: f64) -> Vec<f64> {
    let mut stream = Stream::new(0, "ties");
    let mut aside = x.to_vec();
    for k in (0..x.len()).filter(|&k| movable[k]) {
        let share = match posed.bounds.as_ref().map(|bounds| bounds[k]) {
            Some(bound) if x[k] <= bound.lower => stream.uniform(2.0, 3.0),
            Some(bound) if x[k] >= bound.upper => stream.uniform(-3.0, -2.0),
            _ => stream.uniform(-1.0, 1.0),
        };
        aside[k] += share * push;
    }
    aside
}
