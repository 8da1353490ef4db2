//! What the reference solver asks of a set, whose variables may have unlike units.

use super::one::{NO_GUESS, Set, project_on_budget, project_on_l1_ball};
use crate::bound::Bound;

/// Newton's method for a ball takes a few steps, and more where the rates differ by many digits.
const MAX_NEWTON_STEPS: usize = 100;

impl Set<f64, &[f64]> {
    /// Writes the point of the set at which `Σ (out − point)² / rate` is least.
    pub(crate) fn project_scaled(self, point: &[f64], rates: &[f64], out: &mut [f64]) {
        let rate = |j: usize| rates[j];
        let write = |j: usize, value: f64| out[j] = value;
        match self {
            Self::Budget {
                total,
                lower,
                upper,
            } => {
                project_on_budget(total, lower, upper, point, rate, NO_GUESS, write);
            }
            Self::Ball { radius, center } => project_on_ball(radius, center, point, rates, out),
            Self::L1Ball { radius, center } => {
                project_on_l1_ball(radius, center, point, rate, NO_GUESS, write);
            }
        }
    }

    /// An interval that holds one coordinate of the set.
    pub(crate) fn interval(self, coordinate: usize) -> Bound {
        match self {
            Self::Budget { lower, upper, .. } => Bound {
                lower: lower[coordinate],
                upper: upper[coordinate],
            },
            Self::Ball { radius, center } | Self::L1Ball { radius, center } => Bound {
                lower: center[coordinate] - radius,
                upper: center[coordinate] + radius,
            },
        }
    }
}

/// Each offset from the centre shrinks by `1 + multiplier · rate`. The inverse of their norm is concave
/// in the multiplier, so Newton's method climbs to it from 0 (Moré and Sorensen 1983).
fn project_on_ball(radius: f64, center: &[f64], point: &[f64], rates: &[f64], out: &mut [f64]) {
    if radius == 0.0 {
        return out.copy_from_slice(&center[..point.len()]);
    }
    let offset = |j: usize, multiplier: f64| (point[j] - center[j]) / (1.0 + multiplier * rates[j]);
    let mut multiplier = 0.0;
    for _ in 0..MAX_NEWTON_STEPS {
        let mut square = 0.0;
        let mut fall = 0.0;
        for (j, rate) in rates.iter().enumerate() {
            let term = offset(j, multiplier) * offset(j, multiplier);
            square += term;
            fall += term * rate / (1.0 + multiplier * rate);
        }
        let next = multiplier + (square.sqrt() / radius - 1.0) * square / fall;
        if next <= multiplier || next.is_nan() {
            break;
        }
        multiplier = next;
    }
    for (j, slot) in out.iter_mut().enumerate() {
        *slot = match multiplier {
            0.0 => point[j],
            _ => center[j] + offset(j, multiplier),
        };
    }
}
