//! The eigenvalues of dense matrices.

use faer::{Mat, c64};

/// Those of a matrix, unless it is not finite.
pub(super) fn eigenvalues(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Vec<c64>> {
    let matrix = Mat::from_fn(size, size, entry);
    let is_moderate = matrix.is_all_finite() && matrix.norm_max() < 1e100;
    is_moderate.then(|| matrix.eigenvalues().ok())?
}

/// The greatest modulus.
pub(super) fn radius(eigenvalues: &[c64]) -> f64 {
    let moduli = eigenvalues.iter().map(|z| z.re.hypot(z.im));
    moduli.fold(0.0, f64::max)
}

/// The spectral radius of a matrix, unless it is not finite.
pub fn eigenvalue_radius(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<f64> {
    eigenvalues(size, entry).map(|all| radius(&all))
}
