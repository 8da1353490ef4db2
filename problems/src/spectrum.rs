//! The extreme eigenvalues of symmetric operators, with the same bits on every machine.
//!
//! These figures set step sizes and gossip polynomials, so they cannot come from a library whose
//! rounding depends on the CPU.

use crate::random::Stream;
use crate::vector::{dot, largest_magnitude, norm};

/// A change below this share of the operator's size is rounding: some hundreds of units in the
/// last place.
pub(crate) const EXACT: f64 = 1e-13;

/// Lanczos first looks at its estimates after this many steps. A look costs two bisections, so
/// each later one comes after half as many steps again.
const FIRST_CHECK: usize = 24;

/// Enough halvings to narrow an interval to less than the 53 bits of its ends.
const BISECTIONS: usize = 60;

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

/// The eigenvalues that a caller needs to be accurate.
#[derive(Clone, Copy)]
pub(crate) enum Wanted {
    BothEnds,
    Greatest,
}

impl Wanted {
    /// Whether two estimates agree on these eigenvalues.
    fn agree(self, a: Extremes, b: Extremes, tolerance: f64) -> bool {
        let least = (a.least - b.least).abs() <= tolerance;
        let greatest = (a.greatest - b.greatest).abs() <= tolerance;
        match self {
            Self::BothEnds => least && greatest,
            Self::Greatest => greatest,
        }
    }
}

/// Lanczos iteration on the subspace that `project` maps onto, which `apply` must preserve.
///
/// It stops when the `wanted` Ritz values have settled to a `tolerance`, which is a share of the
/// operator's size, or after `max_steps`. Without reorthogonalisation inner
/// eigenvalues repeat, but the extreme ones stay accurate (Paige 1976).
pub(crate) fn lanczos(
    size: usize,
    max_steps: usize,
    tolerance: f64,
    project: impl Fn(&mut [f64]),
    mut apply: impl FnMut(&[f64], &mut [f64]),
    wanted: Wanted,
) -> Extremes {
    // A random vector has a part along every eigenvector, and a fixed seed keeps the bits.
    let mut stream = Stream::new(0, "lanczos");
    let mut next: Vec<f64> = (0..size).map(|_| stream.uniform(-1.0, 1.0)).collect();
    project(&mut next);
    let mut current = vec![0.0; size];
    let mut previous = vec![0.0; size];
    let mut matrix = Tridiagonal::default();
    let mut beta = norm(&next);
    let mut scale: f64 = 0.0;
    let mut check_at = FIRST_CHECK;
    let mut last_estimate = None;
    // When β vanishes, the vectors so far span an invariant subspace and the estimates are exact.
    while beta > EXACT * scale && matrix.rows() < max_steps {
        std::mem::swap(&mut previous, &mut current);
        for (current, next) in current.iter_mut().zip(&next) {
            *current = next / beta;
        }
        let coupling = if matrix.rows() == 0 { 0.0 } else { beta };
        apply(&current, &mut next);
        let alpha = dot(&next, &current);
        for k in 0..size {
            next[k] -= alpha * current[k] + coupling * previous[k];
        }
        // Rounding leads out of the subspace, and the iteration would amplify that.
        project(&mut next);
        matrix.diagonal.push(alpha);
        matrix.off_diagonal.push(coupling);
        scale = scale.max(alpha.abs()).max(coupling);
        beta = norm(&next);
        if matrix.rows() == check_at {
            let estimate = matrix.extremes();
            if last_estimate.is_some_and(|last| wanted.agree(estimate, last, tolerance * scale)) {
                break;
            }
            last_estimate = Some(estimate);
            check_at = check_at * 3 / 2;
        }
    }
    matrix.extremes()
}

/// A symmetric tridiagonal matrix `T`.
#[derive(Default)]
struct Tridiagonal {
    diagonal: Vec<f64>,
    /// Entry `k` joins rows `k − 1` and `k`, and entry 0 is zero.
    off_diagonal: Vec<f64>,
}

impl Tridiagonal {
    fn rows(&self) -> usize {
        self.diagonal.len()
    }

    /// The extreme eigenvalues, by bisection within Gershgorin's bound.
    fn extremes(&self) -> Extremes {
        let reach = largest_magnitude(&self.diagonal) + 2.0 * largest_magnitude(&self.off_diagonal);
        let rows = self.rows();
        Extremes {
            least: bisect(-reach, reach, |shift| self.count_below(shift) >= 1),
            greatest: bisect(-reach, reach, |shift| self.count_below(shift) >= rows),
        }
    }

    /// The number of eigenvalues below `shift` (a Sturm count). By Sylvester's law of inertia it
    /// is the number of negative pivots in the elimination of `T − shift · I`.
    fn count_below(&self, shift: f64) -> usize {
        let mut count = 0;
        let mut pivot = 1.0;
        for (alpha, beta) in self.diagonal.iter().zip(&self.off_diagonal) {
            pivot = alpha - shift - beta * beta / pivot;
            // The next row divides by this pivot.
            if pivot == 0.0 {
                pivot = -f64::MIN_POSITIVE;
            }
            if pivot < 0.0 {
                count += 1;
            }
        }
        count
    }
}

/// The point of `[low, high]` at which `passed` turns true.
fn bisect(mut low: f64, mut high: f64, passed: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        if passed(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// The extreme eigenvalues of `diag(diagonal) + weight · 11ᵀ`.
///
/// They solve the secular equation `weight · Σ 1/(λ − d_i) = 1`, whose left side falls between
/// its poles. A positive weight raises each `d_i` by at most `weight · N`, and never past the next.
pub(crate) fn diagonal_plus_ones(diagonal: &[f64], weight: f64) -> Extremes {
    if weight < 0.0 {
        let negated: Vec<f64> = diagonal.iter().map(|value| -value).collect();
        let ends = diagonal_plus_ones(&negated, -weight);
        return Extremes {
            least: -ends.greatest,
            greatest: -ends.least,
        };
    }
    let mut lowest = f64::INFINITY;
    let mut second_lowest = f64::INFINITY;
    let mut highest = f64::NEG_INFINITY;
    for &value in diagonal {
        second_lowest = second_lowest.min(lowest.max(value));
        lowest = lowest.min(value);
        highest = highest.max(value);
    }
    let lift = weight * diagonal.len() as f64;
    let passed = |root: f64| weight * diagonal.iter().map(|d| 1.0 / (root - d)).sum::<f64>() <= 1.0;
    Extremes {
        least: bisect(lowest, second_lowest.min(lowest + lift), passed),
        greatest: bisect(highest, highest + lift, passed),
    }
}
