//! Sums over the entries of the Jacobian of `φ`, which say how strongly the variables move `u`.
//!
//! A short `u` is taken one coordinate at a time. For a long one, the Jacobian is multiplied by a few
//! vectors of random signs (Hutchinson 1989). That is exact where each coordinate of `φ` reads a
//! variable of its own, and otherwise an estimate, which is all that a scale needs.

use super::group::{Group, SHORT};
use crate::objective::Objective;
use crate::problem::Term;
use crate::random::Stream;
use crate::vector::length_of;

/// The vectors of random signs.
const SAMPLES: usize = 4;

/// The longest move of a difference, as a share of the largest variable.
const LONGEST_MOVE: f64 = 1e-6;

/// For each coordinate `c` of `u`, `Σ_k (∂φ_c/∂x_k)² weights_k`.
pub(super) fn squares_by_row(
    objective: &mut Objective<f64>,
    x: &[f64],
    weights: &[f64],
) -> Vec<f64> {
    let width = objective.posed.aggregate_dim;
    if width > SHORT {
        let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
        return sample_the_rows(objective, x, &roots, |change| change * change);
    }
    let of_row = |c: usize| {
        let row = objective.gradient_of_phi(x, c).iter();
        row.zip(weights).map(|(g, weight)| g * g * weight).sum()
    };
    (0..width).map(of_row).collect()
}

/// For each coordinate `c` of `u`, `Σ_k |∂φ_c/∂x_k| sizes_k`. An estimate of it errs on the low side.
pub(super) fn sizes_by_row(objective: &mut Objective<f64>, x: &[f64], sizes: &[f64]) -> Vec<f64> {
    let width = objective.posed.aggregate_dim;
    if width > SHORT {
        return sample_the_rows(objective, x, sizes, f64::abs);
    }
    let of_row = |c: usize| {
        let row = objective.gradient_of_phi(x, c).iter();
        row.zip(sizes).map(|(g, size)| g.abs() * size).sum()
    };
    (0..width).map(of_row).collect()
}

/// Adds `Σ_c penalties_c (∂φ_c/∂x_k)² / N` to the curvature of each variable `k`.
pub(super) fn add_the_curvature_of_penalties(
    objective: &mut Objective<f64>,
    x: &[f64],
    penalties: &[f64],
    curvatures: &mut [f64],
) {
    let agents = objective.posed.agents() as f64;
    if penalties.len() <= SHORT {
        for (c, penalty) in penalties.iter().enumerate() {
            for (curvature, g) in curvatures.iter_mut().zip(objective.gradient_of_phi(x, c)) {
                *curvature += penalty * g * g / agents;
            }
        }
        return;
    }
    let mut stream = Stream::new(0, "columns of phi");
    for _ in 0..SAMPLES {
        for (s, penalty) in objective.s.iter_mut().zip(penalties.iter().cycle()) {
            *s = stream.sign() * penalty.sqrt();
        }
        let products = objective.terms(Term::Jacobian, x);
        for (curvature, product) in curvatures.iter_mut().zip(products) {
            *curvature += product * product / (agents * SAMPLES as f64);
        }
    }
}

/// For each coordinate of `u`, the sum over the agents of a `measure` of the change of `φ`, when each
/// variable moves by its length to a random side.
fn sample_the_rows(
    objective: &mut Objective<f64>,
    x: &[f64],
    lengths: &[f64],
    measure: impl Fn(f64) -> f64,
) -> Vec<f64> {
    let posed = objective.posed;
    let all = Group::of_all(posed, x);
    let scale = LONGEST_MOVE * length_of(x) / length_of(lengths);
    let phi = objective.terms(Term::Phi, x).to_vec();
    let mut stream = Stream::new(0, "rows of phi");
    let mut sums = vec![0.0; posed.aggregate_dim];
    let mut moved = x.to_vec();
    for _ in 0..SAMPLES {
        for (k, member) in all.members.iter().enumerate() {
            moved[k] = x[k] + member.roomier(stream.sign() * scale * lengths[k]);
        }
        for (k, moved_phi) in objective.terms(Term::Phi, &moved).iter().enumerate() {
            let change = (moved_phi - phi[k]) / scale;
            if change.is_finite() {
                sums[k % posed.aggregate_dim] += measure(change) / SAMPLES as f64;
            }
        }
    }
    sums
}
