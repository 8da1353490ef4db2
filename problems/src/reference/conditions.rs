//! The conditions that a solution must meet, however it was found.

use super::descent::not_found;
use super::scales::{Scales, pushed};
use crate::Result;
use crate::objective::Objective;
use crate::problem::Term;
use crate::solution::Solution;
use crate::vector::dot;

/// A condition may be missed by this share of the problem's size.
pub(super) const MISS: f64 = 1e-10;

/// The pushes by which each agent tries to gain alone.
const DEVIATIONS: [f64; 4] = [1.0, -1.0, 0.1, -0.1];

/// Fails unless `solution` meets the conditions of Karush, Kuhn and Tucker: no agent has a gradient to
/// follow within its set, `u` is within its bounds, and only a bound that is reached has a multiplier.
pub(super) fn check_first_order(
    objective: &mut Objective<f64>,
    solution: &Solution,
    scales: &Scales,
) -> Result<()> {
    let posed = objective.posed;
    objective.set_multiplier(solution);
    let length = scales.typical.length;
    let step = length / scales.typical.gradient;
    let mut misses = vec![objective.projected_step(&solution.x, step) / length];
    for (c, bound) in posed.aggregate_bounds.iter().flatten().enumerate() {
        let miss =
            bound.clamp_gradient(objective.u[c], -solution.multiplier[c] / scales.penalty[c]);
        misses.push(miss.abs() / scales.aggregate[c]);
    }
    let Some(miss) = misses.iter().find(|miss| miss.is_nan() || **miss > MISS) else {
        return Ok(());
    };
    let why = format!(
        "the best point misses the conditions of a solution by {miss:.0e} of the problem's size"
    );
    Err(not_found(posed, &why))
}

/// Whether some agent lowers its own cost, with its multiplier term, by a small move alone. The
/// first-order conditions cannot tell: they hold at the top of a hill too.
pub(super) fn can_gain_alone(
    objective: &mut Objective<f64>,
    solution: &Solution,
    scales: &Scales,
) -> bool {
    let posed = objective.posed;
    let agents = posed.agents() as f64;
    let width = posed.aggregate_dim;
    let x = &solution.x;
    objective.aggregate(x);
    let u = objective.u.clone();
    let phi = objective.terms(Term::Phi, x).to_vec();
    let costs = objective.terms(Term::Cost, x).to_vec();
    let typical_cost = scales.typical.gradient * scales.typical.length / agents;

    DEVIATIONS.into_iter().any(|factor| {
        let aside = pushed(objective, x, scales.typical.length, factor);
        let mut changes = objective.terms(Term::Phi, &aside).to_vec();
        // Each agent sees the u that its own move alone would make.
        for (k, change) in changes.iter_mut().enumerate() {
            *change -= phi[k];
            objective.u[k] = u[k] + *change / agents;
        }
        let new_costs = objective.terms(Term::Cost, &aside);
        changes.chunks(width).enumerate().any(|(agent, change)| {
            let gain = costs[agent] - new_costs[agent] - dot(&solution.multiplier, change);
            gain > MISS * typical_cost.max(costs[agent].abs())
        })
    })
}
