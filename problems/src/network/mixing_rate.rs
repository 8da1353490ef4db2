//! The spectrum of a symmetric mixing matrix, for graphs far too large for a dense solver.
//!
//! Lanczos iteration is quick when the graph mixes well. When it mixes badly the graph is long and
//! thin, so its matrix has a narrow band, and Lanczos on the factorised inverse is quick instead.

use super::Weights;
use crate::spectrum::{Extremes, both_ends, dot, lanczos, top_end};

/// Up to this many agents, plain Lanczos can afford to run to completion.
const SMALL: usize = 400;

/// The most multiplications that one factorisation may cost.
const MAX_FACTOR_WORK: f64 = 1e9;

/// The extreme eigenvalues of `A` on the vectors that sum to zero.
pub(super) fn spectrum(weights: &Weights) -> Extremes {
    let n = weights.graph().nodes();
    if let Some(shared) = weights.complete_weight() {
        let value = if n == 1 { 0.0 } else { 1.0 - shared * n as f64 };
        return Extremes {
            least: value,
            greatest: value,
        };
    }
    if n > SMALL
        && let Some(ends) = by_inversion(weights)
    {
        return ends;
    }
    let multiply = |v: &[f64], out: &mut [f64]| {
        for (i, out) in out.iter_mut().enumerate() {
            *out = weights
                .heard(i)
                .fold(weights.own(i) * v[i], |sum, (j, w)| sum + w * v[j]);
        }
    };
    lanczos(n, 5_000, remove_mean, multiply, both_ends)
}

fn remove_mean(v: &mut [f64]) {
    let mean = v.iter().sum::<f64>() / v.len() as f64;
    v.iter_mut().for_each(|value| *value -= mean);
}

fn by_inversion(weights: &Weights) -> Option<Extremes> {
    let graph = weights.graph();
    let n = graph.nodes();
    // Breadth-first from a far node, reversed, keeps neighbours close (Cuthill and McKee 1969).
    let mut order = graph.search(*graph.search(0).0.last()?).0;
    order.reverse();
    // Gershgorin's discs bound the spectrum; just outside them the shifted matrix is definite.
    let reach = |i: usize| {
        weights
            .heard(i)
            .map(|(_, weight)| weight.abs())
            .sum::<f64>()
    };
    let top = (0..n)
        .map(|i| weights.own(i) + reach(i))
        .fold(f64::MIN, f64::max)
        + 1e-10;
    let bottom = (0..n)
        .map(|i| weights.own(i) - reach(i))
        .fold(f64::MAX, f64::min)
        - 1e-10;
    let distance_to = |shift: f64, sign: f64| {
        let factor = Cholesky::new(weights, &order, shift, sign)?;
        let solve = |v: &[f64], out: &mut [f64]| {
            out.copy_from_slice(v);
            factor.solve(out);
        };
        Some(1.0 / lanczos(n, 600, remove_mean, solve, top_end).greatest)
    };
    Some(Extremes {
        greatest: top - distance_to(top, 1.0)?,
        least: bottom + distance_to(bottom, -1.0)?,
    })
}

/// The factor `L` of `sign · (shift · I − A) = LLᵀ`. Row `r` is stored from its first nonzero.
struct Cholesky {
    first: Vec<usize>,
    starts: Vec<usize>,
    values: Vec<f64>,
}

impl Cholesky {
    /// `None` if the band is too wide.
    fn new(weights: &Weights, order: &[usize], shift: f64, sign: f64) -> Option<Self> {
        let mut place = vec![0; order.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(row, &node)| place[node] = row);
        let leftmost = |(row, &node)| {
            weights
                .heard(node)
                .fold(row, |m: usize, (j, _)| m.min(place[j]))
        };
        let first: Vec<usize> = order.iter().enumerate().map(leftmost).collect();
        let (mut starts, mut work) = (vec![0], 0.0);
        for row in 0..order.len() {
            starts.push(starts[row] + row - first[row] + 1);
            work += (first[row]..row)
                .map(|c| (c - first[c].max(first[row]) + 1) as f64)
                .sum::<f64>();
            if work > MAX_FACTOR_WORK || starts[row + 1] > 30_000_000 {
                return None;
            }
        }
        let mut values = vec![0.0; starts[order.len()]];
        for (row, &node) in order.iter().enumerate() {
            let (done, rest) = values.split_at_mut(starts[row]);
            let (from, width) = (first[row], row - first[row]);
            for (j, weight) in weights.heard(node).filter(|&(j, _)| place[j] < row) {
                rest[place[j] - from] = -sign * weight;
            }
            for column in from..row {
                let (above, shared) = (
                    &done[starts[column]..starts[column + 1]],
                    first[column].max(from),
                );
                let known = dot(
                    &rest[shared - from..column - from],
                    &above[shared - first[column]..],
                );
                rest[column - from] = (rest[column - from] - known) / above[above.len() - 1];
            }
            let pivot = sign * (shift - weights.own(node)) - dot(&rest[..width], &rest[..width]);
            rest[width] = (pivot > 0.0).then(|| pivot.sqrt())?;
        }
        Some(Self {
            first,
            starts,
            values,
        })
    }

    /// Row `row` of `L`, left of the diagonal, and the diagonal.
    fn row(&self, row: usize) -> (&[f64], f64) {
        let last = self.starts[row + 1] - 1;
        (&self.values[self.starts[row]..last], self.values[last])
    }

    fn solve(&self, v: &mut [f64]) {
        for row in 0..v.len() {
            let (left, diagonal) = self.row(row);
            v[row] = (v[row] - dot(left, &v[self.first[row]..row])) / diagonal;
        }
        for row in (0..v.len()).rev() {
            let (left, diagonal) = self.row(row);
            v[row] /= diagonal;
            let solved = v[row];
            v[self.first[row]..row]
                .iter_mut()
                .zip(left)
                .for_each(|(v, l)| *v -= l * solved);
        }
    }
}
