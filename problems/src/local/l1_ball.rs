//! The points whose coordinates' distances from a centre sum to at most a radius.

use super::coordinates::Coordinates;
use super::level::{Clipped, NO_GUESS, level_for};
use super::proximal::{Proximal, Step, WarmStart};
use crate::Lane;
use crate::bound::Bound;

/// Every lane may hold another agent or run.
#[derive(Clone, Copy)]
pub struct L1Ball<L, C> {
    pub(super) radius: L,
    pub(super) center: C,
}

impl<L: Lane, C: Coordinates<L>> L1Ball<L, C> {
    /// The coordinates' distances from the centre are projected onto a budget (Duchi, Shalev-Shwartz,
    /// Singer and Chandra 2008). It returns the level, which is below zero for a point that is inside.
    #[inline(always)]
    pub(super) fn project(
        self,
        point: C,
        rate: impl Fn(usize) -> L,
        guess: L,
        mut write: impl FnMut(usize, L),
    ) -> L {
        let Self { radius, center } = self;
        let zero = L::splat(0.0);
        let level = level_for(
            radius,
            guess,
            point.count(),
            #[inline(always)]
            |j| distance_term(point.at(j) - center.at(j), rate(j)),
            |_, _| (),
        );
        for j in 0..point.count() {
            let given = point.at(j);
            let middle = center.at(j);
            let distance = distance_term(given - middle, rate(j)).at(level);
            let offset = given.if_less(middle, -distance, distance);
            write(j, zero.if_less(level, middle + offset, given));
        }
        level
    }

    /// The whole radius goes to the first of the steepest coordinates.
    #[inline(always)]
    pub(super) fn furthest_against(self, gradient: C, mut write: impl FnMut(usize, L)) {
        let Self { radius, center } = self;
        let zero = L::splat(0.0);
        let mut steepest = zero;
        for j in 0..gradient.count() {
            steepest = steepest.greater(gradient.at(j).abs());
        }
        let mut left = radius;
        for j in 0..gradient.count() {
            let partial = gradient.at(j);
            let distance = partial.abs().if_less(steepest, zero, left);
            left = left - distance;
            write(j, center.at(j) + partial.if_less(zero, distance, -distance));
        }
    }
}

#[inline(always)]
fn distance_term<L: Lane>(offset: L, rate: L) -> Clipped<L> {
    Clipped {
        value: offset.abs(),
        rate,
        lower: L::splat(0.0),
        upper: L::splat(f64::INFINITY),
    }
}

impl Proximal for L1Ball<f64, &[f64]> {
    fn prox(&self, point: &[f64], step: Step, _: &mut WarmStart, out: &mut [f64]) {
        self.project(point, |j| step.rate(j), NO_GUESS, |j, value| out[j] = value);
    }

    fn vertex(&self, gradient: &[f64], _: &mut WarmStart, out: &mut [f64]) {
        self.furthest_against(gradient, |j, value| out[j] = value);
    }

    fn interval(&self, coordinate: usize) -> Bound {
        Bound::around(self.center[coordinate], self.radius)
    }
}
