//! The eigenvalues of dense matrices.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, EvdParams, evd_real, evd_scratch};
use faer::{Mat, Par, Spec, c64};

/// The eigenvalues of a matrix, unless it is not finite or they cannot be found.
pub(super) fn eigenvalues(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Vec<c64>> {
    let matrix = Mat::from_fn(size, size, entry);
    let is_moderate = matrix.is_all_finite() && matrix.norm_max() < 1e100;
    is_moderate.then(|| by_unblocked_qr(&matrix))?
}

/// The blocked algorithm of faer 0.24 sorts complex pairs by modulus, and can swap two of the same
/// modulus for ever. Momentum makes many such pairs. The unblocked one has a limit on its steps.
fn by_unblocked_qr(matrix: &Mat<f64>) -> Option<Vec<c64>> {
    let size = matrix.nrows();
    let mut settings = Spec::<EvdParams, f64>::default();
    settings.schur.blocking_threshold = usize::MAX;
    let no_vectors = ComputeEigenvectors::No;
    let scratch = evd_scratch::<f64>(size, no_vectors, no_vectors, Par::Seq, settings);

    // At that limit faer still reports success, and leaves the missing eigenvalues as they were.
    let mut real = Diag::full(size, f64::NAN);
    let mut imaginary = real.clone();
    evd_real(
        matrix.as_ref(),
        real.as_mut(),
        imaginary.as_mut(),
        None,
        None,
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        settings,
    )
    .ok()?;
    let all: Vec<c64> = (0..size).map(|i| c64::new(real[i], imaginary[i])).collect();
    all.iter().all(|z| z.is_finite()).then_some(all)
}

/// The greatest modulus.
pub(super) fn radius(eigenvalues: &[c64]) -> f64 {
    let moduli = eigenvalues.iter().map(|z| z.re.hypot(z.im));
    moduli.fold(0.0, f64::max)
}

/// The spectral radius of a matrix, unless it is not finite or its eigenvalues cannot be found.
pub fn eigenvalue_radius(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<f64> {
    eigenvalues(size, entry).map(|all| radius(&all))
}
