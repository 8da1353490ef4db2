//! Bounds on `u` are met by the augmented Lagrangian method (Hestenes 1969; Powell 1969): descend with
//! a penalty on the violation, update the multiplier, and repeat.

use super::descent::{Ending, descend};
use super::scaling::{LEAST_SIZE, Scaling};
use crate::bound::Bound;
use crate::objective::{Objective, PenaltyTerm};
use crate::problem::Term;
use crate::solution::Solution;
use crate::words::briefly;
use crate::{Error, Result};

/// The multiplier is renewed at most this often.
const MAX_UPDATES: usize = 60;

/// A multiplier whose change stands for less than this share of `u` has settled.
const SETTLED: f64 = 1e-15;

/// Below this share, a change that no longer falls is rounding.
const NEARLY_SETTLED: f64 = 1e-11;

/// At first a penalty curves this many times as much as the costs do.
const FIRST_STIFFNESS: f64 = 8.0;

/// Unless the change falls to this share in an update, the penalty grows by this factor.
const QUICK_FALL: f64 = 0.25;
const PENALTY_GROWTH: f64 = 8.0;

/// It grows no stiffer than this, since it magnifies the rounding of `u` and slows the descent.
const MAX_STIFFNESS: f64 = 1e7;

/// The bounds are out of reach if the nearest `u` misses them by this share of its size, and by more
/// than the other, which may be the rounding of a `φ` that is 0.
const OUT_OF_REACH: f64 = 1e-9;
const LEAST_MISS: f64 = 1e-14;

/// One search from the point and the multiplier of `solution`, at the time of `objective`.
pub(super) fn search(
    objective: &mut Objective<f64>,
    solution: &mut Solution,
    scaling: &mut Scaling,
) -> Result<Ending> {
    let Some(bounds) = &objective.posed.aggregate_bounds else {
        return descend(objective, &mut solution.x, scaling);
    };
    solution.multiplier.resize(bounds.len(), 0.0);
    objective.set_multiplier(solution);
    scaling.stiffness = vec![FIRST_STIFFNESS; bounds.len()];
    scaling.measure(objective, &solution.x);
    let mut last_changes = vec![f64::INFINITY; bounds.len()];
    let mut least_changes = last_changes.clone();
    for _ in 0..MAX_UPDATES {
        if descend(objective, &mut solution.x, scaling)? == Ending::OutOfIterations {
            return Ok(Ending::OutOfIterations);
        }
        let sizes = sizes_of_u(objective, &solution.x);
        let mut has_settled = true;
        for (c, multiplier) in solution.multiplier.iter_mut().enumerate() {
            let updated = objective.penalty_term_on(c, bounds[c]);
            let penalty = &mut objective.penalty_term.penalty;
            let change = (updated - *multiplier).abs() / penalty[c];
            let is_small = change <= NEARLY_SETTLED * sizes[c];
            has_settled &= change <= SETTLED * sizes[c] || (is_small && change >= least_changes[c]);
            let is_slow = !is_small && change > QUICK_FALL * last_changes[c];
            if is_slow && scaling.stiffness[c] < MAX_STIFFNESS {
                scaling.stiffness[c] *= PENALTY_GROWTH;
                penalty[c] *= PENALTY_GROWTH;
            }
            // A bound that has only just come into play has not been slow.
            last_changes[c] = if is_small { f64::INFINITY } else { change };
            least_changes[c] = least_changes[c].min(change);
            *multiplier = updated;
        }
        if has_settled {
            break;
        }
        objective
            .penalty_term
            .multiplier
            .clone_from(&solution.multiplier);
    }
    Ok(Ending::Settled)
}

/// For each coordinate of `u`, the mean size of the agents' parts of it. It also sets `u`.
fn sizes_of_u(objective: &mut Objective<f64>, x: &[f64]) -> Vec<f64> {
    let posed = objective.posed;
    objective.aggregate(x);
    let mut sizes = vec![LEAST_SIZE; posed.aggregate_dim];
    for row in objective.terms(Term::Phi, x).chunks(posed.aggregate_dim) {
        for (size, phi) in sizes.iter_mut().zip(row) {
            *size += phi.abs() / posed.agents() as f64;
        }
    }
    sizes
}

/// Moves `x` within the agents' sets until `u` is within its `bounds`, or fails if it cannot.
pub(super) fn reach_the_bounds(
    objective: &mut Objective<f64>,
    x: &mut Vec<f64>,
    bounds: &[Bound],
) -> Result<()> {
    let refusal = |why: String| {
        Error::new(format!("the bounds on u cannot be met: {why}")).remedy(
            "widen them, or the agents' sets; if `phi` is not linear, another `x0` may reach them",
        )
    };
    let mut scaling = Scaling::uniform(objective.posed);
    let mut last_miss = f64::INFINITY;
    objective.penalty_term = PenaltyTerm {
        multiplier: Vec::new(),
        penalty: vec![1.0; bounds.len()],
        stands_alone: true,
    };
    scaling.stiffness = vec![FIRST_STIFFNESS; bounds.len()];
    loop {
        if last_miss.is_finite() {
            scaling.sizes = Some(vec![LEAST_SIZE; x.len()]);
            scaling.measure(objective, x);
        }
        if descend(objective, x, &mut scaling).is_err() {
            return Err(refusal("no x was found that reaches them".to_owned()));
        }
        let sizes = sizes_of_u(objective, x);
        let u = &objective.u;
        let miss = |c: usize| (u[c] - bounds[c].project(u[c])).abs();
        let is_missed = |&c: &usize| miss(c) > LEAST_MISS.max(OUT_OF_REACH * sizes[c]);
        let missed = (0..bounds.len()).filter(is_missed);
        let Some(c) = missed.max_by(|&a, &b| miss(a).total_cmp(&miss(b))) else {
            return Ok(());
        };
        if miss(c) < 0.5 * last_miss {
            last_miss = miss(c);
            continue;
        }
        let name = match bounds.len() {
            1 => "u".to_owned(),
            _ => format!("u{}", c + 1),
        };
        return Err(refusal(format!(
            "where the agents come nearest to them, {name} is {} and its bound is {}",
            briefly(u[c]),
            briefly(bounds[c].project(u[c]))
        )));
    }
}
