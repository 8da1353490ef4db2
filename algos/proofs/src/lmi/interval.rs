//! Arithmetic whose results are certain to hold the exact ones.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub(crate) const ZERO: Self = Self::exactly(0.0);
    pub(crate) const ONE: Self = Self::exactly(1.0);

    pub(crate) const fn exactly(value: f64) -> Self {
        Self {
            low: value,
            high: value,
        }
    }

    /// All that rounds to `value`. Only zero is taken to round to zero.
    pub(crate) fn around(value: f64) -> Self {
        match value == 0.0 {
            true => Self::ZERO,
            false => Self::outside(value, value),
        }
    }

    fn outside(low: f64, high: f64) -> Self {
        Self {
            low: low.next_down(),
            high: high.next_up(),
        }
    }

    pub(crate) fn is_zero(self) -> bool {
        self == Self::ZERO
    }

    pub(crate) fn middle(self) -> f64 {
        self.low.midpoint(self.high)
    }

    /// The greatest size of its members.
    pub(crate) fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    pub(crate) fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        match (self.is_zero(), other.is_zero()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self::outside(self.low + other.low, self.high + other.high),
        }
    }
}

impl AddAssign for Interval {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            low: -self.high,
            high: -self.low,
        }
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        // `min` and `max` would pass over a NaN.
        if !self.is_finite() || !other.is_finite() {
            return Self::outside(f64::NEG_INFINITY, f64::INFINITY);
        }
        let [a, b] = [self.low * other.low, self.low * other.high];
        let [c, d] = [self.high * other.low, self.high * other.high];
        Self::outside(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rational::{Rational, decimal};

    #[test]
    fn intervals_hold_the_exact_results() {
        let numbers = [0.1, -0.3, 1e-9, -7.7e8, 1.0 / 3.0, 0.0];
        let exact = |value: f64| Rational::from_float(value).unwrap();
        for a in numbers {
            for b in numbers {
                let [x, y] = [a, b].map(Interval::around);
                let found = (x - y) * (x * y + x);
                let [x, y] = [a, b].map(decimal);
                let truth = (&x - &y) * (&x * &y + &x);
                assert!(exact(found.low) <= truth && truth <= exact(found.high));
                assert!(
                    found.high - found.low
                        <= 1e-14 * (a.abs() + b.abs()).powi(2) * (1.0 + b.abs()) + 1e-14
                );
            }
        }
    }
}
