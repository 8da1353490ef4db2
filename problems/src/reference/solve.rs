//! One search for a solution. Bounds on `u` are met by the augmented Lagrangian method (Hestenes
//! 1969; Powell 1969): descend with a penalty on the violation, update the multiplier, and repeat.

use super::conditions::MISS;
use super::descent::{Algorithm, descend_from, not_found};
use super::scales::{Scales, pushed};
use crate::bound::Bound;
use crate::objective::{Objective, PenaltyTerm};
use crate::solution::Solution;
use crate::task::Goal;
use crate::vector::norm;
use crate::words::briefly;
use crate::{Error, Result};

/// The multiplier is renewed at most this often.
const MAX_ROUNDS: usize = 60;

/// A multiplier whose change stands for less than this share of `u` has settled.
const SETTLED: f64 = 1e-14;

/// Below this share, a change that no longer falls is rounding.
const NEARLY_SETTLED: f64 = 1e-11;

/// Unless the change falls to this share in a round, the penalties grow by this factor.
const QUICK_FALL: f64 = 0.25;
const PENALTY_GROWTH: f64 = 8.0;

/// They grow at most this often, since each time makes the descent slower.
const MAX_GROWTHS: usize = 7;

/// Searches from the point and the multiplier of `guess`, at the time of `objective`.
pub(super) fn solve(
    objective: &mut Objective<f64>,
    guess: &Solution,
    scales: &Scales,
) -> Result<Solution> {
    let mut solution = guess.clone();
    match &objective.posed.aggregate_bounds {
        None => solution.x = settle(objective, &guess.x, scales)?,
        Some(bounds) => find_the_multiplier(objective, bounds, &mut solution, scales)?,
    }
    solution.cost = objective.value(&solution.x);
    Ok(solution)
}

/// Most games are near enough to a minimisation for momentum, which is far quicker.
fn settle(objective: &mut Objective<f64>, start: &[f64], scales: &Scales) -> Result<Vec<f64>> {
    match descend_from(objective, start, scales.typical, Algorithm::Momentum) {
        Err(_) if objective.posed.goal == Goal::Nash => {
            descend_from(objective, start, scales.typical, Algorithm::Extragradient)
        }
        ended => ended,
    }
}

fn find_the_multiplier(
    objective: &mut Objective<f64>,
    bounds: &[Bound],
    solution: &mut Solution,
    scales: &Scales,
) -> Result<()> {
    solution.multiplier.resize(bounds.len(), 0.0);
    let mut penalty = scales.penalty.clone();
    let mut growths = 0;
    let mut last_change = f64::INFINITY;
    for _ in 0..MAX_ROUNDS {
        objective.penalty_term = PenaltyTerm::Augmented {
            multiplier: solution.multiplier.clone(),
            penalty: penalty.clone(),
        };
        solution.x = settle(objective, &solution.x, scales)?;
        solution.reach = solution.reach.max(norm(&solution.x));
        objective.aggregate(&solution.x);
        let mut change: f64 = 0.0;
        for (c, multiplier) in solution.multiplier.iter_mut().enumerate() {
            let new_multiplier = objective.penalty_term_on(c, bounds[c]);
            change =
                change.max((new_multiplier - *multiplier).abs() / penalty[c] / scales.aggregate[c]);
            *multiplier = new_multiplier;
        }
        let is_rounding = change <= NEARLY_SETTLED && change >= last_change;
        if change <= SETTLED || is_rounding {
            return Ok(());
        }
        if change > NEARLY_SETTLED.max(QUICK_FALL * last_change) && growths < MAX_GROWTHS {
            growths += 1;
            for weight in &mut penalty {
                *weight *= PENALTY_GROWTH;
            }
        }
        last_change = change;
    }
    // It may be near enough all the same, which the conditions will show.
    if last_change <= MISS {
        return Ok(());
    }
    let why = "the multiplier of the bounds on u did not settle";
    Err(not_found(objective.posed, why))
}

/// A point of the agents' sets near `start` whose `u` is within its bounds, if it has any.
pub(super) fn feasible_point(
    objective: &mut Objective<f64>,
    start: &[f64],
    scales: &Scales,
) -> Result<Vec<f64>> {
    let posed = objective.posed;
    let Some(bounds) = &posed.aggregate_bounds else {
        return Ok(start.to_vec());
    };
    let refusal = |why: String| {
        Error::new(format!("the bounds on u cannot be met: {why}")).remedy(
            "widen them, or the agents' sets; if `phi` is not linear, another `x0` may reach them",
        )
    };
    objective.penalty_term = PenaltyTerm::Feasibility {
        penalty: scales.penalty.clone(),
    };
    // At the start itself, a φ such as x² may be flat.
    let aside = pushed(objective, start, scales.typical.length, 1.0);
    let Ok(nearest) = descend_from(objective, &aside, scales.typical, Algorithm::Momentum) else {
        return Err(refusal("no x was found that reaches them".to_owned()));
    };
    objective.aggregate(&nearest);
    let u = &objective.u;
    let miss = |c: usize| (u[c] - bounds[c].project(u[c])).abs() / scales.aggregate[c];
    let worst = (0..bounds.len()).max_by(|&a, &b| miss(a).total_cmp(&miss(b)));
    let Some(c) = worst.filter(|&c| miss(c) > MISS) else {
        return Ok(nearest);
    };
    let name = match bounds.len() {
        1 => "u".to_owned(),
        _ => format!("u{}", c + 1),
    };
    Err(refusal(format!(
        "where the agents come nearest to them, {name} is {} and its bound is {}",
        briefly(u[c]),
        briefly(bounds[c].project(u[c]))
    )))
}
