//! What the move of each variable does to its gradient, and to the cost.
//!
//! One evaluation serves the variables of every agent, since each agent is shown the `u` that its own
//! move would make. How the other agents' costs bend with that `u` is taken from their own moves,
//! where each moves one variable alone.

use std::ops::Range;

use super::group::{Group, Kind, SHORT, Variable};
use crate::objective::Objective;
use crate::problem::Term;
use crate::random::Stream;
use crate::task::Goal;
use crate::vector::length_of;

/// A sum is taken to be rounded by this share of the sizes of its terms.
pub(super) const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A change of the cost is resolved if it is this many times its rounding.
pub(super) const RESOLVED: f64 = 16.0;

/// To see whether variables are coupled, they are moved by this share of the largest.
const TRIAL_MOVE: f64 = 1e-6;

/// The effect of one variable's move. All is zero if it did not move.
#[derive(Clone, Copy, Default)]
pub(super) struct Response {
    /// The move, after rounding.
    pub step: f64,
    /// The change of the variable's gradient. It is NaN outside the domain of the cost.
    pub gradient_change: f64,
    /// The change of the cost, less what the gradient predicts: the Bregman divergence.
    pub excess: f64,
    /// The rounding to expect in that.
    pub rounding: f64,
}

impl Response {
    /// The excess of a convex cost lies between 0 and this, and for a quadratic halfway.
    pub(super) fn bound(self) -> f64 {
        self.gradient_change * self.step
    }
}

/// The change of one agent's cost, less what the gradients of all its variables predict.
#[derive(Clone, Copy)]
pub(super) struct Excess {
    pub size: f64,
    pub rounding: f64,
    /// The part of that rounding which it would have if no variable moved.
    rounding_at_rest: f64,
}

/// The agents' terms at one point, from which moves are made.
pub(super) struct Probe<'a, 'b> {
    pub objective: &'a mut Objective<'b, f64>,
    pub x: &'a [f64],
    /// The gradient of the Lagrangian.
    pub gradient: Vec<f64>,
    /// These four have a row for each agent.
    u: Vec<f64>,
    s: Vec<f64>,
    phi: Vec<f64>,
    grad_u: Vec<f64>,
    costs: Vec<f64>,
    moved: Vec<f64>,
    phi_change: Vec<f64>,
    /// For each agent, the curvature in `u` of the sum of the other costs, along its last move.
    curvature_of_others: Vec<f64>,
}

impl<'a, 'b> Probe<'a, 'b> {
    /// At `x`, and the time of `objective`. Its penalty term keeps the value that it has at `x`.
    pub(super) fn at(objective: &'a mut Objective<'b, f64>, x: &'a [f64]) -> Self {
        Self {
            gradient: objective.lagrangian_gradient(x).to_vec(),
            u: objective.u.clone(),
            s: objective.s.clone(),
            phi: objective.terms(Term::Phi, x).to_vec(),
            grad_u: objective.terms(Term::GradU, x).to_vec(),
            costs: objective.terms(Term::Cost, x).to_vec(),
            moved: x.to_vec(),
            phi_change: vec![0.0; objective.u.len()],
            curvature_of_others: vec![0.0; objective.posed.agents()],
            objective,
            x,
        }
    }

    /// For each variable, the sizes of the two terms of its gradient, which may cancel.
    pub(super) fn gradient_terms(&mut self) -> Vec<f64> {
        self.objective.s.copy_from_slice(&self.s);
        let through_u = self.objective.terms(Term::Jacobian, self.x);
        let size = |(&term, &total): (&f64, &f64)| term.abs() + (total - term).abs();
        through_u.iter().zip(&self.gradient).map(size).collect()
    }

    /// Groups that hold each variable once.
    pub(super) fn groups(&mut self) -> Vec<Group> {
        let posed = self.objective.posed;
        if posed.widest() <= SHORT {
            return self.groups_by_coordinate();
        }
        let mut all = Group::of_all(posed, self.x);
        if self.is_separable(&all) {
            all.kind = Kind::Separable;
        }
        vec![all]
    }

    /// A group for each coordinate.
    pub(super) fn groups_by_coordinate(&self) -> Vec<Group> {
        let posed = self.objective.posed;
        let group = |coordinate: usize| Group::of_coordinate(posed, self.x, coordinate);
        (0..posed.widest()).map(group).collect()
    }

    /// Whether no variable's move changes the gradient of another of its agent's. The places of any two
    /// differ in some binary digit, so one evaluation for each digit tries all pairs.
    fn is_separable(&mut self, all: &Group) -> bool {
        let digits = self.objective.posed.widest().next_power_of_two().ilog2();
        let length = TRIAL_MOVE * length_of(self.x);
        // Unequal moves do not cancel in a sum.
        let mut stream = Stream::new(0, "separable");
        let members = all.members.iter();
        let trial: Vec<f64> = members
            .map(|member| member.roomier(length * stream.uniform(0.5, 1.0)))
            .collect();
        (0..digits).all(|digit| {
            let stays = |place: usize| (place >> digit) & 1 == 0;
            let step = |place: usize| if stays(place) { 0.0 } else { trial[place] };
            let steps: Vec<f64> = (0..trial.len()).map(step).collect();
            let changes = self.gradient_changes(all, &steps);
            (0..changes.len()).all(|place| !stays(place) || changes[place] == 0.0)
        })
    }

    /// Moves each member of a `group` by its own step.
    pub(super) fn respond(&mut self, group: &Group, steps: &[f64]) -> Vec<Response> {
        let changes = self.gradient_changes(group, steps);
        let response = |(member, gradient_change): (&Variable, f64)| Response {
            step: self.moved[member.place] - self.x[member.place],
            gradient_change,
            ..Response::default()
        };
        let mut responses: Vec<Response> =
            group.members.iter().zip(changes).map(response).collect();
        for (members, excess) in group.by_agent().zip(self.excesses_of_the_move(group)) {
            let responses = &mut responses[members.clone()];
            if group.kind != Kind::Alone {
                self.share_out(excess, &group.members[members], responses);
                continue;
            }
            responses[0].excess = excess.size;
            responses[0].rounding = excess.rounding;
            if !excess.size.is_finite() {
                responses[0].gradient_change = f64::NAN;
            }
        }
        responses
    }

    /// Gives each of an agent's `members` the excess that a quadratic would have, if the one value of the
    /// cost agrees with their gradients, and otherwise none. A cost without a value refutes nothing.
    fn share_out(&self, excess: Excess, members: &[Variable], responses: &mut [Response]) {
        let bounds = responses.iter().map(|response| response.bound());
        let expected = 0.5 * bounds.clone().sum::<f64>();
        let allowed = 0.51 * bounds.map(f64::abs).sum::<f64>() + RESOLVED * excess.rounding;
        let is_refuted = (excess.size - expected).abs() > allowed;
        for (member, response) in members.iter().zip(responses) {
            let first_order = self.gradient[member.place] * self.moved[member.place];
            response.rounding = excess.rounding_at_rest + ROUNDING * first_order.abs();
            if !is_refuted {
                response.excess = 0.5 * response.bound();
            }
        }
    }

    /// The change of each member's gradient, when all take their steps.
    pub(super) fn gradient_changes(&mut self, group: &Group, steps: &[f64]) -> Vec<f64> {
        self.move_x_and_u(group, steps);
        self.move_s();
        let term = self.objective.gradient_term();
        let gradient = self.objective.terms(term, &self.moved);
        let change = |member: &Variable| gradient[member.place] - self.gradient[member.place];
        group.members.iter().map(change).collect()
    }

    /// The excess of each agent that has members, when all take their steps.
    pub(super) fn excesses(&mut self, group: &Group, steps: &[f64]) -> Vec<Excess> {
        self.move_x_and_u(group, steps);
        self.excesses_of_the_move(group)
    }

    fn excesses_of_the_move(&mut self, group: &Group) -> Vec<Excess> {
        let costs = self.objective.terms(Term::Cost, &self.moved).to_vec();
        let of_agent = |members: Range<usize>| {
            let agent = group.members[members.start].agent;
            let mut excess = Excess {
                size: costs[agent] - self.costs[agent],
                rounding: costs[agent].abs().max(self.costs[agent].abs()),
                rounding_at_rest: self.costs[agent].abs(),
            };
            for &Variable { place, .. } in &group.members[members] {
                excess.size -= self.gradient[place] * (self.moved[place] - self.x[place]);
                excess.rounding += (self.gradient[place] * self.moved[place]).abs();
            }
            self.add_the_effect_on_u(agent, &mut excess);
            excess.rounding *= ROUNDING;
            excess.rounding_at_rest *= ROUNDING;
            excess
        };
        group.by_agent().map(of_agent).collect()
    }

    fn agents(&self) -> f64 {
        self.costs.len() as f64
    }

    /// Where an agent's row lies in `u`, `s`, `phi` and `grad_u`.
    fn row(&self, agent: usize) -> Range<usize> {
        let width = self.objective.posed.aggregate_dim;
        agent * width..(agent + 1) * width
    }

    /// Gives each agent the `u` that its own move makes.
    fn move_x_and_u(&mut self, group: &Group, steps: &[f64]) {
        self.moved.copy_from_slice(self.x);
        for (member, step) in group.members.iter().zip(steps) {
            self.moved[member.place] += step;
        }
        let agents = self.agents();
        let phi = self.objective.terms(Term::Phi, &self.moved);
        for (k, change) in self.phi_change.iter_mut().enumerate() {
            *change = phi[k] - self.phi[k];
        }
        for (k, u) in self.objective.u.iter_mut().enumerate() {
            *u = self.u[k] + self.phi_change[k] / agents;
        }
        self.curvature_of_others = self.measure_the_others(group);
    }

    /// For each agent, the curvature in `u` of the sum of the other costs, where those count for it.
    /// One number cannot stand for many variables' curvatures, so those go by the agent's own cost.
    fn measure_the_others(&mut self, group: &Group) -> Vec<f64> {
        let mut curvatures = vec![0.0; self.costs.len()];
        let others_count =
            self.objective.posed.goal == Goal::Optimum && self.objective.counts_costs();
        if !others_count || group.kind != Kind::Alone {
            return curvatures;
        }
        let grad_u = self.objective.terms(Term::GradU, self.x).to_vec();
        for (agent, curvature) in curvatures.iter_mut().enumerate() {
            let mut rise = 0.0;
            let mut square = 0.0;
            for k in self.row(agent) {
                let shift = self.objective.u[k] - self.u[k];
                rise += shift * (grad_u[k] - self.grad_u[k]);
                square += shift * shift;
            }
            if (rise / square).is_finite() {
                *curvature = rise / square;
            }
        }
        let total: f64 = curvatures.iter().sum();
        for curvature in &mut curvatures {
            *curvature = total - *curvature;
        }
        curvatures
    }

    /// Gives each agent the `s` that its own move makes.
    fn move_s(&mut self) {
        let agents = self.agents();
        let mut s = self.s.clone();
        if self.objective.counts_costs() {
            let width = self.objective.posed.aggregate_dim;
            let grad_u = self.objective.terms(Term::GradU, &self.moved);
            for (agent, curvature) in self.curvature_of_others.iter().enumerate() {
                for k in agent * width..(agent + 1) * width {
                    let of_others = curvature * self.phi_change[k] / agents;
                    s[k] += (grad_u[k] - self.grad_u[k] + of_others) / agents;
                }
            }
        }
        self.objective.s = s;
    }

    /// Adds what the change of `u` costs the other agents, and the multiplier's price for it.
    fn add_the_effect_on_u(&self, agent: usize, excess: &mut Excess) {
        for k in self.row(agent) {
            let shift = self.objective.u[k] - self.u[k];
            // `s` has the agent's own first-order part too, which its cost has counted already.
            excess.size += self.s[k] * self.phi_change[k] - self.grad_u[k] * shift;
            excess.size += 0.5 * self.curvature_of_others[agent] * shift * shift;
            for term in [self.s[k] * self.phi[k], self.grad_u[k] * self.u[k]] {
                excess.rounding += term.abs();
                excess.rounding_at_rest += term.abs();
            }
        }
    }
}
