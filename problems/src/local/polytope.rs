//! Any affine constraints, with kinks in single coordinates.

use super::active_set::{Constraints, Failure, Search, WorkingSet};
use super::proximal::{Proximal, Step, WarmStart};
use crate::bound::Bound;

pub(super) struct Polytope(pub Constraints);

impl Polytope {
    #[inline(always)]
    fn working_set<'a>(&self, warm: &'a mut WarmStart) -> &'a mut WorkingSet {
        warm.get_or_insert_with(|| Box::new(WorkingSet::new(&self.0)))
    }

    /// As `prox`, with the reason if there is no answer.
    pub(super) fn try_prox(
        &self,
        point: &[f64],
        step: Step,
        warm: &mut WarmStart,
        out: &mut [f64],
    ) -> Result<(), Failure> {
        Search::run(
            &self.0,
            self.working_set(warm),
            point,
            out,
            #[inline(always)]
            |search| search.prox(step.size, step.rates.unwrap_or_default()),
        )
    }
}

impl Proximal for Polytope {
    fn prox(&self, point: &[f64], step: Step, warm: &mut WarmStart, out: &mut [f64]) {
        // A failure has written NaN.
        let _ = self.try_prox(point, step, warm, out);
    }

    fn vertex(&self, gradient: &[f64], warm: &mut WarmStart, out: &mut [f64]) {
        let _ = Search::run(
            &self.0,
            self.working_set(warm),
            gradient,
            out,
            #[inline(always)]
            |search| search.vertex(),
        );
    }

    fn interval(&self, coordinate: usize) -> Bound {
        self.0.coordinates.domain(coordinate)
    }
}
