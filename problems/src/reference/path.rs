//! The solutions of a problem that moves.
//!
//! Each is searched for from the one before. So it depends on its iteration alone, and where there
//! are several, the path follows one of them.

use std::sync::Arc;

use super::conditions::check_first_order;
use super::scales::Scales;
use super::solve::{feasible_point, solve};
use crate::Result;
use crate::objective::Objective;
use crate::posed::PosedProblem;
use crate::solution::Solution;
use crate::words::briefly;

/// Adds to `path`, which has the solution at iteration 0, until it has that at `last`.
pub(crate) fn extend_path(
    posed: &PosedProblem,
    path: &mut Vec<Arc<Solution>>,
    last: u64,
) -> Result<()> {
    let mut objective = Objective::scalar(posed);
    for iteration in path.len() as u64..=last {
        objective.go_to(iteration);
        let next = follow(&mut objective, &path[path.len() - 1]).map_err(|error| {
            let time = briefly(objective.time);
            error.about(format_args!("at t = {time}, in iteration {iteration}"))
        })?;
        path.push(Arc::new(next));
    }
    Ok(())
}

fn follow(objective: &mut Objective<f64>, before: &Solution) -> Result<Solution> {
    let scales = Scales::at(objective, before);
    let solution = solve(objective, before, &scales).or_else(|error| {
        // Bounds that can no longer be met are the likelier cause, and the more useful one.
        feasible_point(objective, &before.x, &scales).and(Err(error))
    })?;
    let scales = Scales::at(objective, &solution);
    check_first_order(objective, &solution, &scales)?;
    Ok(solution)
}
