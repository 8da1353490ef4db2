//! The spectrum of a symmetric mixing matrix, for graphs far too large for a dense solver.
//!
//! Lanczos iteration is quick when the graph mixes well. When it mixes badly the graph is long and
//! thin, so its matrix has a narrow band, and Lanczos on the factorised inverse is quick instead.

use super::cholesky::Cholesky;
use super::graph::Graph;
use super::matrix::Matrix;
use crate::spectrum::{EXACT, Extremes, Wanted, lanczos};

/// Up to this many agents, plain Lanczos can afford to run to completion.
const SMALL: usize = 400;

/// The most steps of plain Lanczos, each of which is one round of mixing.
const MAX_PLAIN_STEPS: usize = 5_000;

/// The most steps on an inverse. Each is dearer, but inversion spreads out the eigenvalues near
/// the shift, so fewer are needed.
const MAX_INVERSE_STEPS: usize = 600;

/// How far outside Gershgorin's bounds a shift lies. An eigenvalue can be on a bound, as that of
/// agreement is, and the shifted matrix must stay definite through rounding.
const SHIFT_MARGIN: f64 = 1e-10;

/// The extreme eigenvalues of `A` on the vectors that sum to zero.
pub(super) fn spectrum(matrix: &Matrix) -> Extremes {
    let n = matrix.graph.nodes();
    if let Some(shared) = matrix.complete_weight() {
        // A = (1 − N a) I + a 11ᵀ, and a single agent has nobody to disagree with.
        let value = if n == 1 { 0.0 } else { 1.0 - shared * n as f64 };
        return Extremes {
            least: value,
            greatest: value,
        };
    }
    if n > SMALL
        && let Some(ends) = by_inversion(matrix)
    {
        return ends;
    }
    let multiply = |v: &[f64], out: &mut [f64]| matrix.multiply(v, out);
    lanczos(
        n,
        MAX_PLAIN_STEPS,
        EXACT,
        remove_mean,
        multiply,
        Wanted::BothEnds,
    )
}

fn remove_mean(v: &mut [f64]) {
    let mean = v.iter().sum::<f64>() / v.len() as f64;
    for value in v {
        *value -= mean;
    }
}

/// Finds each end of the spectrum from a shift just beyond it. `None` if the band is too wide.
fn by_inversion(matrix: &Matrix) -> Option<Extremes> {
    let order = narrow_order(&matrix.graph)?;
    let bounds = gershgorin_bounds(matrix);
    let above = bounds.greatest + SHIFT_MARGIN;
    let below = bounds.least - SHIFT_MARGIN;
    Some(Extremes {
        greatest: above - distance_to_spectrum(matrix, &order, above, 1.0)?,
        least: below + distance_to_spectrum(matrix, &order, below, -1.0)?,
    })
}

/// An order of the agents that keeps neighbours close: breadth first from a far node, and then
/// reversed (Cuthill and McKee 1969).
fn narrow_order(graph: &Graph) -> Option<Vec<usize>> {
    let far_node = *graph.search(0).order.last()?;
    let mut order = graph.search(far_node).order;
    order.reverse();
    Some(order)
}

/// Every eigenvalue lies within `Σ_{j≠i} |a_ij|` of some `a_ii`.
fn gershgorin_bounds(matrix: &Matrix) -> Extremes {
    let mut least = f64::MAX;
    let mut greatest = f64::MIN;
    for (i, self_weight) in matrix.self_weights.iter().enumerate() {
        let radius: f64 = matrix.heard(i).map(|(_, weight)| weight.abs()).sum();
        least = least.min(self_weight - radius);
        greatest = greatest.max(self_weight + radius);
    }
    Extremes { least, greatest }
}

/// The distance from `shift` to the nearest eigenvalue: one over the greatest eigenvalue of the
/// inverse. `sign` is 1 for a shift above the spectrum, and −1 for one below it.
fn distance_to_spectrum(matrix: &Matrix, order: &[usize], shift: f64, sign: f64) -> Option<f64> {
    let factor = Cholesky::new(matrix, order, shift, sign)?;
    let solve = |v: &[f64], out: &mut [f64]| {
        out.copy_from_slice(v);
        factor.solve(out);
    };
    let n = order.len();
    let inverse = lanczos(
        n,
        MAX_INVERSE_STEPS,
        EXACT,
        remove_mean,
        solve,
        Wanted::Greatest,
    );
    Some(1.0 / inverse.greatest)
}
