//! One agent's set. Nothing here branches on a number, so every lane may hold another agent or run.

use super::coordinates::Coordinates;
use super::level::{Clipped, level_for};
use crate::Lane;

/// Stands for a multiplier of which nothing is known.
pub(super) const NO_GUESS: f64 = f64::INFINITY;

/// The form of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetKind {
    /// A box, in which the coordinates sum to a total.
    Budget,
    /// The points within a distance of a centre.
    Ball,
    /// The sum of the coordinates' distances from a centre is at most a radius.
    L1Ball,
}

impl SetKind {
    /// Its name in specs and messages.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Budget => "budget",
            Self::Ball => "ball",
            Self::L1Ball => "l1-ball",
        }
    }

    /// How many vectors describe such a set, after its total or its radius.
    pub fn vectors(self) -> usize {
        match self {
            Self::Budget => 2,
            Self::Ball | Self::L1Ball => 1,
        }
    }

    /// The columns that only a problem with such a set reads.
    pub fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Budget => &["total"],
            Self::Ball | Self::L1Ball => &["radius", "center"],
        }
    }
}

/// A set, with the numbers that describe it. Its methods hand each coordinate of their answer to `write`,
/// perhaps more than once.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Set<L, C> {
    Budget { total: L, lower: C, upper: C },
    Ball { radius: L, center: C },
    L1Ball { radius: L, center: C },
}

impl<L: Lane, C: Coordinates<L>> Set<L, C> {
    /// The set whose fields, one after another, are `numbers`.
    #[inline(always)]
    pub fn new(kind: SetKind, numbers: C) -> Self {
        let size = numbers.at(0);
        let end = numbers.count();
        let middle = end.div_ceil(2);
        match kind {
            SetKind::Budget => Self::Budget {
                total: size,
                lower: numbers.part(1..middle),
                upper: numbers.part(middle..end),
            },
            SetKind::Ball => Self::Ball {
                radius: size,
                center: numbers.part(1..end),
            },
            SetKind::L1Ball => Self::L1Ball {
                radius: size,
                center: numbers.part(1..end),
            },
        }
    }

    /// Writes the point of the set that is nearest to `point`.
    #[inline(always)]
    pub fn project(self, point: C, write: impl FnMut(usize, L)) {
        self.project_from(L::splat(NO_GUESS), point, write);
    }

    /// As `project`, from a `guess` at the multiplier of the set's constraint, which it returns. That
    /// of a point nearby saves most of the search. One that is not finite is no guess.
    #[inline(always)]
    pub fn project_from(self, guess: L, point: C, write: impl FnMut(usize, L)) -> L {
        let rate = |_| L::splat(1.0);
        match self {
            Self::Budget {
                total,
                lower,
                upper,
            } => project_on_budget(total, lower, upper, point, rate, guess, write),
            Self::Ball { radius, center } => {
                project_on_ball(radius, center, point, write);
                guess
            }
            Self::L1Ball { radius, center } => {
                project_on_l1_ball(radius, center, point, rate, guess, write)
            }
        }
    }

    /// Writes a point `x` of the set that minimises `⟨gradient, x⟩`. A budget needs finite lower bounds.
    #[inline(always)]
    pub fn vertex(self, gradient: C, write: impl FnMut(usize, L)) {
        match self {
            Self::Budget {
                total,
                lower,
                upper,
            } => vertex_of_budget(total, lower, upper, gradient, write),
            Self::Ball { radius, center } => vertex_of_ball(radius, center, gradient, write),
            Self::L1Ball { radius, center } => vertex_of_l1_ball(radius, center, gradient, write),
        }
    }
}

/// Every coordinate is lowered by one amount times its `rate`, and clipped.
#[inline(always)]
pub(super) fn project_on_budget<L: Lane, C: Coordinates<L>>(
    total: L,
    lower: C,
    upper: C,
    point: C,
    rate: impl Fn(usize) -> L,
    guess: L,
    write: impl FnMut(usize, L),
) -> L {
    let count = point.count();
    // With equal lengths, the loops need no checks of their indices.
    let lower = lower.part(0..count);
    let upper = upper.part(0..count);
    level_for(
        total,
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

#[inline(always)]
fn project_on_ball<L: Lane, C: Coordinates<L>>(
    radius: L,
    center: C,
    point: C,
    mut write: impl FnMut(usize, L),
) {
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

/// The coordinates' distances from the centre are projected onto a budget (Duchi, Shalev-Shwartz,
/// Singer and Chandra 2008). A level below zero means that the point is inside already.
#[inline(always)]
pub(super) fn project_on_l1_ball<L: Lane, C: Coordinates<L>>(
    radius: L,
    center: C,
    point: C,
    rate: impl Fn(usize) -> L,
    guess: L,
    mut write: impl FnMut(usize, L),
) -> L {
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

#[inline(always)]
fn distance_term<L: Lane>(offset: L, rate: L) -> Clipped<L> {
    Clipped {
        value: offset.abs(),
        rate,
        lower: L::splat(0.0),
        upper: L::splat(f64::INFINITY),
    }
}

/// The cheapest coordinates are filled first, and of two equal ones the earlier. Lanes cannot sort,
/// so each coordinate adds up the room in those that come before it.
#[inline(always)]
fn vertex_of_budget<L: Lane, C: Coordinates<L>>(
    total: L,
    lower: C,
    upper: C,
    gradient: C,
    mut write: impl FnMut(usize, L),
) {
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

#[inline(always)]
fn vertex_of_ball<L: Lane, C: Coordinates<L>>(
    radius: L,
    center: C,
    gradient: C,
    mut write: impl FnMut(usize, L),
) {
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

/// The whole radius goes to the first of the steepest coordinates.
#[inline(always)]
fn vertex_of_l1_ball<L: Lane, C: Coordinates<L>>(
    radius: L,
    center: C,
    gradient: C,
    mut write: impl FnMut(usize, L),
) {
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
