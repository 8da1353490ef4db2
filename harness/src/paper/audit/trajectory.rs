//! Short runs, with the four errors that the lemmas bound at each iteration.

use dagt_algos::theory::{Comparison, Theorem};

use super::instances::three_problems;
use crate::{Error, Method, Outcome, Quantity, Result, Setup, Solver, Tuning};

const ITERATIONS: u64 = 40;

/// One momentum near the paper's, and one far larger.
const MOMENTA: [f64; 2] = [0.01, 0.5];

pub(super) struct Trajectory {
    /// The lemmas' inequalities for this run, with `φ` as written.
    pub comparison: Comparison,
    pub tuning: Tuning,
    pub agents: usize,
    /// All of `x` and of `u`, iteration by iteration.
    pub x: Vec<f64>,
    pub u: Vec<f64>,
    /// From iteration 1 on, since they involve the iterate before.
    pub errors: Vec<Errors>,
}

/// The vector `V_k` of the theorems' proofs, and the gap that the corollaries bound.
#[derive(Clone, Copy)]
pub(super) struct Errors {
    /// `‖x_k − x*‖`.
    pub state: f64,
    /// `‖x_k − x_{k−1}‖`.
    difference: f64,
    /// `‖u_k − Ku_k‖`.
    pub u_tracking: f64,
    /// `‖s_k − Ks_k‖`.
    s_tracking: f64,
    /// `F(x_k) − F(x*)`.
    pub objective_gap: f64,
}

impl Errors {
    /// In the order of the lemmas, and of the rows of their matrix.
    pub(super) fn vector(self) -> [f64; 4] {
        [
            self.state,
            self.difference,
            self.u_tracking,
            self.s_tracking,
        ]
    }
}

/// Runs a method on three problems and every seed, with each momentum, at steps that are these
/// multiples of `1/L₁`.
pub(super) fn trajectories(method: &Method, multiples: &[f64]) -> Result<Vec<Trajectory>> {
    let mut all = Vec::new();
    for setup in three_problems(method)? {
        all.extend(trajectories_of(setup, multiples)?);
    }
    Ok(all)
}

fn trajectories_of(mut setup: Setup, multiples: &[f64]) -> Result<Vec<Trajectory>> {
    setup.stop.tolerance = 0.0;
    setup.stop.max_iterations = ITERATIONS;
    setup.record.traces = vec![
        Quantity::X,
        Quantity::U,
        Quantity::UTracking,
        Quantity::STracking,
        Quantity::ObjectiveGap,
    ];
    let solver = Solver::new(setup)?;
    let comparison = Theorem::of(&solver).map_err(Error::new)?.at_scale(1.0);
    let optimum = solver.setup().model.optimum()?;
    let mut tunings = Vec::new();
    for multiple in multiples {
        for momentum in MOMENTA {
            tunings.push(Tuning::new(multiple / comparison.constants.l1, momentum));
        }
    }
    let mut trajectories = Vec::new();
    for (outcome, &tuning) in solver.sweep(&tunings).into_iter().zip(&tunings) {
        let errors = errors_along(&outcome, optimum);
        trajectories.push(Trajectory {
            comparison,
            tuning,
            agents: solver.setup().model.instance().agents(),
            x: outcome.trace(Quantity::X).to_vec(),
            u: outcome.trace(Quantity::U).to_vec(),
            errors,
        });
    }
    Ok(trajectories)
}

fn errors_along(outcome: &Outcome, optimum: &[f64]) -> Vec<Errors> {
    let x: Vec<&[f64]> = outcome.trace(Quantity::X).chunks(optimum.len()).collect();
    let errors_at = |k: usize| Errors {
        state: distance(x[k], optimum),
        difference: distance(x[k], x[k - 1]),
        u_tracking: outcome.trace(Quantity::UTracking)[k],
        s_tracking: outcome.trace(Quantity::STracking)[k],
        objective_gap: outcome.trace(Quantity::ObjectiveGap)[k],
    };
    (1..x.len()).map(errors_at).collect()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    let squares = a.iter().zip(b).map(|(a, b)| (a - b) * (a - b));
    squares.sum::<f64>().sqrt()
}
