//! A curvature for each variable: the diagonal preconditioner of the descent.
//!
//! It is the secant of the variable's gradient, over the move that halves that gradient. Unlike a
//! second derivative, that gives a sound step where a cost is steep, nearly linear or kinked.

use std::cell::Cell;
use std::rc::Rc;

use super::group::{Group, Kind, SHORT, Variable};
use super::leverage::{add_the_curvature_of_penalties, squares_by_row};
use super::probe::{Probe, Response};
use crate::objective::Objective;
use crate::posed::PosedProblem;
use crate::vector::length_of;

/// A variable has at least this size, so that one whose solution is 0 can be said to have reached it.
pub(super) const LEAST_SIZE: f64 = 1e-30;

/// A curvature is at least this share of the gradient over the variable's size. A longer step would
/// lose more digits in the projection that undoes it.
pub(super) const LEAST_CURVATURE: f64 = 1e-3;

/// A move is of the right length if the gradient changes by a share of itself between these.
const TOO_SHORT: f64 = 0.1;
const TOO_LONG: f64 = 0.8;

/// No move is shorter than this share of the variable, so that rounding is a small part of it.
const SHORTEST_MOVE: f64 = 1e-10;

/// Each variable is moved at most this often.
const MAX_PROBES: usize = 16;

/// Coupled variables that move at once show their curvatures only roughly. They move one at a time whenever
/// the search has spent this many more slow iterations for each coordinate, which is about what that costs.
const SLOW_ITERATIONS_PER_COORDINATE: usize = 4;

/// How one iterate leads to the next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Algorithm {
    Momentum,
    Extragradient,
}

/// The units in which the descent works, and what else one descent hands on to the next.
#[derive(Clone)]
pub(super) struct Scaling {
    pub algorithm: Algorithm,
    /// Of each variable.
    pub curvature: Vec<f64>,
    /// The share of the gradient over the curvature that was last a safe step.
    pub step: f64,
    /// Once the curvatures are measured, this is 1. A longer step would unsettle a variable that has
    /// arrived, unseen beside the large gradient of one that has not.
    pub longest_step: f64,
    /// The size against which each variable's moves are small, once a check has found it.
    pub sizes: Option<Vec<f64>>,
    /// A move below this share of a variable's size ends a round.
    pub negligible: f64,
    /// Whether a descent may try a quick end. That is for long vectors.
    pub may_hurry: bool,
    /// The iterations after a descent's first round, in all the searches that share this.
    pub slow_iterations: Rc<Cell<usize>>,
    /// That count when coupled variables last moved one at a time, if they have.
    pub measured_singly_at: Option<usize>,
    /// For each bound on `u`, how many times as much as the costs its penalty curves.
    pub stiffness: Vec<f64>,
}

impl Scaling {
    /// All variables alike. The descent then takes the path of the methods that will be measured,
    /// which decides between the minima of a cost that is not convex.
    pub(super) fn uniform(posed: &PosedProblem) -> Self {
        Self {
            algorithm: Algorithm::Momentum,
            curvature: vec![1.0; posed.start.len()],
            step: 1.0,
            longest_step: 1e100,
            sizes: None,
            may_hurry: posed.widest() > SHORT,
            slow_iterations: Rc::default(),
            measured_singly_at: None,
            negligible: 0.5 * f64::EPSILON,
            stiffness: Vec::new(),
        }
    }

    /// The size that the last check found, unless x has since shrunk to this `length`.
    pub(super) fn known_size(&self, place: usize, length: f64) -> Option<f64> {
        Some(self.sizes.as_ref()?[place].min(length.max(1.0)))
    }

    /// Measures the curvatures at `x`, and gives `objective` the penalties that suit them.
    pub(super) fn measure(&mut self, objective: &mut Objective<f64>, x: &[f64]) {
        let longest = length_of(x);
        let mut probe = Probe::at(objective, x);
        let gradient_terms = probe.gradient_terms();
        let groups = self.groups_to_measure(&mut probe);
        for group in &groups {
            let mut searches = Vec::new();
            for &variable in &group.members {
                let place = variable.place;
                let size = self.known_size(place, longest).unwrap_or(0.0);
                let shortest = SHORTEST_MOVE * x[place].abs().max(size).max(LEAST_SIZE);
                let gradient = probe.gradient[place];
                let guess = 0.5 * gradient.abs() * self.step / self.curvature[place];
                searches.push(Bisection {
                    variable,
                    gradient,
                    probes: 0,
                    shortest,
                    longest: longest.max(shortest),
                    width: guess.min(longest).max(shortest),
                    stride: 2.0,
                    short: None,
                    long: None,
                    is_done: false,
                });
            }
            bisect(&mut probe, group, &mut searches);
            for search in searches {
                let place = search.variable.place;
                // Where nothing was learnt, the variable keeps the step that it had.
                let before = self.curvature[place] / self.step;
                let measured = search.curvature().filter(|value| value.is_normal());
                let least = LEAST_CURVATURE * gradient_terms[place] / search.longest;
                self.curvature[place] = match measured {
                    Some(measured) if search.is_linear() => measured.max(least),
                    None if least.is_normal() => least,
                    _ => measured.unwrap_or(before),
                };
            }
        }
        self.step = 1.0;
        self.longest_step = 1.0;
        let gradient = probe.gradient;
        self.add_the_penalties(objective, x, &gradient);
    }

    /// There are none if those would be dear, and rough curvatures would replace good ones.
    fn groups_to_measure(&mut self, probe: &mut Probe) -> Vec<Group> {
        let groups = probe.groups();
        if groups[0].kind != Kind::Coupled {
            return groups;
        }
        let spent = self.slow_iterations.get();
        let cost = cost_of_measuring_singly(probe.objective.posed);
        if spent >= self.measured_singly_at.unwrap_or(0) + cost {
            self.measured_singly_at = Some(spent);
            probe.groups_by_coordinate()
        } else if self.measured_singly_at.is_none() {
            groups
        } else {
            Vec::new()
        }
    }

    /// Sets each penalty to its stiffness times the price that would move its `u` by 1, and adds its
    /// curvature to the variables'.
    fn add_the_penalties(&mut self, objective: &mut Objective<f64>, x: &[f64], gradient: &[f64]) {
        objective.penalty_term.penalty.clear();
        if self.stiffness.is_empty() {
            return;
        }
        let agents = objective.posed.agents() as f64;
        // How far each variable gives way to a price. One that a bound holds does not.
        let mut rates: Vec<f64> = self.curvature.iter().map(|h| 1.0 / h).collect();
        let of_all = squares_by_row(objective, x, &rates);
        for member in Group::of_all(objective.posed, x).members {
            if member.room.holds(0.0, gradient[member.place]) {
                rates[member.place] = 0.0;
            }
        }
        let of_free = squares_by_row(objective, x, &rates);
        let penalty = |(c, stiffness): (usize, &f64)| {
            let response = [of_free[c], of_all[c]]
                .into_iter()
                .find(|sum| sum.is_normal());
            stiffness * agents / response.unwrap_or(agents)
        };
        let penalties: Vec<f64> = self.stiffness.iter().enumerate().map(penalty).collect();
        add_the_curvature_of_penalties(objective, x, &penalties, &mut self.curvature);
        objective.penalty_term.penalty = penalties;
    }
}

/// In iterations of the descent.
pub(super) fn cost_of_measuring_singly(posed: &PosedProblem) -> usize {
    SLOW_ITERATIONS_PER_COORDINATE * posed.widest()
}

fn bisect(probe: &mut Probe, group: &Group, searches: &mut [Bisection]) {
    while searches.iter().any(|search| !search.is_done) {
        let step = |search: &Bisection| match group.moves(search.is_done) {
            true => search.step(),
            false => 0.0,
        };
        let steps: Vec<f64> = searches.iter().map(step).collect();
        let responses = probe.respond(group, &steps);
        let swamped = group.swamped(|k| responses[k].bound().abs());
        for (k, search) in searches.iter_mut().enumerate() {
            if !search.is_done && !swamped[k] {
                search.learn(responses[k]);
                search.probes += 1;
                search.is_done |= search.probes == MAX_PROBES;
            }
        }
    }
}

/// The search for the move that halves one variable's gradient.
struct Bisection {
    variable: Variable,
    gradient: f64,
    /// The moves so far.
    probes: usize,
    shortest: f64,
    longest: f64,
    /// The length of the next move.
    width: f64,
    /// The least factor by which that changes, until it has been both too short and too long.
    stride: f64,
    /// The longest move that was not too long, and the shortest that was.
    short: Option<Response>,
    long: Option<Response>,
    is_done: bool,
}

impl Bisection {
    /// Downhill, unless a bound is in the way and there is more room uphill.
    fn step(&self) -> f64 {
        self.variable.roomier(-self.width.copysign(self.gradient))
    }

    fn learn(&mut self, response: Response) {
        let change = response.gradient_change.abs();
        let share = if change == 0.0 {
            0.0
        } else {
            change / self.gradient.abs()
        };
        let is_short = share <= TOO_LONG;
        if is_short {
            let has_no_room = self.step().abs() < self.width || self.width >= self.longest;
            self.short = Some(response);
            self.is_done = share >= TOO_SHORT || has_no_room;
        } else {
            self.long = Some(response);
            self.is_done = self.width <= self.shortest;
        }
        if self.is_done {
            return;
        }
        // This factor would be exact for a quadratic.
        let factor = (0.5 / share).clamp(1e-8, 1e8);
        let width = match (self.short, self.long) {
            (Some(short), Some(long)) => short.step.abs().sqrt() * long.step.abs().sqrt(),
            _ if is_short => self.width * factor.max(self.stride),
            _ => response.step.abs() * factor.min(1.0 / self.stride),
        };
        self.stride *= self.stride;
        self.width = width.clamp(self.shortest, self.longest);
    }

    /// Whether no move changed the gradient.
    fn is_linear(&self) -> bool {
        self.long.is_none() && self.short.is_some_and(|short| short.gradient_change == 0.0)
    }

    fn curvature(&self) -> Option<f64> {
        let gradient = self.gradient.abs();
        let secant = |at: Response, least: f64| at.gradient_change.abs().max(least) / at.step.abs();
        Some(match (self.short, self.long) {
            (Some(short), None) => secant(short, LEAST_CURVATURE * gradient),
            // The gradient may turn sharply just beyond the short move.
            (Some(short), Some(_)) if gradient > 0.0 => secant(short, 0.5 * gradient),
            (_, long) => secant(long?, gradient),
        })
    }
}
