//! The term `weight · ‖x − center‖`, as in the group lasso.

use super::ball::shrinkage;
use super::pieces::Pieces;
use super::proximal::{Proximal, Step, WarmStart};
use crate::bound::Bound;

#[derive(PartialEq)]
pub(super) struct Norm {
    pub weight: f64,
    pub center: Vec<f64>,
}

/// A norm, and kinks that all lie at its centre. The step for their sum is then that for the kinks, followed
/// by that for the norm (Yu 2013).
#[derive(PartialEq)]
pub(super) struct NormWithKinks {
    pub norm: Norm,
    pub kinks: Pieces,
}

impl Proximal for NormWithKinks {
    fn prox(&self, point: &[f64], step: Step, warm: &mut WarmStart, out: &mut [f64]) {
        Proximal::prox(&self.kinks, point, step, warm, out);
        let pull = step.size * self.norm.weight;
        if pull == 0.0 {
            return;
        }
        // The subgradient at the end lies in a ball, onto which this projects (Moreau 1965).
        let center = &self.norm.center;
        let subgradient = |j: usize| (out[j] - center[j]) / step.rate(j);
        let multiplier = shrinkage(pull, out.len(), subgradient, |j| 1.0 / step.rate(j));
        for (j, slot) in out.iter_mut().enumerate() {
            *slot = center[j] + (*slot - center[j]) * (multiplier / (multiplier + step.rate(j)));
        }
    }

    fn vertex(&self, _: &[f64], _: &mut WarmStart, out: &mut [f64]) {
        out.fill(f64::NAN);
    }

    fn interval(&self, _: usize) -> Bound {
        Bound::OPEN
    }
}
