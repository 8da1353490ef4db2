//! The values of the cost on both sides of each variable, which must bear its gradients out.
//!
//! Each variable is moved ever further, until the change of the cost stands clear of rounding and agrees
//! with the change of the gradient. That shows its curvature, and how finely values resolve it. Where the
//! cost lies below its tangent, the gradient is wrong or the point is no minimum.

use super::group::{Group, Kind, Variable};
use super::probe::{Probe, RESOLVED, ROUNDING, Response};
use super::quadrature::least_borne_out;
use super::scaling::LEAST_SIZE;
use crate::objective::Objective;
use crate::problem::Term;
use crate::random::Stream;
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

/// The terms of a cost round in steps. Within one step its values have a slope of their own, which is
/// more than this many times the change of the gradient.
const WITHIN_A_ROUNDING_STEP: f64 = 1e6;

/// Suspects among coupled variables are moved again at most this often. About half are cleared each time.
const MAX_RETRIALS: usize = 32;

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
            let bound = side.bound();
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

/// Moves each member of a `group` by its width to each side, as far as its bounds allow, and again for
/// as long as `learn` gives it a next width. That is told the member, its width and its responses.
pub(super) fn move_to_both_sides(
    probe: &mut Probe,
    group: &Group,
    mut widths: Vec<f64>,
    mut learn: impl FnMut(Variable, f64, [Response; 2]) -> Option<f64>,
) {
    let signs = signs_of(group);
    let mut is_done = vec![false; widths.len()];
    while is_done.contains(&false) {
        let [ahead, behind] = [1.0, -1.0].map(|side| {
            let step = |(k, member): (usize, &Variable)| match group.moves(is_done[k]) {
                true => member.room.project(side * signs[k] * widths[k]),
                false => 0.0,
            };
            let steps: Vec<f64> = group.members.iter().enumerate().map(step).collect();
            probe.respond(group, &steps)
        });
        let swamped = group.swamped(|k| ahead[k].bound().abs().max(behind[k].bound().abs()));
        for (k, &member) in group.members.iter().enumerate() {
            if is_done[k] || swamped[k] {
                continue;
            }
            match learn(member, widths[k], [ahead[k], behind[k]]) {
                Some(width) => widths[k] = width,
                None => is_done[k] = true,
            }
        }
    }
}

/// The side to which each member moves first. Coupled ones that all moved one way would add up.
fn signs_of(group: &Group) -> Vec<f64> {
    let mut stream = Stream::new(0, "sides");
    let sign = |_| match group.kind {
        Kind::Alone => 1.0,
        Kind::Separable | Kind::Coupled => stream.sign(),
    };
    group.members.iter().map(sign).collect()
}

/// Surveys every variable of the `groups`, with moves that are no longer than `longest`.
pub(super) fn survey(probe: &mut Probe, groups: &[Group], longest: f64) -> Vec<Survey> {
    let mut surveys = vec![Survey::default(); probe.x.len()];
    for group in groups {
        survey_a_group(probe, group, longest, &mut surveys);
    }
    surveys
}

fn survey_a_group(probe: &mut Probe, group: &Group, longest: f64, surveys: &mut [Survey]) {
    let x = probe.x;
    let from_zero = FIRST_MOVE_FROM_ZERO * largest_magnitude(x);
    let first_width = |member: &Variable| {
        let width = match x[member.place] {
            0.0 => from_zero,
            value => FIRST_MOVE * value.abs(),
        };
        width.max(FIRST_MOVE * LEAST_SIZE)
    };
    let widths = group.members.iter().map(first_width).collect();
    move_to_both_sides(probe, group, widths, |member, width, sides| {
        let is_longest = width >= longest.min(member.room.upper - member.room.lower);
        let growth = surveys[member.place].learn(sides, is_longest)?;
        Some(longest.min(width * growth))
    });
}

/// Where `all` variables moved at once, their suspects come from gradients alone. This drops those that
/// only the others' moves made so, and adds those that only the cost's values show.
pub(super) fn revise_the_suspects(
    probe: &mut Probe,
    all: &Group,
    longest: f64,
    surveys: &mut [Survey],
) {
    if all.kind == Kind::Coupled {
        clear_the_bystanders(probe, all, surveys);
    }
    let signs = signs_of(all);
    // A variable that no move resolved has a long one, which would hide the others' short ones.
    for of_resolved in [true, false] {
        let width = |survey: &Survey| match survey.resolution {
            Some(resolution) if of_resolved => resolution,
            None if !of_resolved => longest,
            _ => 0.0,
        };
        let widths: Vec<f64> = surveys.iter().map(width).collect();
        if widths.iter().all(|&width| width == 0.0) {
            continue;
        }
        for side in [1.0, -1.0] {
            // Its integral must be over the very step that rounding leaves.
            let step = |(k, member): (usize, &Variable)| {
                (probe.x[k] + member.room.project(side * signs[k] * widths[k])) - probe.x[k]
            };
            let steps = all.members.iter().enumerate().map(step).collect();
            let doubted = least_borne_out(probe, all, steps);
            survey_a_group(probe, &doubted, longest, surveys);
        }
    }
}

/// Moves the suspects among `all` without the rest, for as long as that clears some of them.
fn clear_the_bystanders(probe: &mut Probe, all: &Group, surveys: &mut [Survey]) {
    for _ in 0..MAX_RETRIALS {
        let steps: Vec<f64> = surveys.iter().map(|survey| survey.suspect.step).collect();
        if steps.iter().all(|&step| step == 0.0) {
            return;
        }
        let changes = probe.gradient_changes(all, &steps);
        let mut has_cleared_one = false;
        for (k, survey) in surveys.iter_mut().enumerate() {
            if changes[k] * steps[k] > 0.0 {
                survey.suspect = Response::default();
                has_cleared_one = true;
            }
        }
        if !has_cleared_one {
            return;
        }
    }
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
    suspects.retain(|&k| {
        surveys[k].suspect.excess < 0.0 && (!posed.local.are_boxes() || change(k) < 0.0)
    });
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
    let is_hilltop = falls(place, -1.0);
    objective.project(&mut onwards);
    Some(Fall {
        place,
        is_hilltop,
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
        Goal::Optimum | Goal::Consensus => 0..posed.agents(),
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
    let nonsmooth = objective.nonsmooth(&from.x);

    let mut gains = vec![0.0];
    let mut rounding = 0.0;
    for point in 1..=POINTS {
        let mut x = from.x.clone();
        // Even spacing could keep time with the steps of rounding.
        x[place] += step * (point as f64 / POINTS as f64).sqrt();
        objective.project(&mut x);
        let mut gain = price - price_of(objective, &x) + (nonsmooth - objective.nonsmooth(&x));
        rounding = ROUNDING * (price.abs() + nonsmooth.abs());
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
