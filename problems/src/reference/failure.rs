//! The error for a problem that has no reference solution.

use crate::posed::PosedProblem;
use crate::task::Goal;
use crate::{Error, advice};

pub(super) fn not_found(posed: &PosedProblem, why: &str) -> Error {
    let sought = match posed.goal {
        Goal::Optimum | Goal::Consensus => "optimum",
        Goal::Nash => "equilibrium",
    };
    let error = Error::new(format!("no reference {sought} was found: {why}"));
    match posed.aggregate_bounds {
        // Every metric needs the multiplier of those bounds.
        Some(_) => error.remedy(
            "try another `x0`, or make the cost smooth and strongly convex, or widen the bounds on u",
        ),
        None => error.remedy(advice::STOP_ON_THE_GRADIENT),
    }
}

/// `x2 of agent 3 (counting from 1)`, for a place in the flat `x`.
pub(super) fn variable_name(posed: &PosedProblem, place: usize) -> String {
    let agent = posed.agent_of(place);
    let span = posed.span(agent..agent + 1);
    let name = match span.len() {
        1 => "x".to_owned(),
        _ => format!("x{}", place - span.start + 1),
    };
    format!("{name} of agent {} (counting from 1)", agent + 1)
}
