//! Two iterations of a mode, over one piece of the spectrum.
//!
//! Everything is a row over e = (ξ, w, w⁺): the states and the inputs of one iteration, and the inputs of
//! the next. On the piece, λ = (1 − t) a + t b. A polynomial of degree d is kept as its coefficients of
//! (1 − t)^(d − j) t^j, which are Bernstein's up to positive factors. So it is positive if they all are.

use super::interval::Interval;
use crate::model::{Mode, Row};

/// A polynomial in that form.
pub(super) type Polynomial = Vec<Interval>;

pub(super) fn product(first: &[Interval], second: &[Interval]) -> Polynomial {
    let mut result = vec![Interval::ZERO; first.len() + second.len() - 1];
    for (i, &a) in first.iter().enumerate() {
        for (j, &b) in second.iter().enumerate() {
            result[i + j] += a * b;
        }
    }
    result
}

/// The same polynomial, written with a `degree` of at least its own.
pub(super) fn elevated(mut polynomial: Polynomial, degree: usize) -> Polynomial {
    while polynomial.len() <= degree {
        polynomial.push(Interval::ZERO);
        for j in (1..polynomial.len()).rev() {
            polynomial[j] = polynomial[j] + polynomial[j - 1];
        }
    }
    polynomial
}

fn sum(first: Polynomial, second: Polynomial) -> Polynomial {
    let degree = first.len().max(second.len()) - 1;
    let pairs = elevated(first, degree)
        .into_iter()
        .zip(elevated(second, degree));
    pairs.map(|(a, b)| a + b).collect()
}

/// The coefficient of each coordinate of e, where it is not zero.
#[derive(Clone, Default)]
pub(super) struct Signal(pub Vec<Option<Polynomial>>);

impl Signal {
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, &Polynomial)> {
        let entries = self.0.iter().enumerate();
        entries.filter_map(|(place, entry)| Some((place, entry.as_ref()?)))
    }

    fn degree(&self) -> usize {
        let degrees = self.entries().map(|(_, entry)| entry.len() - 1);
        degrees.max().unwrap_or(0)
    }
}

pub(super) struct Window {
    /// The length of e.
    pub size: usize,
    /// η = (ξ, w).
    pub before: Vec<Signal>,
    /// η⁺ = (ξ⁺, w⁺).
    pub after: Vec<Signal>,
    /// The signals of the model, in the first iteration and in the second.
    pub signals: [Vec<Signal>; 2],
}

impl Window {
    /// `ends` has a and b, or the one eigenvalue.
    pub(super) fn new(mode: &Mode, ends: &[f64]) -> Self {
        let lambda: Polynomial = ends.iter().copied().map(Interval::around).collect();
        let length = mode.next.len() + mode.inputs;
        let size = length + mode.inputs;
        let unit = |place: usize| {
            let entry = |other| (other == place).then(|| vec![Interval::ONE]);
            Signal((0..size).map(entry).collect())
        };
        let applied = |rows: &[Row], to: &[Signal]| -> Vec<Signal> {
            rows.iter()
                .map(|row| apply(row, to, &lambda, size))
                .collect()
        };
        let before: Vec<Signal> = (0..length).map(unit).collect();
        let mut after = applied(&mode.next, &before);
        after.extend((length..size).map(unit));
        let signals = [
            applied(&mode.signals, &before),
            applied(&mode.signals, &after),
        ];
        Self {
            size,
            before,
            after,
            signals,
        }
    }

    /// That of the inequality, if the Lyapunov matrix has this one.
    pub(super) fn degree(&self, of_matrix: usize) -> usize {
        let greatest = |signals: &[Signal]| signals.iter().map(Signal::degree).max().unwrap_or(0);
        let of_calls = greatest(&self.signals[0]).max(greatest(&self.signals[1]));
        (2 * greatest(&self.after) + of_matrix).max(2 * of_calls)
    }
}

/// The signal that a `row` of the model makes of these `coordinates`.
fn apply(row: &Row, coordinates: &[Signal], lambda: &[Interval], size: usize) -> Signal {
    let mut result = vec![None; size];
    let mut power = vec![Interval::ONE];
    for factors in row {
        for (&factor, coordinate) in factors.iter().zip(coordinates) {
            if factor == 0.0 {
                continue;
            }
            let scale = product(&power, &[Interval::around(factor)]);
            for (place, entry) in coordinate.entries() {
                let term = product(&scale, entry);
                result[place] = Some(match result[place].take() {
                    Some(earlier) => sum(earlier, term),
                    None => term,
                });
            }
        }
        power = product(&power, lambda);
    }
    Signal(result)
}
