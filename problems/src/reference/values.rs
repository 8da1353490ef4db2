//! The values of the cost on both sides of each variable, which must bear its gradients out.
//!
//! Each variable is moved ever further, until the change of the cost stands clear of rounding and agrees
//! with the change of the gradient. That shows its curvature, and how finely values resolve it. Where the
//! cost lies below its tangent, the gradient is wrong or the point is no minimum.

use super::probe::{Probe, ROUNDING, Response};
use super::scaling::LEAST_SIZE;
use crate::bound::Bound;
use crate::objective::Objective;
use crate::problem::Term;
use crate::solution::Solution;
use crate::task::Goal;
use crate::vector::{dot, largest_magnitude};

/// The first move is this share of the variable: about the shortest that values can resolve.
const FIRST_MOVE: f64 = 1e-7;

/// A variable that is 0 is first moved by this share of the largest.
const FIRST_MOVE_FROM_ZERO: f64 = 1e-13;

/// Each move is longer than the last by a factor between these, and by the third if the gradient did
/// not change at all.
const LEAST_GROWTH: f64 = 8.0;
const MAX_GROWTH: f64 = 1e6;
const BLIND_GROWTH: f64 = 1e3;

/// A change of the cost is resolved if it is this many times its rounding.
const RESOLVED: f64 = 16.0;

/// The terms of a cost round in steps. Within one step its values have a slope of their own, which is
/// more than this many times the change of the gradient.
const WITHIN_A_ROUNDING_STEP: f64 = 1e6;

/// At most so many suspected falls are followed up, each at so many points.
const MAX_SUSPECTS: usize = 8;
const POINTS: usize = 8;

/// Its move may have gone past the lowest point, or have been too short to show an inflection well.
const STRETCHES: [f64; 2] = [0.5, 4.0];

/// What the moves of one variable have shown.
#[derive(Clone, Copy, Default)]
pub(super) struct Survey {
    /// The shortest move at which values and gradients agree, if there is one.
    pub resolution: Option<f64>,
    /// The least secant of its gradient that was above zero.
    pub curvature: Option<f64>,
    /// The greatest.
    pub steepest: f64,
    /// The move at which the cost lay furthest below its tangent.
    suspect: Response,
}

impl Survey {
    /// Takes in a move to each side, and returns the factor for the next ones, if they are needed.
    fn learn(&mut self, sides: [Response; 2], is_longest: bool) -> Option<f64> {
        let mut agree = false;
        let mut disagree = false;
        let mut growth = None;
        for side in sides.into_iter().filter(|side| side.step != 0.0) {
            if !side.gradient_change.is_finite() || !side.excess.is_finite() {
                continue;
            }
            self.learn_the_secant(side);
            // The excess of a convex cost lies between 0 and this, and for a quadratic halfway.
            let bound = side.gradient_change * side.step;
            let is_resolved = side.excess.abs() > RESOLVED * side.rounding;
            let agrees = (0.01..=1.01).contains(&(side.excess / bound));
            agree |= is_resolved && agrees;
            disagree |= is_resolved && !agrees;
            let is_telling = is_longest || -side.excess <= WITHIN_A_ROUNDING_STEP * bound.abs();
            if is_resolved && is_telling && side.excess < self.suspect.excess {
                self.suspect = side;
            }
            if bound != 0.0 {
                // For a quadratic, this factor makes the excess four times what is needed.
                let factor = (8.0 * RESOLVED * side.rounding / bound.abs()).sqrt();
                growth = Some(factor.min(growth.unwrap_or(MAX_GROWTH)));
            }
        }
        if agree && !disagree {
            self.resolution = Some(sides[0].step.abs().max(sides[1].step.abs()));
            return None;
        }
        (!is_longest).then_some(growth.unwrap_or(BLIND_GROWTH).max(LEAST_GROWTH))
    }

    pub(super) fn learn_the_secant(&mut self, side: Response) {
        let secant = (side.gradient_change / side.step).abs();
        self.steepest = self.steepest.max(secant);
        if secant.is_normal() && self.curvature.is_none_or(|least| secant < least) {
            self.curvature = Some(secant);
        }
    }
}

/// Moves one `coordinate` of each agent by its width to each side, as far as its bounds allow.
pub(super) fn both_sides(
    probe: &mut Probe,
    coordinate: usize,
    widths: &[f64],
) -> [Vec<Response>; 2] {
    let posed = probe.objective.posed;
    [1.0, -1.0].map(|side| {
        let mut steps = vec![0.0; widths.len()];
        for (agent, place) in posed.places(coordinate) {
            let room = posed.interval(agent, coordinate).seen_from(probe.x[place]);
            steps[agent] = room.project(side * widths[agent]);
        }
        probe.respond(coordinate, &steps)
    })
}

/// Surveys every variable, with moves that are no longer than `longest`.
pub(super) fn survey(probe: &mut Probe, longest: f64) -> Vec<Survey> {
    let posed = probe.objective.posed;
    let x = probe.x;
    let from_zero = FIRST_MOVE_FROM_ZERO * largest_magnitude(x);
    let mut surveys = vec![Survey::default(); x.len()];
    let mut widths = vec![0.0; posed.agents()];
    for coordinate in 0..posed.widest() {
        let mut open: Vec<_> = posed.places(coordinate).collect();
        for &(agent, place) in &open {
            let width = if x[place] == 0.0 {
                from_zero
            } else {
                FIRST_MOVE * x[place].abs()
            };
            widths[agent] = width.max(FIRST_MOVE * LEAST_SIZE);
        }
        while !open.is_empty() {
            let [ahead, behind] = both_sides(probe, coordinate, &widths);
            open.retain(|&(agent, place)| {
                let Bound { lower, upper } = posed.interval(agent, coordinate);
                let is_longest = widths[agent] >= longest.min(upper - lower);
                let growth = surveys[place].learn([ahead[agent], behind[agent]], is_longest);
                widths[agent] = longest.min(widths[agent] * growth.unwrap_or(1.0));
                growth.is_some()
            });
        }
    }
    surveys
}

/// A way downhill from a point at which the gradients show none.
pub(super) struct Fall {
    /// A variable whose move lowers the cost.
    pub place: usize,
    /// Whether its move to the other side does so too.
    pub is_hilltop: bool,
    /// The point with that variable moved, and all others that were suspected.
    pub onwards: Vec<f64>,
}

/// Follows up the strongest suspicions of the `surveys`, with the true cost and within the true sets.
pub(super) fn find_a_fall(
    objective: &mut Objective<f64>,
    solution: &Solution,
    surveys: &[Survey],
) -> Option<Fall> {
    let posed = objective.posed;
    let gradient = objective.lagrangian_gradient(&solution.x);
    // A cost may lie below its tangent and still rise, where a bound holds the variable.
    let change = |k: usize| surveys[k].suspect.excess + gradient[k] * surveys[k].suspect.step;
    let mut suspects: Vec<usize> = (0..surveys.len()).collect();
    suspects
        .retain(|&k| surveys[k].suspect.excess < 0.0 && (posed.sets.is_some() || change(k) < 0.0));
    suspects.sort_by(|&a, &b| {
        surveys[a]
            .suspect
            .excess
            .total_cmp(&surveys[b].suspect.excess)
    });

    let step = |place: usize| surveys[place].suspect.step;
    let mut falls = |place: usize, side: f64| {
        let steps = STRETCHES.map(|stretch| side * stretch * step(place));
        steps
            .into_iter()
            .any(|step| falls_steadily(objective, solution, place, step))
    };
    let mut strongest = suspects.iter().copied().take(MAX_SUSPECTS);
    let place = strongest.find(|&place| falls(place, 1.0))?;
    let mut onwards = solution.x.clone();
    for &suspect in &suspects {
        onwards[suspect] += step(suspect);
    }
    posed.project(&mut onwards, &mut Vec::new());
    Some(Fall {
        place,
        is_hilltop: falls(place, -1.0),
        onwards,
    })
}

/// Whether the cost falls from each point to the next along a step of one variable. Rounding does not.
fn falls_steadily(
    objective: &mut Objective<f64>,
    from: &Solution,
    place: usize,
    step: f64,
) -> bool {
    let posed = objective.posed;
    let agent = posed.agent_of(place);
    let counted = match posed.goal {
        Goal::Optimum => 0..posed.agents(),
        Goal::Nash => agent..agent + 1,
    };
    let width = posed.aggregate_dim;
    let row = agent * width..(agent + 1) * width;
    let price_of = |objective: &mut Objective<f64>, x: &[f64]| {
        dot(
            &from.multiplier,
            &objective.terms(Term::Phi, x)[row.clone()],
        )
    };
    objective.aggregate(&from.x);
    let costs = objective.terms(Term::Cost, &from.x).to_vec();
    let price = price_of(objective, &from.x);

    let mut gains = vec![0.0];
    let mut rounding = 0.0;
    for point in 1..=POINTS {
        let mut x = from.x.clone();
        // Even spacing could keep time with the steps of rounding.
        x[place] += step * (point as f64 / POINTS as f64).sqrt();
        posed.project(&mut x, &mut Vec::new());
        let mut gain = price - price_of(objective, &x);
        rounding = ROUNDING * price.abs();
        objective.aggregate(&x);
        let new_costs = objective.terms(Term::Cost, &x);
        for other in counted
            .clone()
            .filter(|&other| new_costs[other] != costs[other])
        {
            gain += costs[other] - new_costs[other];
            rounding += ROUNDING * costs[other].abs();
        }
        gains.push(gain);
    }
    // Where a bound holds u, a cost may curve downwards in a direction that the bound forbids. Only a
    // fall in proportion to the step counts there.
    let mut bounds = posed
        .aggregate_bounds
        .iter()
        .flatten()
        .zip(&from.multiplier);
    let is_held =
        bounds.any(|(bound, &multiplier)| multiplier != 0.0 || bound.lower == bound.upper);
    let may_curve = is_held && posed.goal == Goal::Optimum;
    let is_linear = gains[POINTS / 4] >= 0.45 * gains[POINTS];
    gains.is_sorted_by(|a, b| a < b) && gains[POINTS] > rounding && (is_linear || !may_curve)
}
