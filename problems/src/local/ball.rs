//! The points within a distance of a centre.

use super::coordinates::Coordinates;
use super::proximal::{Proximal, Step, WarmStart};
use crate::Lane;
use crate::bound::Bound;

/// Newton's method takes a few steps, and more where the rates differ by many digits.
const MAX_NEWTON_STEPS: usize = 100;

/// Every lane may hold another agent or run.
#[derive(Clone, Copy)]
pub struct Ball<L, C> {
    pub(super) radius: L,
    pub(super) center: C,
}

impl<L: Lane, C: Coordinates<L>> Ball<L, C> {
    #[inline(always)]
    pub(super) fn project(self, point: C, mut write: impl FnMut(usize, L)) {
        let Self { radius, center } = self;
        let mut square = L::splat(0.0);
        for j in 0..point.count() {
            let offset = point.at(j) - center.at(j);
            square += offset * offset;
        }
        let distance = square.sqrt();
        let share = radius / distance;
        for j in 0..point.count() {
            let on_the_edge = center.at(j) + (point.at(j) - center.at(j)) * share;
            write(j, radius.if_less(distance, on_the_edge, point.at(j)));
        }
    }

    #[inline(always)]
    pub(super) fn furthest_against(self, gradient: C, mut write: impl FnMut(usize, L)) {
        let Self { radius, center } = self;
        let zero = L::splat(0.0);
        let mut square = zero;
        for j in 0..gradient.count() {
            square += gradient.at(j) * gradient.at(j);
        }
        let share = zero.if_less(square, radius / square.sqrt(), zero);
        for j in 0..gradient.count() {
            write(j, center.at(j) - gradient.at(j) * share);
        }
    }
}

impl Proximal for Ball<f64, &[f64]> {
    fn prox(&self, point: &[f64], step: Step, _: &mut WarmStart, out: &mut [f64]) {
        let Some(rates) = step.rates else {
            return self.project(point, |j, value| out[j] = value);
        };
        if self.radius == 0.0 {
            return out.copy_from_slice(&self.center[..point.len()]);
        }
        let offset = |j: usize| point[j] - self.center[j];
        let multiplier = shrinkage(self.radius, point.len(), offset, |j| rates[j]);
        for (j, slot) in out.iter_mut().enumerate() {
            *slot = match multiplier {
                0.0 => point[j],
                _ => self.center[j] + offset(j) / (1.0 + multiplier * rates[j]),
            };
        }
    }

    fn vertex(&self, gradient: &[f64], _: &mut WarmStart, out: &mut [f64]) {
        self.furthest_against(gradient, |j, value| out[j] = value);
    }

    fn interval(&self, coordinate: usize) -> Bound {
        Bound::around(self.center[coordinate], self.radius)
    }
}

/// The least multiplier from 0 at which `count` offsets, each divided by `1 + multiplier · rate`, are within
/// `radius`. The inverse of their norm is concave in it, so Newton's method climbs there (Moré and Sorensen
/// 1983).
pub(super) fn shrinkage(
    radius: f64,
    count: usize,
    offset: impl Fn(usize) -> f64,
    rate: impl Fn(usize) -> f64,
) -> f64 {
    let mut multiplier = 0.0;
    for _ in 0..MAX_NEWTON_STEPS {
        let mut square = 0.0;
        let mut fall = 0.0;
        for j in 0..count {
            let divisor = 1.0 + multiplier * rate(j);
            let shrunk = offset(j) / divisor;
            square += shrunk * shrunk;
            fall += shrunk * shrunk * rate(j) / divisor;
        }
        let next = multiplier + (square.sqrt() / radius - 1.0) * square / fall;
        if next <= multiplier || next.is_nan() {
            break;
        }
        multiplier = next;
    }
    multiplier
}
