//! Small operations on vectors, each summed from first to last.

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The Euclidean norm.
pub(crate) fn norm(v: &[f64]) -> f64 {
    dot(v, v).sqrt()
}

/// `‖a − b‖`.
pub(crate) fn distance(a: &[f64], b: &[f64]) -> f64 {
    let square: f64 = a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum();
    square.sqrt()
}

/// The largest absolute value, or zero if there is none.
pub(crate) fn largest_magnitude(v: &[f64]) -> f64 {
    v.iter().map(|value| value.abs()).fold(0.0, f64::max)
}

pub(crate) fn all_finite(v: &[f64]) -> bool {
    v.iter().all(|value| value.is_finite())
}

/// `a + b`, in the memory of `a`.
pub(crate) fn plus(mut a: Vec<f64>, b: &[f64]) -> Vec<f64> {
    for (a, b) in a.iter_mut().zip(b) {
        *a += b;
    }
    a
}
