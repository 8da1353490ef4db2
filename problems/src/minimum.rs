//! The reference optimum of a problem that has no closed form, and whether it is the only one.

use crate::linearization::Linearization;
use crate::minimize::{descend, not_found};
use crate::objective::{Objective, free_coordinates};
use crate::posed::PosedProblem;
use crate::random::Stream;
use crate::vector::largest_magnitude;
use crate::words::join_with_and;
use crate::{Error, Result, advice};

/// A least curvature below this share of the greatest cannot be told from zero by differences.
const FLAT_CURVATURE: f64 = 1e-9;

/// A slope below this share of the largest at the start may be rounding, and holds nothing at a bound.
const FLAT_SLOPE: f64 = 1e-10;

/// To look for another minimiser, coordinates are pushed by about this share of the problem's length.
const PUSH: f64 = 1e-2;

/// A coordinate that keeps this share of the push did not come back.
const KEPT_SHARE: f64 = 1e-3;

/// Two costs that differ by less than this share of their size are equal but for rounding.
const SAME_COST: f64 = 1e-11;

/// A message names at most this many agents.
const MAX_NAMED: usize = 10;

/// A local minimiser.
#[derive(Clone)]
pub(crate) struct Minimum {
    pub point: Vec<f64>,
    /// The agents, from 0, whose `x_i` is different at another minimiser nearby.
    tied: Vec<usize>,
}

impl Minimum {
    pub(crate) fn unique(point: Vec<f64>) -> Self {
        Self {
            point,
            tied: Vec::new(),
        }
    }

    /// Searches from the start of `posed`.
    pub(crate) fn find(posed: &PosedProblem) -> Result<Self> {
        let point = descend(posed)?;
        let movable = movable_coordinates(posed, &point);
        if curves_upwards(posed, &point, &movable) {
            return Ok(Self::unique(point));
        }
        let tied = tied_agents(posed, &point, &movable);
        // With no tie, the flat direction may be one that the bounds forbid.
        if tied.is_empty() && !curves_upwards(posed, &point, &free_coordinates(posed, &point)) {
            return Err(not_found(
                "the search ended where the cost is flat or curves downwards in some direction, \
                 so the minimum is missing or not unique",
            ));
        }
        Ok(Self { point, tied })
    }

    /// The minimiser, unless there are others.
    pub(crate) fn only_point(&self) -> Result<&[f64]> {
        if self.tied.is_empty() {
            return Ok(&self.point);
        }
        let who = match self.tied[..] {
            [agent] => format!("agent {} can move", agent + 1),
            _ => format!("agents {} are tied, and can move", listed(&self.tied)),
        };
        let cause = format!(
            "there is no reference optimum, since x* is not unique: \
             {who} at no change in the cost (counting agents from 1)"
        );
        Err(Error::new(cause).remedy(advice::STOP_ON_THE_GAP))
    }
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
    let rounding = FLAT_SLOPE * largest_magnitude(objective.gradient(&posed.start));
    let slopes = objective.gradient(x);
    let is_movable = |k: usize| {
        let is_flat = slopes[k].abs() <= rounding;
        !bounds[k].holds(x[k], if is_flat { 0.0 } else { slopes[k] })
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

/// `1, 2 and 5` for the agents 0, 1 and 4. There must be two or more.
fn listed(agents: &[usize]) -> String {
    let named = agents.iter().take(MAX_NAMED);
    let mut names: Vec<String> = named.map(|agent| (agent + 1).to_string()).collect();
    if agents.len() > MAX_NAMED {
        names.push(format!("{} more", agents.len() - MAX_NAMED));
    }
    join_with_and(names)
}
