//! The solution of any problem, confirmed by searching again from both sides of it.
//!
//! If both searches come back to it, it is isolated, and good to as many digits as they share.

use super::conditions::{can_gain_alone, check_first_order};
use super::descent::not_found;
use super::minimum::{self, SAME_COST};
use super::scales::{Scales, pushed};
use super::solve::{feasible_point, solve};
use crate::Result;
use crate::objective::Objective;
use crate::posed::PosedProblem;
use crate::solution::Solution;
use crate::task::Goal;
use crate::vector::{all_finite, largest_magnitude};

/// Two searches have ended at different points if a coordinate differs by this share of the largest.
const APART: f64 = 1e-6;

/// A search may end on a saddle, which a push leaves. This many such pushes are followed.
const MAX_ESCAPES: usize = 5;

/// Searches from the start of `posed`, at time 0.
pub(crate) fn find(posed: &PosedProblem) -> Result<Solution> {
    if posed.is_plain() {
        return minimum::find(posed);
    }
    let mut objective = Objective::scalar(posed);
    let mut solution = Solution {
        x: posed.start.to_vec(),
        ..Solution::default()
    };
    let scales = Scales::at(&mut objective, &solution);
    solution.x = feasible_point(&mut objective, &posed.start, &scales)?;
    // The sizes at a start may be far from those at the solution, as where φ is flat at first.
    for _ in 0..2 {
        let scales = Scales::at(&mut objective, &solution);
        solution = solve(&mut objective, &solution, &scales)?;
    }
    for _ in 0..MAX_ESCAPES {
        match better_nearby(&mut objective, &mut solution)? {
            Some(better) => solution = better,
            None => return checked(posed, solution),
        }
    }
    let why = "every search ended where some agent could still gain";
    Err(not_found(posed, why))
}

/// `solution` with its cost, if it meets the first-order conditions at time 0.
pub(crate) fn checked(posed: &PosedProblem, mut solution: Solution) -> Result<Solution> {
    let mut objective = Objective::scalar(posed);
    let scales = Scales::at(&mut objective, &solution);
    check_first_order(&mut objective, &solution, &scales)?;
    solution.cost = objective.value(&solution.x);
    Ok(solution)
}

/// Where a push leads, if `solution` proves to be none. Otherwise its ties and its spread are filled in.
fn better_nearby(
    objective: &mut Objective<f64>,
    solution: &mut Solution,
) -> Result<Option<Solution>> {
    let posed = objective.posed;
    let scales = Scales::at(objective, solution);
    let is_unsettled = posed.goal == Goal::Nash && can_gain_alone(objective, solution, &scales);
    let mut tied = Vec::new();
    let mut spread = 0.0;
    for side in [1.0, -1.0] {
        let aside = Solution {
            x: pushed(objective, &solution.x, scales.typical.length, side),
            ..solution.clone()
        };
        let cost_aside = objective.value(&aside.x);
        if !cost_aside.is_finite() || !all_finite(objective.lagrangian_gradient(&aside.x)) {
            continue;
        }
        let other = solve(objective, &aside, &scales)?;
        if is_unsettled {
            return Ok(Some(other));
        }
        let typical_coordinate = scales.typical.length / (aside.x.len() as f64).sqrt();
        let size = largest_magnitude(&solution.x).max(typical_coordinate);
        let miss = |k: usize| (other.x[k] - solution.x[k]).abs() / size;
        let differs = |k: usize| miss(k) > APART;
        let has_moved = |&agent: &usize| posed.span(agent..agent + 1).any(differs);
        let moved: Vec<usize> = (0..posed.agents()).filter(has_moved).collect();
        if moved.is_empty() {
            spread = (0..other.x.len()).map(miss).fold(spread, f64::max);
        }

        let typical_cost = scales.typical.gradient * scales.typical.length;
        let rounding = SAME_COST * solution.cost.abs().max(typical_cost);
        if posed.goal == Goal::Nash || (other.cost - solution.cost).abs() <= rounding {
            tied.extend(moved);
        } else if other.cost < solution.cost && !moved.is_empty() {
            return Ok(Some(other));
        }
    }
    tied.sort_unstable();
    tied.dedup();
    solution.tied = tied;
    solution.spread = spread;
    Ok(None)
}
