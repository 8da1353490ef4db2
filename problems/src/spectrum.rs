//! The extreme eigenvalues of symmetric operators, with the same bits on every machine.
//!
//! These figures set step sizes and gossip polynomials, so they cannot come from a library whose
//! rounding depends on the CPU.

use crate::random::Stream;

/// The two ends of a spectrum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extremes {
    /// The least eigenvalue.
    pub least: f64,
    /// The greatest eigenvalue.
    pub greatest: f64,
}

impl Extremes {
    /// The largest magnitude.
    pub fn radius(self) -> f64 {
        self.least.abs().max(self.greatest.abs())
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Lanczos iteration on the subspace that `project` maps onto, which `apply` must preserve.
///
/// It stops when `watched` of the Ritz values has settled, or after `max_steps`. Without
/// reorthogonalisation inner eigenvalues repeat, but the extreme ones stay accurate (Paige 1976).
pub(crate) fn lanczos(
    size: usize,
    max_steps: usize,
    project: impl Fn(&mut [f64]),
    mut apply: impl FnMut(&[f64], &mut [f64]),
    watched: impl Fn(Extremes) -> [f64; 2],
) -> Extremes {
    let mut stream = Stream::new(0, "lanczos");
    let mut next: Vec<f64> = (0..size).map(|_| stream.uniform(-1.0, 1.0)).collect();
    project(&mut next);
    let (mut current, mut previous) = (vec![0.0; size], vec![0.0; size]);
    let (mut diagonal, mut off_diagonal) = (Vec::new(), Vec::new());
    let mut beta = dot(&next, &next).sqrt();
    let (mut scale, mut check_at, mut last): (f64, _, _) = (0.0, 24, [f64::NAN; 2]);
    while beta > 1e-13 * scale && diagonal.len() < max_steps {
        std::mem::swap(&mut previous, &mut current);
        current
            .iter_mut()
            .zip(&next)
            .for_each(|(current, next)| *current = next / beta);
        let coupling = if diagonal.is_empty() { 0.0 } else { beta };
        apply(&current, &mut next);
        let alpha = dot(&next, &current);
        for k in 0..size {
            next[k] -= alpha * current[k] + coupling * previous[k];
        }
        project(&mut next);
        diagonal.push(alpha);
        off_diagonal.push(coupling);
        scale = scale.max(alpha.abs()).max(coupling);
        beta = dot(&next, &next).sqrt();
        if diagonal.len() == check_at {
            let now = watched(tridiagonal(&diagonal, &off_diagonal));
            if (0..2).all(|end| (now[end] - last[end]).abs() <= 1e-13 * scale) {
                break;
            }
            (last, check_at) = (now, check_at * 3 / 2);
        }
    }
    tridiagonal(&diagonal, &off_diagonal)
}

/// Watches both ends of the spectrum.
pub(crate) fn both_ends(ends: Extremes) -> [f64; 2] {
    [ends.least, ends.greatest]
}

/// Watches the top of the spectrum alone.
pub(crate) fn top_end(ends: Extremes) -> [f64; 2] {
    [ends.greatest; 2]
}

/// Bisection on Sturm counts. `off_diagonal[k]` joins rows `k − 1` and `k`.
fn tridiagonal(diagonal: &[f64], off_diagonal: &[f64]) -> Extremes {
    let largest = |values: &[f64]| {
        values
            .iter()
            .fold(0.0, |top: f64, value| top.max(value.abs()))
    };
    let reach = largest(diagonal) + 2.0 * largest(off_diagonal);
    let below = |shift: f64| {
        let mut pivot = 1.0;
        let negative = |&(a, b): &(&f64, &f64)| {
            pivot = a - shift - b * b / pivot;
            if pivot == 0.0 {
                pivot = -f64::MIN_POSITIVE;
            }
            pivot < 0.0
        };
        diagonal.iter().zip(off_diagonal).filter(negative).count()
    };
    Extremes {
        least: bisect(-reach, reach, |shift| below(shift) >= 1),
        greatest: bisect(-reach, reach, |shift| below(shift) >= diagonal.len()),
    }
}

/// The point of `[low, high]` at which `passed` turns true.
fn bisect(mut low: f64, mut high: f64, passed: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        *(if passed(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

/// The extreme eigenvalues of `diag(diagonal) + weight · 11ᵀ`, from its secular equation.
pub(crate) fn diagonal_plus_ones(diagonal: &[f64], weight: f64) -> Extremes {
    if weight < 0.0 {
        let negated: Vec<f64> = diagonal.iter().map(|value| -value).collect();
        let ends = diagonal_plus_ones(&negated, -weight);
        return Extremes {
            least: -ends.greatest,
            greatest: -ends.least,
        };
    }
    let (mut first, mut second, mut last) = (f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY);
    for &value in diagonal {
        second = second.min(first.max(value));
        (first, last) = (first.min(value), last.max(value));
    }
    let lift = weight * diagonal.len() as f64;
    let passed = |root: f64| weight * diagonal.iter().map(|d| 1.0 / (root - d)).sum::<f64>() <= 1.0;
    Extremes {
        least: bisect(first, second.min(first + lift), passed),
        greatest: bisect(last, last + lift, passed),
    }
}
