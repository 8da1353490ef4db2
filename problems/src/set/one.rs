//! One agent's set. Nothing here branches on a number, so every lane may hold another agent or run.

use super::level::{Clipped, level_for};
use crate::Lane;
use crate::vector::squared_distance;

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

    /// The columns that only a problem with such a set reads.
    pub fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Budget => &["total"],
            Self::Ball | Self::L1Ball => &["radius", "center"],
        }
    }
}

/// A set, with the numbers that describe it.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Set<'a, L> {
    Budget {
        total: L,
        lower: &'a [L],
        upper: &'a [L],
    },
    Ball {
        radius: L,
        center: &'a [L],
    },
    L1Ball {
        radius: L,
        center: &'a [L],
    },
}

impl<'a, L: Lane> Set<'a, L> {
    /// The set whose fields, one after another, are `numbers`.
    #[inline(always)]
    pub fn new(kind: SetKind, numbers: &'a [L]) -> Self {
        let size = numbers[0];
        let vectors = &numbers[1..];
        match kind {
            SetKind::Budget => {
                let (lower, upper) = vectors.split_at(vectors.len() / 2);
                Self::Budget {
                    total: size,
                    lower,
                    upper,
                }
            }
            SetKind::Ball => Self::Ball {
                radius: size,
                center: vectors,
            },
            SetKind::L1Ball => Self::L1Ball {
                radius: size,
                center: vectors,
            },
        }
    }

    /// Writes the point of the set that is nearest to `point`.
    #[inline(always)]
    pub fn project(self, point: &[L], out: &mut [L]) {
        self.project_from(L::splat(NO_GUESS), point, out);
    }

    /// As `project`, from a `guess` at the multiplier of the set's constraint, which it returns. That
    /// of a point nearby saves most of the search. One that is not finite is no guess.
    #[inline(always)]
    pub fn project_from(self, guess: L, point: &[L], out: &mut [L]) -> L {
        let rate = |_| L::splat(1.0);
        match self {
            Self::Budget {
                total,
                lower,
                upper,
            } => project_on_budget(total, lower, upper, point, rate, guess, out),
            Self::Ball { radius, center } => {
                project_on_ball(radius, center, point, out);
                guess
            }
            Self::L1Ball { radius, center } => {
                project_on_l1_ball(radius, center, point, rate, guess, out)
            }
        }
    }

    /// Writes a point `x` of the set that minimises `⟨gradient, x⟩`. A budget needs finite lower bounds.
    #[inline(always)]
    pub fn vertex(self, gradient: &[L], out: &mut [L]) {
        match self {
            Self::Budget {
                total,
                lower,
                upper,
            } => vertex_of_budget(total, lower, upper, gradient, out),
            Self::Ball { radius, center } => vertex_of_ball(radius, center, gradient, out),
            Self::L1Ball { radius, center } => vertex_of_l1_ball(radius, center, gradient, out),
        }
    }
}

/// Every coordinate is lowered by one amount times its `rate`, and clipped.
#[inline(always)]
pub(super) fn project_on_budget<L: Lane>(
    total: L,
    lower: &[L],
    upper: &[L],
    point: &[L],
    rate: impl Fn(usize) -> L,
    guess: L,
    out: &mut [L],
) -> L {
    let count = point.len();
    // With equal lengths, the loops need no checks of their indices.
    let lower = &lower[..count];
    let upper = &upper[..count];
    let term = |j: usize| Clipped {
        value: point[j],
        rate: rate(j),
        lower: lower[j],
        upper: upper[j],
    };
    level_for(total, guess, term, &mut out[..count])
}

#[inline(always)]
fn project_on_ball<L: Lane>(radius: L, center: &[L], point: &[L], out: &mut [L]) {
    let distance = squared_distance(point, center).sqrt();
    let share = radius / distance;
    for (j, slot) in out.iter_mut().enumerate() {
        let on_the_edge = center[j] + (point[j] - center[j]) * share;
        *slot = radius.if_less(distance, on_the_edge, point[j]);
    }
}

/// The coordinates' distances from the centre are projected onto a budget (Duchi, Shalev-Shwartz,
/// Singer and Chandra 2008). A level below zero means that the point is inside already.
#[inline(always)]
pub(super) fn project_on_l1_ball<L: Lane>(
    radius: L,
    center: &[L],
    point: &[L],
    rate: impl Fn(usize) -> L,
    guess: L,
    out: &mut [L],
) -> L {
    let zero = L::splat(0.0);
    let unbounded = L::splat(f64::INFINITY);
    let term = |j: usize| Clipped {
        value: (point[j] - center[j]).abs(),
        rate: rate(j),
        lower: zero,
        upper: unbounded,
    };
    let level = level_for(radius, guess, term, &mut out[..point.len()]);
    for (j, slot) in out.iter_mut().enumerate() {
        let distance = *slot;
        let offset = point[j].if_less(center[j], -distance, distance);
        *slot = zero.if_less(level, center[j] + offset, point[j]);
    }
    level
}

/// The cheapest coordinates are filled first, and of two equal ones the earlier. Lanes cannot sort,
/// so each coordinate adds up the room in those that come before it.
#[inline(always)]
fn vertex_of_budget<L: Lane>(total: L, lower: &[L], upper: &[L], gradient: &[L], out: &mut [L]) {
    let zero = L::splat(0.0);
    let mut to_place = total;
    for &least in lower {
        to_place = to_place - least;
    }
    for (j, slot) in out.iter_mut().enumerate() {
        let mut taken = zero;
        for k in 0..j {
            taken += gradient[j].if_less(gradient[k], zero, upper[k] - lower[k]);
        }
        for k in j + 1..gradient.len() {
            taken += gradient[k].if_less(gradient[j], upper[k] - lower[k], zero);
        }
        *slot = (lower[j] + (to_place - taken).greater(zero)).lesser(upper[j]);
    }
}

#[inline(always)]
fn vertex_of_ball<L: Lane>(radius: L, center: &[L], gradient: &[L], out: &mut [L]) {
    let zero = L::splat(0.0);
    let mut square = zero;
    for &partial in gradient {
        square += partial * partial;
    }
    let share = zero.if_less(square, radius / square.sqrt(), zero);
    for (j, slot) in out.iter_mut().enumerate() {
        *slot = center[j] - gradient[j] * share;
    }
}

/// The whole radius goes to the first of the steepest coordinates.
#[inline(always)]
fn vertex_of_l1_ball<L: Lane>(radius: L, center: &[L], gradient: &[L], out: &mut [L]) {
    let zero = L::splat(0.0);
    let mut steepest = zero;
    for &partial in gradient {
        steepest = steepest.greater(partial.abs());
    }
    let mut left = radius;
    for (j, slot) in out.iter_mut().enumerate() {
        let distance = gradient[j].abs().if_less(steepest, zero, left);
        left = left - distance;
        *slot = center[j] + gradient[j].if_less(zero, distance, -distance);
    }
}
