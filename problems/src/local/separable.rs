//! A box, with a term that is a sum of kinks in single coordinates, such as an ℓ₁ norm.

use super::pieces::Pieces;
use super::proximal::{Proximal, Step, WarmStart};
use crate::bound::Bound;

impl Proximal for Pieces {
    fn prox(&self, point: &[f64], step: Step, _: &mut WarmStart, out: &mut [f64]) {
        for (j, slot) in out.iter_mut().enumerate() {
            *slot = self.prox(j, point[j], step.size * step.rate(j));
        }
    }

    fn vertex(&self, gradient: &[f64], _: &mut WarmStart, out: &mut [f64]) {
        for (j, slot) in out.iter_mut().enumerate() {
            *slot = self.domain(j).furthest_against(gradient[j]);
        }
    }

    fn interval(&self, coordinate: usize) -> Bound {
        self.domain(coordinate)
    }
}
