//! A matrix A(y) + s B(y), which is linear in the unknowns y, and its logarithmic barrier.

use std::f64::consts::SQRT_2;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use crate::cholesky::{cholesky, inverse, packed};

/// One block of a semidefinite program, which must be positive definite.
#[derive(Clone)]
pub struct Pencil {
    size: usize,
    /// The unknowns that it has, in order.
    unknowns: Vec<usize>,
    /// The packed matrix of each of those, one after another.
    a: Vec<f64>,
    b: Vec<f64>,
}

/// What an unknown adds at one place of a pencil's lower triangle, which is counted row by row.
#[derive(Clone, Copy)]
pub struct Coefficient {
    /// The number of the unknown.
    pub unknown: usize,
    /// The place.
    pub place: usize,
    /// In A.
    pub a: f64,
    /// In B.
    pub b: f64,
}

/// The derivatives of Σ log det over some pencils.
pub(super) struct Derivatives {
    /// In y.
    pub gradient: Vec<f64>,
    /// Of that gradient, in s.
    pub drift: Vec<f64>,
    /// The Hessian in y, negated.
    pub hessian: Mat<f64>,
    /// In s.
    pub slope: f64,
}

impl Pencil {
    /// The pencil of so many rows, in which the `coefficients` add up.
    pub fn new(size: usize, coefficients: &[Coefficient]) -> Self {
        let mut unknowns: Vec<usize> = coefficients.iter().map(|entry| entry.unknown).collect();
        unknowns.dedup();
        unknowns.sort_unstable();
        unknowns.dedup();
        let length = packed(size, 0);
        let mut a = vec![0.0; length * unknowns.len()];
        let mut b = a.clone();
        for entry in coefficients {
            let column = unknowns.partition_point(|&unknown| unknown < entry.unknown);
            a[column * length + entry.place] += entry.a;
            b[column * length + entry.place] += entry.b;
        }
        Self {
            size,
            unknowns,
            a,
            b,
        }
    }

    /// This pencil at `s` is the A of the result. Its B is the identity times a new `unknown`.
    pub(super) fn shifted(&self, s: f64, unknown: usize) -> Self {
        let mut a: Vec<f64> = self.a.iter().zip(&self.b).map(|(a, b)| a + s * b).collect();
        let before = a.len();
        a.resize(before + packed(self.size, 0), 0.0);
        let mut b = vec![0.0; a.len()];
        (0..self.size).for_each(|i| b[before + packed(i, i)] = 1.0);
        Self {
            size: self.size,
            unknowns: [&self.unknowns[..], &[unknown]].concat(),
            a,
            b,
        }
    }

    /// A(y) or B(y).
    fn combined(&self, matrices: &[f64], y: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; packed(self.size, 0)];
        for (matrix, &unknown) in matrices.chunks_exact(sum.len()).zip(&self.unknowns) {
            for (sum, entry) in sum.iter_mut().zip(matrix) {
                *sum += y[unknown] * entry;
            }
        }
        sum
    }

    /// A(y) and B(y).
    pub(super) fn at(&self, y: &[f64]) -> Evaluated {
        Evaluated {
            size: self.size,
            a: self.combined(&self.a, y),
            b: self.combined(&self.b, y),
        }
    }

    /// Adds its part to the derivatives. `None` if it is not positive definite at (y, s).
    pub(super) fn differentiate(&self, y: &[f64], s: f64, sum: &mut Derivatives) -> Option<()> {
        let here = self.at(y);
        let length = here.a.len();
        let count = self.unknowns.len();
        let congruence = congruence(&inverse(&here.factor(s, None)?, self.size), self.size);
        // The matrix of each unknown, and last B(y), in the coordinates in which the pencil is the identity.
        let matrices = Mat::from_fn(length, count + 1, |place, column| match column == count {
            true => here.b[place],
            false => self.a[column * length + place] + s * self.b[column * length + place],
        });
        let mut scaled = Mat::zeros(length, count + 1);
        matmul(
            &mut scaled,
            Accum::Replace,
            &congruence,
            &matrices,
            1.0,
            Par::Seq,
        );
        let mut gram = Mat::zeros(count + 1, count + 1);
        matmul(
            &mut gram,
            Accum::Replace,
            scaled.transpose(),
            &scaled,
            1.0,
            Par::Seq,
        );

        let trace = |matrix: &[f64]| (0..self.size).map(|i| matrix[packed(i, i)]).sum::<f64>();
        // The inner product with this is the trace of the pencil's inverse times a matrix.
        let dual: Vec<f64> = (0..length)
            .map(|place| trace(congruence.col_as_slice(place)))
            .collect();
        sum.slope += trace(scaled.col_as_slice(count));
        for (column, &unknown) in self.unknowns.iter().enumerate() {
            let of_b = self.b[column * length..].iter().zip(&dual);
            let products = gram.col_as_slice(column);
            sum.gradient[unknown] += trace(scaled.col_as_slice(column));
            sum.drift[unknown] += of_b.map(|(b, dual)| b * dual).sum::<f64>() - products[count];
            let target = sum.hessian.col_as_slice_mut(unknown);
            for (&other, product) in self.unknowns.iter().zip(products) {
                target[other] += product;
            }
        }
        Some(())
    }
}

/// A(y) and B(y) for one y.
pub(super) struct Evaluated {
    size: usize,
    a: Vec<f64>,
    b: Vec<f64>,
}

impl Evaluated {
    /// The Cholesky factor at `s`, after a move of some length along a direction.
    fn factor(&self, s: f64, moved: Option<(f64, &Self)>) -> Option<Vec<f64>> {
        let mut matrix: Vec<f64> = self.a.iter().zip(&self.b).map(|(a, b)| a + s * b).collect();
        if let Some((length, direction)) = moved {
            for (place, entry) in matrix.iter_mut().enumerate() {
                *entry += length * (direction.a[place] + s * direction.b[place]);
            }
        }
        cholesky(&mut matrix, self.size).then_some(matrix)
    }

    /// The logarithm of the determinant there, if the matrix is positive definite.
    pub(super) fn log_det(&self, s: f64, length: f64, direction: &Self) -> Option<f64> {
        let factor = self.factor(s, Some((length, direction)))?;
        Some(
            (0..self.size)
                .map(|i| 2.0 * libm::log(factor[packed(i, i)]))
                .sum(),
        )
    }
}

/// The map from a packed M to W M Wᵀ, for a lower triangular W. Entries off the diagonal of the result have a
/// factor of √2, so that the dot product of two results is their inner product.
fn congruence(w: &[f64], size: usize) -> Mat<f64> {
    let mut map = Mat::zeros(w.len(), w.len());
    let entry = |i: usize, k: usize| if k <= i { w[packed(i, k)] } else { 0.0 };
    for k in 0..size {
        for l in 0..=k {
            let column = map.col_as_slice_mut(packed(k, l));
            let share = if k == l { 0.5 } else { 1.0 };
            for i in k..size {
                for j in l..=i {
                    let both = entry(i, k) * entry(j, l) + entry(i, l) * entry(j, k);
                    column[packed(i, j)] = share * both * if i == j { 1.0 } else { SQRT_2 };
                }
            }
        }
    }
    map
}
