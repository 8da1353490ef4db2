//! Any affine constraints, with kinks in single coordinates.

use std::iter::zip;

use super::active_set::{Constraints, Failure, Search, WorkingSet};
use super::proximal::{Proximal, Step, WarmStart};
use crate::bound::Bound;
use crate::vector::dot;

/// A row holds if it is within this share of its terms from a limit.
const HOLDS: f64 = 1e-6;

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

    /// A coordinate that a row holds is what the row's other terms leave.
    fn widen(&self, x: &[f64], sizes: &mut [f64]) {
        let whole: f64 = x.iter().map(|x| x.abs()).sum();
        for (place, limit) in self.0.limits.iter().enumerate() {
            let row = self.0.rows.row(place);
            let terms: f64 = zip(row, x).map(|(a, x)| (a * x).abs()).sum();
            let room = limit.seen_from(dot(row, x));
            if room.upper.min(-room.lower) > HOLDS * terms {
                continue;
            }
            for (size, a) in zip(&mut *sizes, row).filter(|(_, a)| **a != 0.0) {
                *size = size.max(whole.min(terms / a.abs()));
            }
        }
    }
}
