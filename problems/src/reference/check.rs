//! Whether a point is a solution. Nothing here knows where the search began, or what it met.
//!
//! The conditions of Karush, Kuhn and Tucker are put as a distance for each variable: the proximal
//! Newton step that it would take alone, as a share of its own size. The cost's values must then
//! show no way down.

use super::failure::{not_found, variable_name};
use super::group::{Group, Kind, SHORT, Variable};
use super::leverage::sizes_by_row;
use super::probe::Probe;
use super::scaling::{LEAST_CURVATURE, LEAST_SIZE};
use super::values::{Fall, Survey, find_a_fall, move_to_both_sides, revise_the_suspects, survey};
use crate::objective::Objective;
use crate::posed::PosedProblem;
use crate::random::Stream;
use crate::solution::{Solution, TOLERATED};
use crate::vector::{all_finite, length_of};
use crate::{Error, advice};

/// An error below this share of a variable's size is as good as rounding.
pub(super) const EXACT: f64 = 1e-13;

/// A variable near 0 has the size of this many times the shortest move that values resolve.
const SIZE_NEAR_ZERO: f64 = 1e4;

/// The share by which all variables are changed, to see how they are coupled.
const SMALL_CHANGE: f64 = 1e-7;

/// To tell a kink from a curve, a secant is taken again over a move this many times as long.
const BEYOND_A_KINK: f64 = 1e4;

/// At a kink that secant is below this share of the first.
const KINKED: f64 = 1e-2;

/// Coupled variables can make each other seem kinked, so up to this many are tried alone.
const MAX_KINKS_TRIED: usize = 8;

/// The error that is as good as rounding in `posed`. That of a long sum grows with the root of its length.
pub(super) fn exact_for(posed: &PosedProblem) -> f64 {
    match posed.widest() {
        ..=SHORT => EXACT,
        length => EXACT * (length as f64).sqrt(),
    }
}

/// What keeps a point from being a solution.
pub(super) enum Flaw {
    /// The cost or its gradient has no value there.
    Undefined,
    /// The gradient of this variable is not yet balanced.
    Gradient(usize),
    /// The gradient of this variable jumps.
    Kink(usize),
    /// `u` is outside a bound, or off one that has a multiplier.
    Bounds,
    /// The cost falls, though its gradient says that it does not.
    Fall(Fall),
}

/// What the check found.
pub(super) struct Verdict {
    /// The greatest distance of a variable from the solution, as a share of its size.
    pub error: f64,
    /// Why the point cannot be accepted, if it cannot.
    pub flaw: Option<Flaw>,
    /// For each variable, its size and its curvature, and whether values tell it from 0.
    pub sizes: Vec<f64>,
    pub curvature: Vec<f64>,
    pub is_zero: Vec<bool>,
}

/// Judges the point and the multiplier of `solution`, at the time of `objective`.
pub(super) fn check(objective: &mut Objective<f64>, solution: &Solution) -> Verdict {
    let x = &solution.x;
    objective.set_multiplier(solution);
    let mut verdict = Verdict {
        error: f64::INFINITY,
        flaw: Some(Flaw::Undefined),
        sizes: vec![LEAST_SIZE; x.len()],
        curvature: vec![1.0; x.len()],
        is_zero: vec![true; x.len()],
    };
    if !all_finite(x) || !objective.is_defined_at(x) {
        return verdict;
    }
    let mut probe = Probe::at(objective, x);
    let length = length_of(x);
    let longest = length.max(1.0);
    let groups = probe.groups();
    let mut surveys = survey(&mut probe, &groups, longest);
    for (k, survey) in surveys.iter().enumerate() {
        let near_zero = match survey.resolution {
            Some(resolution) => longest.min(SIZE_NEAR_ZERO * resolution),
            None => length,
        };
        verdict.sizes[k] = x[k].abs().max(near_zero).max(LEAST_SIZE);
        verdict.is_zero[k] = x[k].abs() <= survey.resolution.unwrap_or(0.0).max(LEAST_SIZE);
    }

    verdict.widen_to_coupled_variables(&mut probe, &surveys);
    probe.objective.widen_to_constraints(x, &mut verdict.sizes);

    let mut worst = verdict.take_newton_steps(&mut probe, &surveys);
    let mut kink = None;
    if verdict.error > exact_for(probe.objective.posed) {
        // Over a short move a kink passes for a great curvature, which would excuse any gradient.
        kink = look_further(&mut probe, &groups, &mut surveys);
        worst = verdict.take_newton_steps(&mut probe, &surveys);
    }
    if groups[0].kind != Kind::Alone && verdict.error <= TOLERATED {
        revise_the_suspects(&mut probe, &groups[0], longest, &mut surveys);
    }
    let of_u = miss_of_the_bounds(objective, solution, &verdict.sizes);
    verdict.flaw = if of_u > TOLERATED.max(verdict.error) {
        Some(Flaw::Bounds)
    } else if verdict.error <= TOLERATED {
        find_a_fall(objective, solution, &surveys).map(Flaw::Fall)
    } else {
        Some(kink.map_or(Flaw::Gradient(worst), Flaw::Kink))
    };
    verdict.error = verdict.error.max(of_u);
    verdict
}

/// What a point is at which the first-order conditions hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Stationary {
    /// No variable can lower the cost alone.
    Level,
    /// One can, as at an inflection or a maximum.
    Falling,
}

/// What `point` is at time 0, if it meets the first-order conditions with its multiplier.
pub(crate) fn stationary(posed: &PosedProblem, point: &Solution) -> Option<Stationary> {
    match check(&mut Objective::scalar(posed), point).flaw {
        None => Some(Stationary::Level),
        Some(Flaw::Fall(_)) => Some(Stationary::Falling),
        Some(_) => None,
    }
}

impl Verdict {
    /// A variable is known no better than those that its gradient reads. So it is at least as large as
    /// the move that would make up for a change of them all by their own sizes (Oettli and Prager 1964).
    fn widen_to_coupled_variables(&mut self, probe: &mut Probe, surveys: &[Survey]) {
        let x = probe.x;
        let length = length_of(x);
        let mut stream = Stream::new(0, "coupling");
        let changed: Vec<f64> = x
            .iter()
            .map(|x| x - x * SMALL_CHANGE * stream.unit())
            .collect();
        let gradient = probe.objective.lagrangian_gradient(&changed);
        for (k, survey) in surveys.iter().enumerate() {
            let change = (gradient[k] - probe.gradient[k]).abs() / SMALL_CHANGE;
            let size = change / survey.steepest;
            if size.is_finite() {
                self.sizes[k] = self.sizes[k].max(size.min(length));
            }
        }
    }

    /// Sets the curvatures and the error, and returns the variable that has that error.
    fn take_newton_steps(&mut self, probe: &mut Probe, surveys: &[Survey]) -> usize {
        let x = probe.x;
        for (k, terms) in probe.gradient_terms().into_iter().enumerate() {
            // Where a cost is linear, the gradient must be small beside the terms that cancel in it.
            let least = LEAST_CURVATURE * terms / self.sizes[k];
            let curvature = surveys[k].curvature.unwrap_or(0.0).max(least);
            self.curvature[k] = if curvature.is_normal() {
                curvature
            } else {
                1.0
            };
        }
        let rates: Vec<f64> = self.curvature.iter().map(|h| 1.0 / h).collect();
        let step = |k: usize| x[k] - rates[k] * probe.gradient[k];
        let mut next: Vec<f64> = (0..x.len()).map(step).collect();
        probe.objective.prox_scaled(&mut next, 1.0, &rates);
        let error = |k: usize| (next[k] - x[k]).abs() / self.sizes[k];
        let worst = (0..x.len()).max_by(|&a, &b| error(a).total_cmp(&error(b)));
        let worst = worst.expect("every agent has a variable");
        self.error = error(worst).min(f64::MAX);
        worst
    }
}

/// Takes each variable's secants once more, over a longer move, and returns one that lies on a kink.
fn look_further(probe: &mut Probe, groups: &[Group], surveys: &mut [Survey]) -> Option<usize> {
    let mut suspects = Vec::new();
    for group in groups {
        let resolutions = group
            .members
            .iter()
            .map(|member| surveys[member.place].resolution);
        let widths = resolutions.map(|resolution| BEYOND_A_KINK * resolution.unwrap_or(0.0));
        move_to_both_sides(probe, group, widths.collect(), |member, _, sides| {
            let survey = &mut surveys[member.place];
            let near = std::mem::take(&mut survey.steepest);
            for side in sides {
                survey.learn_the_secant(side);
            }
            if survey.steepest > 0.0 && survey.steepest < KINKED * near {
                suspects.push((member, survey.steepest / near));
            }
            None
        });
    }
    if groups[0].kind != Kind::Coupled {
        return suspects.first().map(|(member, _)| member.place);
    }
    suspects.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    let likeliest = suspects.into_iter().take(MAX_KINKS_TRIED);
    let mut members = likeliest.map(|(member, _)| member);
    let kinked = members.find(|&member| is_kinked_alone(probe, member, &surveys[member.place]));
    kinked.map(|member| member.place)
}

fn is_kinked_alone(probe: &mut Probe, variable: Variable, survey: &Survey) -> bool {
    let posed = probe.objective.posed;
    let coordinate = variable.place - posed.span(variable.agent..variable.agent + 1).start;
    let group = Group::of_coordinate(posed, probe.x, coordinate);
    let mut secant_over = |width: f64| {
        let mut alone = Survey::default();
        move_to_both_sides(
            probe,
            &group,
            vec![width; group.members.len()],
            |member, _, sides| {
                if member.place == variable.place {
                    sides
                        .into_iter()
                        .for_each(|side| alone.learn_the_secant(side));
                }
                None
            },
        );
        alone.steepest
    };
    let resolution = survey.resolution.unwrap_or(0.0);
    secant_over(BEYOND_A_KINK * resolution) < KINKED * secant_over(resolution)
}

/// By what share of their sizes the variables must move, for `u` to be within its bounds and on each
/// one that has a multiplier.
fn miss_of_the_bounds(objective: &mut Objective<f64>, solution: &Solution, sizes: &[f64]) -> f64 {
    let posed = objective.posed;
    let Some(bounds) = &posed.aggregate_bounds else {
        return 0.0;
    };
    let reach = sizes_by_row(objective, &solution.x, sizes);
    objective.aggregate(&solution.x);
    let mut worst: f64 = 0.0;
    for (c, bound) in bounds.iter().enumerate() {
        let u = objective.u[c];
        let wanted = match solution.multiplier[c] {
            multiplier if multiplier > 0.0 => bound.upper,
            multiplier if multiplier < 0.0 => bound.lower,
            _ => bound.project(u),
        };
        if u != wanted {
            let size = u.abs().max(reach[c] / posed.agents() as f64);
            worst = worst.max((u - wanted).abs() / size);
        }
    }
    worst
}

impl Flaw {
    /// The error for a search that ended with this flaw, at a distance of `error`.
    pub(super) fn explain(&self, posed: &PosedProblem, error: f64) -> Error {
        let name = |place: usize| variable_name(posed, place);
        let why = match self {
            Self::Undefined => "the search left the domain of the cost".to_owned(),
            Self::Gradient(place) => format!(
                "the search did not settle: {} is still off by about {error:.0e} of its size",
                name(*place)
            ),
            Self::Kink(place) => {
                let why = format!(
                    "the search stalled where the cost is not smooth in {}",
                    name(*place)
                );
                return not_found(posed, &why).remedy(advice::SMOOTH_THE_KINK);
            }
            Self::Bounds => "the multiplier of the bounds on u did not settle".to_owned(),
            Self::Fall(fall) => {
                let why = format!(
                    "where the gradient vanishes, the cost still falls along {}",
                    name(fall.place)
                );
                let remedy = "check that the cost has no jumps, as of `floor` or `sign`, \
                              and that a gradient written by hand is right";
                return not_found(posed, &why).remedy(remedy);
            }
        };
        not_found(posed, &why)
    }
}
