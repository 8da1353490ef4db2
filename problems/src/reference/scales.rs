//! The sizes that are typical of a problem, which may have any units.

use super::descent::Typical;
use super::minimum::PUSH;
use crate::objective::{Objective, PenaltyTerm};
use crate::problem::Term;
use crate::random::Stream;
use crate::solution::Solution;
use crate::vector::{distance, dot, norm};

#[derive(Clone)]
pub(super) struct Scales {
    pub typical: Typical,
    /// If `u` has bounds, the size of each of its coordinates.
    pub aggregate: Vec<f64>,
    /// And for each, a penalty that curves about as much as the costs do.
    pub penalty: Vec<f64>,
}

impl Scales {
    /// The scales at the point of `near`, and at the time of `objective`. It is left with no penalty term.
    pub(super) fn at(objective: &mut Objective<f64>, near: &Solution) -> Self {
        let posed = objective.posed;
        let x = &near.x;
        objective.penalty_term = PenaltyTerm::Fixed(Vec::new());
        let mut length = norm(x).max(norm(&posed.start)).max(near.reach);
        if length == 0.0 {
            length = 1.0;
        }
        // At a stationary point the gradients vanish, so the curvature must stand in for them.
        let aside = pushed(objective, x, length, 1.0);
        let here = objective.lagrangian_gradient(x).to_vec();
        let curvature =
            distance(objective.lagrangian_gradient(&aside), &here) / distance(&aside, x);
        let mut gradient = norm(&here);
        if curvature.is_finite() {
            gradient = gradient.max(curvature * length);
        }
        if !gradient.is_normal() {
            gradient = length;
        }

        let mut scales = Self {
            typical: Typical { length, gradient },
            aggregate: Vec::new(),
            penalty: Vec::new(),
        };
        objective.aggregate(x);
        let agents = posed.agents() as f64;
        for c in 0..posed.aggregate_bounds.as_ref().map_or(0, Vec::len) {
            let response = response(objective, &aside, c);
            let reach = (response / agents).sqrt() * length;
            scales.aggregate.push(reach.max(objective.u[c].abs()));
            scales.penalty.push(gradient / length / response);
        }
        scales
    }
}

/// The mean square of the agents' gradients of coordinate `c` of `φ`, or 1 if it has none.
fn response(objective: &mut Objective<f64>, x: &[f64], c: usize) -> f64 {
    let posed = objective.posed;
    objective.s.fill(0.0);
    for s in objective.s[c..].iter_mut().step_by(posed.aggregate_dim) {
        *s = 1.0;
    }
    let gradients = objective.terms(Term::Jacobian, x);
    let response = dot(gradients, gradients) / posed.agents() as f64;
    if response.is_normal() { response } else { 1.0 }
}

/// A point of the agents' sets near `x`. The push is always the same, times `factor`. It goes only
/// halfway to the edge of a set, where a cost such as `log(x)` has no value.
pub(super) fn pushed(objective: &Objective<f64>, x: &[f64], length: f64, factor: f64) -> Vec<f64> {
    let mut stream = Stream::new(0, "push");
    let reach = 2.0 * factor * PUSH * length / (x.len() as f64).sqrt();
    let mut aside: Vec<f64> = x.iter().map(|x| x + reach * stream.normal()).collect();
    objective.posed.project(&mut aside, &mut Vec::new());
    for (aside, x) in aside.iter_mut().zip(x) {
        *aside = 0.5 * (*aside + x);
    }
    aside
}
