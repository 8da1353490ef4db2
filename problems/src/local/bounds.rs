//! A box: an interval for each coordinate.

use super::proximal::{Proximal, Step, WarmStart};
use crate::bound::Bound;

/// With no intervals at all, it is the whole space.
pub(super) struct Bounds<'a>(pub &'a [Bound]);

impl Proximal for Bounds<'_> {
    fn prox(&self, point: &[f64], _: Step, _: &mut WarmStart, out: &mut [f64]) {
        out.copy_from_slice(point);
        for (slot, bound) in out.iter_mut().zip(self.0) {
            *slot = bound.project(*slot);
        }
    }

    fn vertex(&self, gradient: &[f64], _: &mut WarmStart, out: &mut [f64]) {
        for (j, slot) in out.iter_mut().enumerate() {
            *slot = self.interval(j).furthest_against(gradient[j]);
        }
    }

    fn interval(&self, coordinate: usize) -> Bound {
        *self.0.get(coordinate).unwrap_or(&Bound::OPEN)
    }
}
