//! The sets that are quick enough to be met in lanes. The engine keeps their numbers in its planes.

use super::ball::Ball;
use super::budget::Budget;
use super::coordinates::Coordinates;
use super::l1_ball::L1Ball;
use super::level::NO_GUESS;
use super::proximal::Proximal;
use crate::Lane;
use crate::set_kind::SetKind;

/// A set, with the numbers that describe it. Its methods hand each coordinate of their answer to `write`,
/// perhaps more than once.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Set<L, C> {
    Budget(Budget<L, C>),
    Ball(Ball<L, C>),
    L1Ball(L1Ball<L, C>),
}

impl<L: Lane, C: Coordinates<L>> Set<L, C> {
    /// The set whose fields, one after another, are `numbers`.
    #[inline(always)]
    pub fn new(kind: SetKind, numbers: C) -> Self {
        let size = numbers.at(0);
        let end = numbers.count();
        let middle = end.div_ceil(2);
        match kind {
            SetKind::Budget => Self::Budget(Budget {
                total: size,
                lower: numbers.part(1..middle),
                upper: numbers.part(middle..end),
            }),
            SetKind::Ball => Self::Ball(Ball {
                radius: size,
                center: numbers.part(1..end),
            }),
            SetKind::L1Ball => Self::L1Ball(L1Ball {
                radius: size,
                center: numbers.part(1..end),
            }),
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
            Self::Budget(budget) => budget.project(point, rate, guess, write),
            Self::Ball(ball) => {
                ball.project(point, write);
                guess
            }
            Self::L1Ball(ball) => ball.project(point, rate, guess, write),
        }
    }

    /// Writes a point `x` of the set that minimises `⟨gradient, x⟩`. A budget needs finite lower bounds.
    #[inline(always)]
    pub fn vertex(self, gradient: C, write: impl FnMut(usize, L)) {
        match self {
            Self::Budget(budget) => budget.furthest_against(gradient, write),
            Self::Ball(ball) => ball.furthest_against(gradient, write),
            Self::L1Ball(ball) => ball.furthest_against(gradient, write),
        }
    }
}

impl Set<f64, &[f64]> {
    pub(super) fn as_proximal(&self) -> &dyn Proximal {
        match self {
            Self::Budget(budget) => budget,
            Self::Ball(ball) => ball,
            Self::L1Ball(ball) => ball,
        }
    }
}
