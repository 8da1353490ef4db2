//! Whether a solution stands alone. It is pushed aside, and searched for again from there.

use super::check::Verdict;
use super::poles::can_move;
use super::probe::{Probe, ROUNDING};
use crate::objective::Objective;
use crate::problem::Term;
use crate::random::Stream;
use crate::solution::{Solution, TOLERATED};
use crate::task::Goal;
use crate::vector::between;

/// Each variable is pushed by about this share of itself, or of 1 if it is 0.
pub(super) const PUSH: f64 = 1e-2;

/// In a tie, some variable keeps at least this share of its push.
const KEPT: f64 = 1e-2;

/// And both points are solutions to this share of a variable's size.
const AT_REST: f64 = 1e-11;

/// A ridge between two answers is looked for at this many places, each twice as far from the worse one.
const PLACES: i32 = 12;

/// A line is flat if its slope changes by less than this share of what the variables' own sizes give.
const FLAT: f64 = 1e-13;

/// It slopes if the gradients along it leave more than this share of their terms.
const SLOPED: f64 = 0.05;

/// Two costs that differ by less than this share of their terms are equal but for rounding.
const SAME_COST: f64 = 1e-12;

/// Terms may also cancel within a cost. That excuses a difference in the gap of at most this.
const SAME_GAP: f64 = 1e-9;

/// The length of each variable's push, from the point that `verdict` judged.
pub(super) fn pushes(verdict: &Verdict) -> Vec<f64> {
    let push = |k: usize| match verdict.is_zero[k] {
        true => PUSH * verdict.sizes[k].max(1.0),
        false => PUSH * verdict.sizes[k],
    };
    (0..verdict.sizes.len()).map(push).collect()
}

/// A point of the agents' sets, about `pushes` away from `x`, at which the cost is defined. The
/// direction is always the same, times `side`.
pub(super) fn pushed(
    objective: &mut Objective<f64>,
    x: &[f64],
    pushes: &[f64],
    side: f64,
) -> Vec<f64> {
    let posed = objective.posed;
    let mut stream = Stream::new(0, "push");
    let mut aside = x.to_vec();
    for agent in 0..posed.agents() {
        for (coordinate, k) in posed.span(agent..agent + 1).enumerate() {
            let room = posed.interval(agent, coordinate).seen_from(x[k]);
            let share = stream.uniform(0.5, 2.0).copysign(stream.normal() * side);
            // One on a bound goes inwards, and further than the others, lest their way back carry
            // it onto the bound again.
            aside[k] += pushes[k]
                * match room {
                    _ if room.lower >= 0.0 => 3.0 * share.abs(),
                    _ if room.upper <= 0.0 => -3.0 * share.abs(),
                    _ => share,
                };
        }
    }
    objective.project(&mut aside);
    // It goes at most halfway to the edge of a set, where a cost such as `log(x)` has no value.
    for _ in 0..f64::MAX_EXP {
        aside = between(x, &aside, 0.5);
        if can_move(objective, x, &aside) {
            break;
        }
    }
    aside
}

/// How the answer from a push stands to the first one.
pub(super) enum Comparison {
    /// It differs by this share of a variable's size, at no other cost.
    Near(f64),
    /// It is a solution too, at which these agents have moved.
    Tied(Vec<usize>),
    /// It is a worse minimum, in another valley.
    Elsewhere,
    /// It costs less.
    Better,
    /// It is in the same valley, at another cost or on a slope, so the search has stalled by this
    /// share of a variable's size.
    Stalled(f64),
}

/// Compares `other` with `first`, which has this `verdict`.
pub(super) fn compare(
    objective: &mut Objective<f64>,
    first: &Solution,
    other: &Solution,
    verdict: &Verdict,
) -> Comparison {
    let posed = objective.posed;
    let pushes = pushes(verdict);
    let distance = |k: usize| (other.x[k] - first.x[k]).abs();
    let greatest_share = |of: &[f64]| {
        (0..of.len())
            .map(|k| distance(k) / of[k])
            .fold(0.0, f64::max)
    };
    let spread = greatest_share(&verdict.sizes);
    if spread <= TOLERATED {
        return Comparison::Near(spread);
    }
    let kept = greatest_share(&pushes);
    if posed.goal == Goal::Optimum {
        let rounding = cost_rounding(objective, first, verdict);
        let rise = objective.value(&other.x) - objective.value(&first.x);
        if rise < -rounding {
            return Comparison::Better;
        }
        if rise > rounding || rise.is_nan() {
            return match has_a_ridge(objective, &first.x, &other.x, rounding) {
                true => Comparison::Elsewhere,
                false => Comparison::Stalled(spread),
            };
        }
    }
    if kept < KEPT {
        return Comparison::Near(spread);
    }
    let line = Line::between(objective, first, other, verdict);
    if line.slopes {
        return Comparison::Stalled(spread);
    }
    // A point that is only nearly a solution may lie in a long valley.
    if line.curves || verdict.error.max(other.spread) > AT_REST {
        return Comparison::Near(spread);
    }
    let has_moved = |k: usize| distance(k) > TOLERATED * verdict.sizes[k];
    let is_tied = |&agent: &usize| posed.span(agent..agent + 1).any(has_moved);
    Comparison::Tied((0..posed.agents()).filter(is_tied).collect())
}

/// Whether the cost rises anywhere on the way from the `worse` answer to the better one. Otherwise both lie
/// in one valley, however far apart they are.
fn has_a_ridge(
    objective: &mut Objective<f64>,
    better: &[f64],
    worse: &[f64],
    rounding: f64,
) -> bool {
    let level = objective.value(worse) + rounding;
    (1..=PLACES).any(|halvings| {
        let share = libm::ldexp(1.0, -halvings);
        let cost = objective.value(&between(worse, better, share));
        cost > level || cost.is_nan()
    })
}

/// The change of the total cost that the rounding of its terms and of the variables may cause.
fn cost_rounding(objective: &mut Objective<f64>, at: &Solution, verdict: &Verdict) -> f64 {
    let gradient = objective.gradient(&at.x);
    let mut terms = 0.0;
    let mut of_curvature = 0.0;
    for (k, size) in verdict.sizes.iter().enumerate() {
        terms += (gradient[k] * at.x[k]).abs();
        of_curvature += verdict.curvature[k] * size * size;
    }
    let costs = objective.terms(Term::Cost, &at.x);
    terms += costs.iter().map(|cost| cost.abs()).sum::<f64>();
    terms += objective.nonsmooth(&at.x).abs();
    let unseen_in_the_gap = SAME_GAP * at.cost.abs().max(1.0);
    SAME_COST * terms + unseen_in_the_gap.min(ROUNDING * of_curvature)
}

/// What the gradients at two answers say of the line between them. They see more than values do.
struct Line {
    slopes: bool,
    curves: bool,
}

impl Line {
    fn between(
        objective: &mut Objective<f64>,
        first: &Solution,
        other: &Solution,
        verdict: &Verdict,
    ) -> Self {
        objective.set_multiplier(first);
        let at_other = objective.lagrangian_gradient(&other.x).to_vec();
        let mut slope = objective.nonsmooth(&other.x) - objective.nonsmooth(&first.x);
        let mut probe = Probe::at(objective, &first.x);
        let terms = probe.gradient_terms();
        let mut change = 0.0;
        let mut of_terms = 0.0;
        let mut of_curvature = 0.0;
        for (k, &gradient) in probe.gradient.iter().enumerate() {
            let moved = other.x[k] - first.x[k];
            if moved.abs() > TOLERATED * verdict.sizes[k] {
                slope += moved * gradient;
                change += moved * (at_other[k] - gradient);
                of_terms += moved.abs() * terms[k];
                of_curvature += moved.abs() * verdict.curvature[k] * verdict.sizes[k];
            }
        }
        Self {
            slopes: slope.abs() > SLOPED * of_terms && slope.abs() > change.abs(),
            curves: change.abs() > FLAT * (of_terms + of_curvature),
        }
    }
}
