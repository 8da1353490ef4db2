//! Bounds on single coordinates.

use crate::Lane;

/// The interval that one coordinate of `x` or `u` must stay in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    /// The least value, or −∞.
    pub lower: f64,
    /// The greatest value, or +∞.
    pub upper: f64,
}

impl Bound {
    /// The whole real line.
    pub(crate) const OPEN: Self = Self {
        lower: f64::NEG_INFINITY,
        upper: f64::INFINITY,
    };

    /// The numbers within `radius` of `center`.
    pub(crate) fn around(center: f64, radius: f64) -> Self {
        Self {
            lower: center - radius,
            upper: center + radius,
        }
    }

    /// The nearest point of the interval. NaN stays NaN.
    #[inline(always)]
    pub fn project<L: Lane>(self, value: L) -> L {
        value
            .greater(L::splat(self.lower))
            .lesser(L::splat(self.upper))
    }

    /// `value − project(value − partial)`. Clamping the derivative itself keeps the digits that this
    /// would lose.
    #[inline(always)]
    pub(crate) fn clamp_gradient<L: Lane>(self, value: L, partial: L) -> L {
        partial
            .greater(value - self.upper)
            .lesser(value - self.lower)
    }

    /// The end at which a linear cost with this slope is least.
    pub(crate) fn furthest_against(self, slope: f64) -> f64 {
        if slope < 0.0 { self.upper } else { self.lower }
    }

    /// What it has in common with another. That may be nothing, and `lower` is then above `upper`.
    pub(crate) fn within(self, other: Self) -> Self {
        Self {
            lower: self.lower.greater(other.lower),
            upper: self.upper.lesser(other.upper),
        }
    }

    /// Whether both ends are finite.
    pub(crate) fn is_finite(self) -> bool {
        self.lower.is_finite() && self.upper.is_finite()
    }

    /// The steps from `value` that stay within it.
    pub(crate) fn seen_from(self, value: f64) -> Self {
        Self {
            lower: self.lower - value,
            upper: self.upper - value,
        }
    }

    /// Whether either end is finite.
    pub(crate) fn restricts(self) -> bool {
        self.lower.is_finite() || self.upper.is_finite()
    }

    /// Whether the bound stops a coordinate at `value` from moving down a cost of this `gradient`.
    pub(crate) fn holds(self, value: f64, gradient: f64) -> bool {
        self.lower == self.upper
            || (value <= self.lower && gradient > 0.0)
            || (value >= self.upper && gradient < 0.0)
    }
}
