//! What the move of one variable alone does to its gradient, and to the cost.
//!
//! One evaluation serves a variable of every agent, since each agent is shown the `u` that its own
//! move would make. How the other agents' costs bend with that `u` is taken from their own moves.

use crate::objective::Objective;
use crate::problem::Term;
use crate::task::Goal;

/// A sum is taken to be rounded by this share of the sizes of its terms.
pub(super) const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The effect of one agent's move. All is zero if it did not move.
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

    /// Moves one `coordinate` of each agent by its own step.
    pub(super) fn respond(&mut self, coordinate: usize, steps: &[f64]) -> Vec<Response> {
        let posed = self.objective.posed;
        let mut responses = vec![Response::default(); steps.len()];
        for (agent, place) in posed.places(coordinate) {
            self.moved[place] += steps[agent];
            responses[agent].step = self.moved[place] - self.x[place];
        }
        self.move_u();
        let curvature_of_others = self.curvature_of_others();
        self.move_s(&curvature_of_others);

        let term = self.objective.gradient_term();
        let gradient = self.objective.terms(term, &self.moved);
        for (agent, place) in posed.places(coordinate) {
            responses[agent].gradient_change = gradient[place] - self.gradient[place];
        }
        let costs = self.objective.terms(Term::Cost, &self.moved).to_vec();
        for (agent, place) in posed.places(coordinate) {
            let response = &mut responses[agent];
            response.excess = costs[agent] - self.costs[agent];
            response.excess -= self.gradient[place] * response.step;
            response.rounding = costs[agent].abs().max(self.costs[agent].abs());
            response.rounding += (self.gradient[place] * self.moved[place]).abs();
            self.add_the_effect_on_u(agent, curvature_of_others[agent], response);
            response.rounding *= ROUNDING;
            if !costs[agent].is_finite() {
                response.gradient_change = f64::NAN;
            }
            self.moved[place] = self.x[place];
        }
        responses
    }

    fn agents(&self) -> f64 {
        self.costs.len() as f64
    }

    /// Where an agent's row lies in `u`, `s`, `phi` and `grad_u`.
    fn row(&self, agent: usize) -> std::ops::Range<usize> {
        let width = self.objective.posed.aggregate_dim;
        agent * width..(agent + 1) * width
    }

    /// Gives each agent the `u` that its own move makes.
    fn move_u(&mut self) {
        let agents = self.agents();
        let phi = self.objective.terms(Term::Phi, &self.moved);
        for (k, change) in self.phi_change.iter_mut().enumerate() {
            *change = phi[k] - self.phi[k];
        }
        for (k, u) in self.objective.u.iter_mut().enumerate() {
            *u = self.u[k] + self.phi_change[k] / agents;
        }
    }

    /// For each agent, the curvature in `u` of the sum of the other costs, where those count for it.
    fn curvature_of_others(&mut self) -> Vec<f64> {
        let mut curvatures = vec![0.0; self.costs.len()];
        if self.objective.posed.goal == Goal::Nash || !self.objective.counts_costs() {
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
    fn move_s(&mut self, curvature_of_others: &[f64]) {
        let agents = self.agents();
        let mut s = self.s.clone();
        if self.objective.counts_costs() {
            let width = self.objective.posed.aggregate_dim;
            let grad_u = self.objective.terms(Term::GradU, &self.moved);
            for (agent, curvature) in curvature_of_others.iter().enumerate() {
                for k in agent * width..(agent + 1) * width {
                    let of_others = curvature * self.phi_change[k] / agents;
                    s[k] += (grad_u[k] - self.grad_u[k] + of_others) / agents;
                }
            }
        }
        self.objective.s = s;
    }

    /// Adds what the change of `u` costs the other agents, and the multiplier's price for it.
    fn add_the_effect_on_u(&self, agent: usize, curvature_of_others: f64, response: &mut Response) {
        for k in self.row(agent) {
            let shift = self.objective.u[k] - self.u[k];
            // `s` has the agent's own first-order part too, which its cost has counted already.
            response.excess += self.s[k] * self.phi_change[k] - self.grad_u[k] * shift;
            response.excess += 0.5 * curvature_of_others * shift * shift;
            response.rounding += (self.s[k] * self.phi[k]).abs();
            response.rounding += (self.grad_u[k] * self.u[k]).abs();
        }
    }
}
