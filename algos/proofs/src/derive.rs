//! A class that holds one quadratic problem, and an interval that holds the spectrum of one graph.
//!
//! Eigenvalues come from a dense solver, whose error is known. Each is moved outwards by more than that.

use faer::{Mat, Side};

use crate::class::{Bound, Class};
use crate::rounding::{down, nearest, up, up_below_one};

/// For each row of a matrix, the share of its norm that is allowed for the error of an eigenvalue.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// The curvature of F is found for up to this many variables in all.
const MAX_VARIABLES: usize = 1500;

/// The matrices of an agent whose cost is quadratic and whose φ is affine, each column by column.
#[derive(Clone, Debug, Default)]
pub struct QuadraticAgent {
    /// ∂∇₁f/∂x.
    pub xx: Vec<f64>,
    /// ∂∇₂f/∂x.
    pub ux: Vec<f64>,
    /// ∂∇₂f/∂u.
    pub uu: Vec<f64>,
    /// ∂φ/∂x.
    pub phi: Vec<f64>,
}

impl QuadraticAgent {
    fn x_dim(&self) -> usize {
        self.xx.len().isqrt()
    }

    fn u_dim(&self) -> usize {
        self.uu.len().isqrt()
    }
}

impl Class {
    /// The class of these `agents`, with no sets. Their numbers must be finite.
    pub fn holding(agents: &[QuadraticAgent], spectrum: [f64; 2]) -> Self {
        let rows = agents[0].u_dim();
        let of_all =
            |each: &dyn Fn(&QuadraticAgent) -> [f64; 2]| spanning(agents.iter().flat_map(each));
        let in_x = of_all(&|agent| extremes(&matrix(&agent.xx, agent.x_dim())));
        let in_u = of_all(&|agent| extremes(&matrix(&agent.uu, rows)));
        let greatest_norm = |each: &dyn Fn(&QuadraticAgent) -> Mat<f64>| {
            up(agents
                .iter()
                .map(|agent| norm(&each(agent)))
                .fold(0.0, f64::max))
        };

        let multiple = agents[0].phi[0];
        let is_square = agents.iter().all(|agent| agent.x_dim() == rows);
        let is_common =
            is_square && greatest_norm(&|agent| less(&agent.phi, rows, multiple)) == 0.0;
        let phi_norm = (!is_common).then(|| greatest_norm(&|agent| matrix(&agent.phi, rows)));
        let diagonal =
            |agent: &QuadraticAgent| spanning(agent.ux.iter().copied().step_by(rows + 1));
        let coupling = match of_all(&diagonal) {
            _ if !is_common => 0.0,
            [least, greatest] if least == greatest => least,
            [least, greatest] => nearest(least.midpoint(greatest), 5),
        };

        // The rest of the coupling obeys 2 |uᵀB x| ≤ ‖B‖ (h‖x‖² + ‖u‖²/h), and u is about h times x.
        let rest = greatest_norm(&|agent| less(&agent.ux, rows, coupling));
        let h = Some(phi_norm.unwrap_or(multiple.abs()))
            .filter(|&h| h > 0.0)
            .unwrap_or(1.0);
        let in_x = widened(in_x, rest * h);
        let in_u = widened(in_u, rest / h);
        let bound = |end: usize| -> Bound { [[in_x[end], coupling], [coupling, in_u[end]]] };
        Self {
            hessian_lower: bound(0),
            hessian_upper: bound(1),
            phi: is_common.then_some(multiple),
            phi_norm,
            // That inequality may lose the convexity that F has.
            curvature: (rest > 0.0).then(|| curvature_of_f(agents)).flatten(),
            sets: false,
            nonsmooth: false,
            spectrum,
        }
    }
}

/// An interval for the eigenvalues of a symmetric matrix of weights, other than its greatest.
pub fn spectrum_of(agents: usize, entries: impl Iterator<Item = (usize, usize, f64)>) -> [f64; 2] {
    let mut weights = Mat::zeros(agents, agents);
    entries.for_each(|(row, column, weight)| weights[(row, column)] = weight);
    let mut values = eigenvalues(&weights);
    values.pop();
    let [least, greatest] = spanning(values.into_iter());
    let error = ROUNDING * agents as f64;
    [
        (0.0 - up_below_one(error - least)).max(-1.0),
        up_below_one(greatest + error),
    ]
}

fn matrix(columns: &[f64], rows: usize) -> Mat<f64> {
    less(columns, rows, 0.0)
}

/// The matrix, less a `multiple` of the identity.
fn less(columns: &[f64], rows: usize, multiple: f64) -> Mat<f64> {
    let entry = |i: usize, j: usize| columns[j * rows + i] - if i == j { multiple } else { 0.0 };
    Mat::from_fn(rows, columns.len() / rows, entry)
}

fn spanning(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[least, greatest]: [f64; 2], value: f64| [least.min(value), greatest.max(value)];
    values.fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

/// In short decimals, unless it is one number.
fn widened([least, greatest]: [f64; 2], by: f64) -> [f64; 2] {
    match by == 0.0 {
        true if least == greatest => [least, greatest],
        true => [down(least), up(greatest)],
        false => {
            let by = by + ROUNDING * (by + least.abs() + greatest.abs());
            [down(least - by), up(greatest + by)]
        }
    }
}

fn diagonal_of(matrix: &Mat<f64>) -> Option<impl Iterator<Item = f64>> {
    let is_diagonal =
        (0..matrix.ncols()).all(|j| (0..matrix.nrows()).all(|i| i == j || matrix[(i, j)] == 0.0));
    is_diagonal.then(|| (0..matrix.nrows().min(matrix.ncols())).map(|i| matrix[(i, i)]))
}

/// In order. Should the solver fail, the ends are infinite, and so no class results.
fn eigenvalues(symmetric: &Mat<f64>) -> Vec<f64> {
    let unbounded = |_| vec![f64::NEG_INFINITY, f64::INFINITY, f64::INFINITY];
    symmetric
        .self_adjoint_eigenvalues(Side::Lower)
        .unwrap_or_else(unbounded)
}

/// Bounds on the eigenvalues of a symmetric matrix.
fn extremes(symmetric: &Mat<f64>) -> [f64; 2] {
    if let Some(diagonal) = diagonal_of(symmetric) {
        return spanning(diagonal);
    }
    let [least, greatest] = spanning(eigenvalues(symmetric).into_iter());
    let error = ROUNDING * symmetric.nrows() as f64 * least.abs().max(greatest.abs());
    [least - error, greatest + error]
}

/// A bound on the greatest singular value.
fn norm(matrix: &Mat<f64>) -> f64 {
    if let Some(diagonal) = diagonal_of(matrix) {
        return diagonal.map(f64::abs).fold(0.0, f64::max);
    }
    let [_, greatest] = extremes(&(matrix * matrix.transpose()));
    greatest.sqrt() * (1.0 + ROUNDING * (matrix.nrows() * matrix.ncols()) as f64)
}

/// The ends of the spectrum of F's Hessian, unless that is large, or not positive definite.
fn curvature_of_f(agents: &[QuadraticAgent]) -> Option<[f64; 2]> {
    let variables: usize = agents.iter().map(QuadraticAgent::x_dim).sum();
    if variables > MAX_VARIABLES {
        return None;
    }
    let rows = agents[0].u_dim();
    let side_by_side = |part: fn(&QuadraticAgent) -> &Vec<f64>| {
        let columns: Vec<f64> = agents.iter().flat_map(part).copied().collect();
        matrix(&columns, rows)
    };
    let aggregate = side_by_side(|agent| &agent.phi) / agents.len() as f64;
    let coupling = side_by_side(|agent| &agent.ux).transpose() * &aggregate;
    let in_u = agents
        .iter()
        .fold(Mat::zeros(rows, rows), |sum: Mat<f64>, agent| {
            sum + matrix(&agent.uu, rows)
        });
    let mut hessian = aggregate.transpose() * in_u * &aggregate + coupling.transpose() + &coupling;
    // The terms may cancel, so their own size counts in the error.
    let error =
        ROUNDING * (variables + rows) as f64 * (hessian.norm_l2() + 4.0 * coupling.norm_l2());
    let mut first = 0;
    for agent in agents {
        let size = agent.x_dim();
        for (place, entry) in agent.xx.iter().enumerate() {
            hessian[(first + place % size, first + place / size)] += entry;
        }
        first += size;
    }
    let [least, greatest] = extremes(&hessian);
    (least > error).then(|| [down(least - error), up(greatest + error)])
}
