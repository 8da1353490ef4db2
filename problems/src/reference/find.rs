//! The one driver, for optima and equilibria, under any constraints and at any time.

use super::check::check;
use super::failure::not_found;
use super::multiplier::{reach_the_bounds, search};
use super::poles::can_move;
use super::scaling::Scaling;
use super::solve::{Answer, accepted, solve};
use super::ties::{Comparison, PUSH, compare, pushed, pushes};
use crate::Result;
use crate::objective::Objective;
use crate::posed::PosedProblem;
use crate::solution::Solution;
use crate::task::Goal;
use crate::vector::length_of;
use crate::words::briefly;

/// A search may end on a saddle, which a push leaves. This many such pushes are followed.
const MAX_ESCAPES: usize = 5;

/// A search from a push has come back if it ends within this share of each variable's size.
const BACK: f64 = 1e-9;

/// So at first it stops at moves of this share.
const HASTY: f64 = 1e-13;

/// Searches from the start of `posed`, at time 0.
pub(crate) fn find(posed: &PosedProblem) -> Result<Solution> {
    let from_the_start = find_from(posed, posed.start.to_vec());
    if from_the_start.as_ref().is_ok_and(Solution::is_definite) {
        return from_the_start;
    }
    // Far out, rounding can hide the way back. So 0 gets a turn too.
    let mut objective = Objective::scalar(posed);
    let mut origin = vec![0.0; posed.start.len()];
    objective.project(&mut origin);
    if origin == *posed.start || !can_move(&mut objective, &posed.start, &origin) {
        return from_the_start;
    }
    // A minimum that costs more than the start is not the one that a descent from there misses.
    let is_a_descent = posed.goal == Goal::Optimum && posed.aggregate_bounds.is_none();
    let cost_at_the_start = objective.value(&posed.start);
    let is_sound =
        |found: &Solution| found.is_definite() && !(is_a_descent && found.cost > cost_at_the_start);
    find_from(posed, origin)
        .ok()
        .filter(is_sound)
        .map_or(from_the_start, Ok)
}

fn find_from(posed: &PosedProblem, start: Vec<f64>) -> Result<Solution> {
    let mut objective = Objective::scalar(posed);
    let mut guess = Solution {
        x: start,
        ..Solution::default()
    };
    if let Some(bounds) = &posed.aggregate_bounds {
        let mut within = guess.x.clone();
        if reach_the_bounds(&mut objective, &mut within, bounds).is_err() {
            // At the start itself, a φ such as x² may be flat.
            let pushes = vec![PUSH * length_of(&within); within.len()];
            within = pushed(&mut objective, &within, &pushes, 1.0);
            reach_the_bounds(&mut objective, &mut within, bounds)?;
        }
        objective.set_multiplier(&guess);
        if can_move(&mut objective, &guess.x, &within) {
            guess.x = within;
        }
    }
    let mut scaling = Scaling::uniform(posed);
    for _ in 0..MAX_ESCAPES {
        let mut answer = solve(&mut objective, &guess, &mut scaling)?;
        match search_from_both_sides(&mut objective, &mut answer, &scaling)? {
            Some(better) => guess = better,
            None => return Ok(answer.solution),
        }
    }
    Err(not_found(
        posed,
        "every search from nearby ended at a lower cost",
    ))
}

/// A `solution` that a problem states, with its cost, if it passes the check at time 0.
pub(crate) fn checked(posed: &PosedProblem, solution: Solution) -> Result<Solution> {
    let mut objective = Objective::scalar(posed);
    let verdict = check(&mut objective, &solution);
    Ok(accepted(&mut objective, Answer { solution, verdict })?.solution)
}

/// The solution of an `iteration`, searched for from that of the one `before`. So it depends on its iteration
/// alone, and where there are several, the path follows one of them.
pub(crate) fn follow(
    posed: &PosedProblem,
    mut before: Solution,
    iteration: u64,
) -> Result<Solution> {
    let mut objective = Objective::scalar(posed);
    objective.go_to(iteration);
    // The sets, and the domain of the cost, may have moved on.
    let settle = |objective: &mut Objective<f64>, x: &mut [f64]| {
        if posed.local.moves() {
            objective.project(x);
        }
    };
    settle(&mut objective, &mut before.x);
    let mut guess = before.clone();
    if !objective.is_defined_at(&guess.x) {
        guess.x = posed.start.to_vec();
        settle(&mut objective, &mut guess.x);
    }
    let answer = solve(&mut objective, &guess, &mut Scaling::uniform(posed));
    answer.map(|answer| answer.solution).map_err(|error| {
        // Bounds that can no longer be met are the likelier cause, and the more useful one.
        let bounds = posed.aggregate_bounds.as_ref();
        let out_of_reach =
            bounds.and_then(|bounds| reach_the_bounds(&mut objective, &mut before.x, bounds).err());
        let time = briefly(objective.time);
        let error = out_of_reach.unwrap_or(error);
        error.about(format_args!("at t = {time}, in iteration {iteration}"))
    })
}

/// Where a push leads, if that is better than `answer`. Otherwise its ties and its spread are filled in.
fn search_from_both_sides(
    objective: &mut Objective<f64>,
    answer: &mut Answer,
    scaling: &Scaling,
) -> Result<Option<Solution>> {
    let Answer { solution, verdict } = answer;
    let pushes = pushes(verdict);
    for side in [1.0, -1.0] {
        objective.set_multiplier(solution);
        let mut other = Solution {
            x: pushed(objective, &solution.x, &pushes, side),
            multiplier: solution.multiplier.clone(),
            ..Solution::default()
        };
        let mut scaling = scaling.clone();
        // An answer that comes straight back needs no check of its own.
        let mut back = other.clone();
        let mut hasty = Scaling {
            negligible: HASTY,
            ..scaling.clone()
        };
        if search(objective, &mut back, &mut hasty).is_ok() {
            let comparison = compare(objective, solution, &back, verdict);
            if matches!(comparison, Comparison::Near(spread) if spread <= BACK) {
                continue;
            }
            if objective.posed.goal == Goal::Optimum {
                other = back;
            }
        }
        let other = solve(objective, &other, &mut scaling)?.solution;
        match compare(objective, solution, &other, verdict) {
            Comparison::Better => return Ok(Some(other)),
            Comparison::Elsewhere => {}
            Comparison::Tied(agents) => solution.tied.extend(agents),
            Comparison::Near(spread) => solution.spread = solution.spread.max(spread),
            Comparison::Stalled(spread) => {
                let why = format!(
                    "searches from nearby stall at other costs, {spread:.0e} of a variable's size apart"
                );
                return Err(not_found(objective.posed, &why));
            }
        }
    }
    solution.tied.sort_unstable();
    solution.tied.dedup();
    Ok(None)
}
