//! A box in which the coordinates sum to a total.

use super::coordinates::Coordinates;
use super::level::{Clipped, NO_GUESS, level_for};
use super::proximal::{Proximal, Step, WarmStart};
use crate::Lane;
use crate::bound::Bound;

/// Nothing here branches on a number, so every lane may hold another agent or run.
#[derive(Clone, Copy)]
pub struct Budget<L, C> {
    pub(super) total: L,
    pub(super) lower: C,
    pub(super) upper: C,
}

impl<L: Lane, C: Coordinates<L>> Budget<L, C> {
    /// Every coordinate is lowered by one amount times its `rate`, and clipped. It returns that amount.
    #[inline(always)]
    pub(super) fn project(
        self,
        point: C,
        rate: impl Fn(usize) -> L,
        guess: L,
        write: impl FnMut(usize, L),
    ) -> L {
        let count = point.count();
        // With equal lengths, the loops need no checks of their indices.
        let lower = self.lower.part(0..count);
        let upper = self.upper.part(0..count);
        level_for(
            self.total,
            guess,
            count,
            #[inline(always)]
            |j| Clipped {
                value: point.at(j),
                rate: rate(j),
                lower: lower.at(j),
                upper: upper.at(j),
            },
            write,
        )
    }

    /// The cheapest coordinates are filled first, and of two equal ones the earlier. Lanes cannot sort,
    /// so each coordinate adds up the room in those that come before it. The lower bounds must be finite.
    #[inline(always)]
    pub(super) fn furthest_against(self, gradient: C, mut write: impl FnMut(usize, L)) {
        let Self {
            total,
            lower,
            upper,
        } = self;
        let zero = L::splat(0.0);
        let count = gradient.count();
        let mut to_place = total;
        for j in 0..count {
            to_place = to_place - lower.at(j);
        }
        for j in 0..count {
            let partial = gradient.at(j);
            let mut taken = zero;
            for k in 0..j {
                taken += partial.if_less(gradient.at(k), zero, upper.at(k) - lower.at(k));
            }
            for k in j + 1..count {
                taken += gradient
                    .at(k)
                    .if_less(partial, upper.at(k) - lower.at(k), zero);
            }
            let filled = lower.at(j) + (to_place - taken).greater(zero);
            write(j, filled.lesser(upper.at(j)));
        }
    }
}

impl Proximal for Budget<f64, &[f64]> {
    fn prox(&self, point: &[f64], step: Step, _: &mut WarmStart, out: &mut [f64]) {
        self.project(point, |j| step.rate(j), NO_GUESS, |j, value| out[j] = value);
    }

    fn vertex(&self, gradient: &[f64], _: &mut WarmStart, out: &mut [f64]) {
        self.furthest_against(gradient, |j, value| out[j] = value);
    }

    fn interval(&self, coordinate: usize) -> Bound {
        Bound {
            lower: self.lower[coordinate],
            upper: self.upper[coordinate],
        }
    }
}
