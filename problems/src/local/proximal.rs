//! The one trait of sets and nonsmooth terms.

use super::active_set::WorkingSet;
use crate::bound::Bound;

/// The terms of a proximal step: it minimises `size · g(z) + Σ (z − point)² / (2 rate)` over the set.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// At 0 the step is a projection.
    pub size: f64,
    /// How readily each coordinate gives way, for variables of unlike units. Otherwise it is 1.
    pub rates: Option<&'a [f64]>,
}

impl Step<'_> {
    /// The Euclidean projection.
    pub const PROJECTION: Self = Self::of_size(0.0);

    /// The Euclidean step of this size.
    pub const fn of_size(size: f64) -> Self {
        Self { size, rates: None }
    }

    #[inline(always)]
    pub(super) fn rate(self, coordinate: usize) -> f64 {
        self.rates.map_or(1.0, |rates| rates[coordinate])
    }
}

/// What one agent's last answer leaves for the next. Only a polytope needs any.
pub(super) type WarmStart = Option<Box<WorkingSet>>;

/// One agent's convex set, with the nonsmooth term `g` that it pays there. An answer that cannot be found
/// is NaN.
pub(super) trait Proximal: Send + Sync {
    /// Writes the end of a proximal step from `point`.
    fn prox(&self, point: &[f64], step: Step, warm: &mut WarmStart, out: &mut [f64]);

    /// Writes a point `x` of the set that minimises `⟨gradient, x⟩`.
    fn vertex(&self, gradient: &[f64], warm: &mut WarmStart, out: &mut [f64]);

    /// An interval that holds one coordinate of the set.
    fn interval(&self, coordinate: usize) -> Bound;

    /// Raises the `sizes` of those coordinates of `x` that a step rounds as it would larger numbers.
    fn widen(&self, _x: &[f64], _sizes: &mut [f64]) {}
}
