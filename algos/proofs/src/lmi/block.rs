//! One linear matrix inequality, and the check that some values meet it.

use super::interval::Interval;
use crate::cholesky::{cholesky, packed};

/// The share of its diagonal that a matrix must have to spare. It covers the rounding of the factor.
const MARGIN: f64 = 1e-13;

/// A symmetric matrix that is linear in the unknowns, and must be positive definite.
#[derive(Clone)]
pub(crate) struct Block {
    pub size: usize,
    /// Those at one place add up.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub unknown: usize,
    /// In the packed lower triangle.
    pub place: usize,
    pub value: Interval,
    /// Whether it is multiplied by ρ².
    pub has_rate: bool,
}

impl Entry {
    pub(super) fn scalar(unknown: usize, value: Interval) -> Self {
        Self {
            unknown,
            place: 0,
            value,
            has_rate: false,
        }
    }

    pub(super) fn times_rate(self) -> Self {
        Self {
            has_rate: true,
            ..self
        }
    }
}

impl Block {
    pub(super) fn new(size: usize) -> Self {
        Self {
            size,
            entries: Vec::new(),
        }
    }

    /// The symmetric matrix that has these unknowns.
    pub(super) fn of(unknowns: &[Vec<usize>]) -> Self {
        let mut block = Self::new(unknowns.len());
        for (i, row) in unknowns.iter().enumerate() {
            for (j, &unknown) in row[..=i].iter().enumerate() {
                let entry = Entry::scalar(unknown, Interval::ONE);
                block.entries.push(Entry {
                    place: packed(i, j),
                    ..entry
                });
            }
        }
        block
    }

    /// Adds `entry` times e_i e_j to its quadratic form.
    pub(super) fn add_product(&mut self, entry: Entry, i: usize, j: usize) {
        let value = match i == j {
            true => entry.value,
            false => entry.value * Interval::exactly(0.5),
        };
        if !value.is_zero() {
            let place = packed(i.max(j), i.min(j));
            self.entries.push(Entry {
                place,
                value,
                ..entry
            });
        }
    }

    /// Whether it is certain to be positive definite at these `values` and this `rate`, whatever was rounded.
    pub(crate) fn holds(&self, values: &[f64], rate: f64) -> bool {
        let squared = Interval::around(rate) * Interval::around(rate);
        let mut matrix = vec![Interval::ZERO; packed(self.size, 0)];
        for entry in &self.entries {
            let term = entry.value * Interval::exactly(values[entry.unknown]);
            matrix[entry.place] += if entry.has_rate { term * squared } else { term };
        }
        is_positive_definite(&matrix, self.size)
    }
}

/// Whether all the members of a packed `matrix` are. With a diagonal near 1, it must be L Lᵀ plus a remainder
/// whose diagonal dominates. That is checked in intervals, so it does not matter how L was found.
fn is_positive_definite(matrix: &[Interval], size: usize) -> bool {
    let scale = |i| Interval::exactly(1.0 / matrix[packed(i, i)].middle().sqrt());
    let lower = || (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
    let scaled: Vec<Interval> = lower()
        .map(|(i, j)| matrix[packed(i, j)] * scale(i) * scale(j))
        .collect();
    if !scaled.iter().all(|entry| entry.is_finite()) {
        return false;
    }
    let mut factor: Vec<f64> = scaled.iter().map(|entry| entry.middle()).collect();
    for (i, j) in lower() {
        let Interval { low, high } = scaled[packed(i, j)];
        factor[packed(i, i)] -= high - low + MARGIN;
        factor[packed(j, j)] -= high - low;
    }
    if !cholesky(&mut factor, size) {
        return false;
    }
    let mut spare = vec![Interval::ZERO; size];
    for (i, j) in lower() {
        let mut remainder = scaled[packed(i, j)];
        for k in 0..=j {
            remainder +=
                -Interval::exactly(factor[packed(i, k)]) * Interval::exactly(factor[packed(j, k)]);
        }
        if i == j {
            spare[i] += remainder;
        } else {
            spare[i] += Interval::exactly(-remainder.magnitude());
            spare[j] += Interval::exactly(-remainder.magnitude());
        }
    }
    spare.iter().all(|spare| spare.low > 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_must_be_definite_beyond_rounding() {
        let holds = |entries: [f64; 3]| is_positive_definite(&entries.map(Interval::exactly), 2);
        assert!(holds([1.0, 1.0, 1.0 + 1e-11]));
        assert!(holds([1e-40, 0.5, 1e40]));
        for corner in [1.0, 1.0 + 1e-15, 0.9, 0.0, -1.0, f64::NAN, f64::INFINITY] {
            assert!(!holds([1.0, 1.0, corner]), "{corner}");
        }
        let wide = Interval {
            low: 0.0,
            high: 1.1,
        };
        assert!(!is_positive_definite(
            &[Interval::ONE, wide, Interval::ONE],
            2
        ));
    }
}
