//! Cholesky factors of shifted mixing matrices, stored within their band.

use super::matrix::Matrix;
use crate::vector::dot;

/// The most multiplications that one factorisation may cost, which is about a second's work.
const MAX_WORK: f64 = 1e9;

/// The most entries that a factor may store, which is 240 MB.
const MAX_ENTRIES: usize = 30_000_000;

/// Which entries of a lower triangle are stored: each row from its first nonzero to the diagonal.
/// Elimination fills in nothing outside them.
struct Band {
    /// The first stored column of each row.
    first: Vec<usize>,
    /// Where each row begins among the values, and then the number of values.
    starts: Vec<usize>,
}

impl Band {
    /// The band when row `r` is agent `order[r]` and agent `i` is row `row_of[i]`, or `None` if it
    /// is too wide.
    fn new(matrix: &Matrix, order: &[usize], row_of: &[usize]) -> Option<Self> {
        let mut first: Vec<usize> = Vec::with_capacity(order.len());
        let mut starts = vec![0];
        let mut work = 0.0;
        for (row, &agent) in order.iter().enumerate() {
            let columns = matrix.graph.sources(agent).map(|source| row_of[source]);
            let from = columns.fold(row, usize::min);
            first.push(from);
            starts.push(starts[row] + row - from + 1);
            // An entry costs one product for each column that its row shares with the row above.
            work += (from..row)
                .map(|column| (column - first[column].max(from) + 1) as f64)
                .sum::<f64>();
            if work > MAX_WORK || starts[row + 1] > MAX_ENTRIES {
                return None;
            }
        }
        Some(Self { first, starts })
    }
}

/// One row of a factor.
struct Row<'a> {
    /// The column of the first entry of `left`.
    first: usize,
    /// The stored entries left of the diagonal.
    left: &'a [f64],
    diagonal: f64,
}

/// The factor `L` of `sign · (shift · I − A) = LLᵀ`, with the agents renumbered.
pub(super) struct Cholesky {
    band: Band,
    values: Vec<f64>,
}

impl Cholesky {
    /// Factorises with agent `order[r]` as row `r`. `None` if the band is too wide, or if the
    /// shifted matrix is not positive definite.
    pub(super) fn new(matrix: &Matrix, order: &[usize], shift: f64, sign: f64) -> Option<Self> {
        let mut row_of = vec![0; order.len()];
        for (row, &agent) in order.iter().enumerate() {
            row_of[agent] = row;
        }
        let band = Band::new(matrix, order, &row_of)?;
        let values = Vec::with_capacity(band.starts[order.len()]);
        let mut factor = Self { band, values };
        let mut left = Vec::new();
        for (row, &agent) in order.iter().enumerate() {
            let first = factor.band.first[row];
            left.clear();
            left.resize(row - first, 0.0);
            for (source, weight) in matrix.heard(agent) {
                if row_of[source] < row {
                    left[row_of[source] - first] = -sign * weight;
                }
            }
            factor.eliminate(first, &mut left);
            let pivot = sign * (shift - matrix.self_weights[agent]) - dot(&left, &left);
            if pivot <= 0.0 || pivot.is_nan() {
                return None;
            }
            factor.values.extend_from_slice(&left);
            factor.values.push(pivot.sqrt());
        }
        Some(factor)
    }

    /// Turns the entries of the next row, from column `first` on, into those of `L`:
    /// `l_rc = (a_rc − Σ_{k<c} l_rk l_ck) / l_cc`.
    fn eliminate(&self, first: usize, left: &mut [f64]) {
        for k in 0..left.len() {
            let above = self.row(first + k);
            let shared = above.first.max(first);
            let known = dot(
                &left[shared - first..k],
                &above.left[shared - above.first..],
            );
            left[k] = (left[k] - known) / above.diagonal;
        }
    }

    fn row(&self, row: usize) -> Row<'_> {
        let last = self.band.starts[row + 1] - 1;
        Row {
            first: self.band.first[row],
            left: &self.values[self.band.starts[row]..last],
            diagonal: self.values[last],
        }
    }

    /// Replaces `v` by `(LLᵀ)⁻¹ v`: forwards through `L`, then backwards through `Lᵀ`.
    pub(super) fn solve(&self, v: &mut [f64]) {
        for r in 0..v.len() {
            let row = self.row(r);
            v[r] = (v[r] - dot(row.left, &v[row.first..r])) / row.diagonal;
        }
        for r in (0..v.len()).rev() {
            let row = self.row(r);
            v[r] /= row.diagonal;
            let solved = v[r];
            for (value, entry) in v[row.first..r].iter_mut().zip(row.left) {
                *value -= entry * solved;
            }
        }
    }
}
