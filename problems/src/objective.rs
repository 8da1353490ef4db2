//! `F`, its gradient and the conditions of a solution, computed centrally from the agents' terms.

use crate::Lane;
use crate::bound::Bound;
use crate::local::{LocalSolver, Step};
use crate::posed::PosedProblem;
use crate::problem::{Block, Evaluate, Term};
use crate::random::Stream;
use crate::solution::Solution;
use crate::task::Goal;
use crate::vector::{all_finite, norm};

/// What the bounds on `u` add to the agents' gradients: a multiplier, and in the augmented Lagrangian
/// the violation times a penalty. Each has a number for every coordinate of `u`, or none at all.
#[derive(Clone, Default)]
pub(crate) struct PenaltyTerm {
    pub multiplier: Vec<f64>,
    pub penalty: Vec<f64>,
    /// Whether the costs count for nothing, as in the search for a point within the bounds.
    pub stands_alone: bool,
}

/// Evaluates the global objective, in memory that it allocates once.
pub struct Objective<'a, L> {
    pub(crate) posed: &'a PosedProblem,
    problem: &'a dyn Evaluate<L>,
    /// The exact aggregate, once per agent, at the point last given to `gradient`.
    pub u: Vec<L>,
    /// The exact average of `∇₂f` at that point, once per agent.
    pub s: Vec<L>,
    pub(crate) time: f64,
    pub(crate) penalty_term: PenaltyTerm,
    pub(crate) out: Vec<L>,
    pub(crate) local: LocalSolver,
    /// A point that is projected is usually on its face already, and so would undo the warm start of the steps.
    projector: LocalSolver,
}

impl<'a> Objective<'a, f64> {
    /// The objective of `posed`, for one point at a time.
    pub(crate) fn scalar(posed: &'a PosedProblem) -> Self {
        Self::new(posed, &*posed.problem)
    }
}

impl<'a, L: Lane> Objective<'a, L> {
    /// The objective of `posed`, whose problem at this lane type is `problem`.
    pub fn new(posed: &'a PosedProblem, problem: &'a dyn Evaluate<L>) -> Self {
        let zeros = |count| vec![L::splat(0.0); count];
        let shared = posed.agents() * posed.aggregate_dim;
        Self {
            posed,
            problem,
            u: zeros(shared),
            s: zeros(shared),
            out: zeros(shared.max(posed.start.len())),
            time: 0.0,
            penalty_term: PenaltyTerm::default(),
            local: LocalSolver::new(&posed.local, 0..posed.agents()),
            projector: LocalSolver::new(&posed.local, 0..posed.agents()),
        }
    }

    /// Goes to the time of an iteration.
    pub fn go_to(&mut self, iteration: u64) {
        self.time = iteration as f64 * self.posed.time_step.unwrap_or(0.0);
    }

    /// Takes the multiplier of the bounds on `u` from a solution.
    pub fn set_multiplier(&mut self, solution: &Solution) {
        self.penalty_term
            .multiplier
            .clone_from(&solution.multiplier);
        self.penalty_term.penalty.clear();
        self.penalty_term.stands_alone = false;
    }

    /// Writes every agent's `term` to `out`.
    #[inline(always)]
    fn write(&mut self, term: Term, x: &[L]) {
        let block = Block {
            agents: 0..self.posed.agents(),
            x,
            u: &self.u,
            s: &self.s,
            time: L::splat(self.time),
        };
        self.problem.write(term, &block, &mut self.out);
    }

    /// Sets `u` to the average of `φ_i(x_i)`.
    #[inline(always)]
    pub fn aggregate(&mut self, x: &[L]) {
        self.write(Term::Phi, x);
        let phi = &self.out[..self.u.len()];
        mean_into(phi, self.posed.aggregate_dim, &mut self.u);
    }

    /// `F(x)`, with the nonsmooth terms.
    #[inline(always)]
    pub fn value(&mut self, x: &[L]) -> L {
        self.aggregate(x);
        self.write(Term::Cost, x);
        let smooth = self.total_of_agents();
        match self.posed.local.has_term() {
            true => smooth + self.nonsmooth(x),
            false => smooth,
        }
    }

    #[inline(always)]
    fn total_of_agents(&self) -> L {
        let mut total = L::splat(0.0);
        for &cost in &self.out[..self.posed.agents()] {
            total += cost;
        }
        total
    }

    /// The sum of the nonsmooth terms at `x`, where the costs count.
    pub(crate) fn nonsmooth(&mut self, x: &[L]) -> L {
        if !self.posed.local.has_term() || !self.counts_costs() {
            return L::splat(0.0);
        }
        let each = &mut self.out[..self.posed.agents()];
        self.posed.local.write_terms(x, self.time, each);
        self.total_of_agents()
    }

    /// Each agent's `term` at `x` and at the present `u` and `s`.
    pub(crate) fn terms(&mut self, term: Term, x: &[L]) -> &[L] {
        self.write(term, x);
        let length = match term {
            Term::Cost => self.posed.agents(),
            _ if term.is_like_x() => x.len(),
            _ => self.u.len(),
        };
        &self.out[..length]
    }

    /// `∇F(x)`.
    #[inline(always)]
    pub fn gradient(&mut self, x: &[L]) -> &[L] {
        self.aggregate(x);
        self.write(Term::GradU, x);
        let grad_u = &self.out[..self.s.len()];
        mean_into(grad_u, self.posed.aggregate_dim, &mut self.s);
        self.write(Term::Direction, x);
        &self.out[..x.len()]
    }

    /// Whether the agents' costs count, and not only the bounds on `u`.
    #[inline(always)]
    pub(crate) fn counts_costs(&self) -> bool {
        !self.penalty_term.stands_alone
    }

    /// What each agent moves against: `∇F`, or in a game the pseudo-gradient. The penalty term
    /// for the bounds on `u` is added.
    #[inline(always)]
    pub fn lagrangian_gradient(&mut self, x: &[L]) -> &[L] {
        self.aggregate(x);
        if !self.counts_costs() {
            self.s.fill(L::splat(0.0));
            self.add_penalty_term();
            self.write(Term::Jacobian, x);
            return &self.out[..x.len()];
        }
        self.write(Term::GradU, x);
        let grad_u = &self.out[..self.s.len()];
        match self.posed.goal {
            Goal::Optimum | Goal::Consensus => {
                mean_into(grad_u, self.posed.aggregate_dim, &mut self.s)
            }
            // An agent has one part in N of u, and minds what that does to its own cost alone.
            Goal::Nash => {
                for (s, &partial) in self.s.iter_mut().zip(grad_u) {
                    *s = partial / self.posed.agents() as f64;
                }
            }
        }
        self.add_penalty_term();
        self.write(Term::Direction, x);
        &self.out[..x.len()]
    }

    /// The penalty term on one coordinate of the present `u`, which must have bounds.
    #[inline(always)]
    pub(crate) fn penalty_term_on(&self, c: usize, bound: Bound) -> L {
        let multiplier = *self.penalty_term.multiplier.get(c).unwrap_or(&0.0);
        let Some(&penalty) = self.penalty_term.penalty.get(c) else {
            return L::splat(multiplier);
        };
        let zero = L::splat(0.0);
        let from_above = (self.u[c] - bound.upper) * penalty + multiplier;
        let from_below = (self.u[c] - bound.lower) * penalty + multiplier;
        from_above.greater(zero) + from_below.lesser(zero)
    }

    #[inline(always)]
    fn add_penalty_term(&mut self) {
        for (c, &bound) in self.posed.aggregate_bounds.iter().flatten().enumerate() {
            let penalty_term = self.penalty_term_on(c, bound);
            for s in self.s[c..].iter_mut().step_by(self.posed.aggregate_dim) {
                *s += penalty_term;
            }
        }
    }
}

impl Objective<'_, f64> {
    /// Moves `x` to the nearest point of the agents' sets.
    pub(crate) fn project(&mut self, x: &mut [f64]) {
        self.projector.go_to(self.time);
        self.projector.prox_all(x, Step::PROJECTION);
    }

    /// As `project`, but in the norm in which each variable gives way at its own rate:
    /// `Σ distance² / rate` is least.
    pub(crate) fn project_scaled(&mut self, x: &mut [f64], rates: &[f64]) {
        let rates = Some(rates);
        self.projector.go_to(self.time);
        self.projector.prox_all(x, Step { size: 0.0, rates });
    }

    /// Moves `x` by a proximal step of this `size`, in that norm.
    pub(crate) fn prox_scaled(&mut self, x: &mut [f64], size: f64, rates: &[f64]) {
        let size = if self.counts_costs() { size } else { 0.0 };
        let rates = Some(rates);
        self.local.go_to(self.time);
        self.local.prox_all(x, Step { size, rates });
    }

    /// Raises the size of each variable to that of the terms of the constraints that hold it at `x`.
    pub(crate) fn widen_to_constraints(&mut self, x: &[f64], sizes: &mut [f64]) {
        self.local.go_to(self.time);
        self.local.widen(x, sizes);
    }

    /// Whether any cost has a slope in `u`, at the start or at some points around it.
    pub(crate) fn costs_read_u(&mut self) -> bool {
        let mut stream = Stream::new(0, "slopes in u");
        [0.0, 1.0, -1.0, 100.0, -100.0].into_iter().any(|reach| {
            let start = self.posed.start.iter();
            let mut x: Vec<f64> = start.map(|x| x + reach * stream.unit()).collect();
            self.project(&mut x);
            self.aggregate(&x);
            self.terms(Term::GradU, &x)
                .iter()
                .any(|slope| slope.abs() > 0.0)
        })
    }

    /// Whether every cost that counts is finite at `x`, whose gradient must have been taken last.
    pub(crate) fn has_a_value(&mut self, x: &[f64]) -> bool {
        !self.counts_costs() || all_finite(self.terms(Term::Cost, x))
    }

    /// Whether the costs and the gradient are finite at `x`.
    pub(crate) fn is_defined_at(&mut self, x: &[f64]) -> bool {
        all_finite(self.lagrangian_gradient(x)) && self.has_a_value(x)
    }

    /// Each agent's denominators at `x` and at the present `u`.
    pub(crate) fn denominators(&mut self, x: &[f64]) -> Vec<f64> {
        let block = Block {
            agents: 0..self.posed.agents(),
            x,
            u: &self.u,
            s: &self.s,
            time: self.time,
        };
        let mut out = vec![0.0; self.posed.agents() * self.posed.denominators];
        (self.posed.write_denominators)(&block, &mut out);
        out
    }

    /// The root mean square of the coordinates of the agents' `φ_i` at `x`.
    pub fn size_of_phi(&mut self, x: &[f64]) -> f64 {
        let phi = self.terms(Term::Phi, x);
        norm(phi) / (phi.len() as f64).sqrt()
    }

    /// The term that `lagrangian_gradient` ends with.
    pub(crate) fn gradient_term(&self) -> Term {
        if self.counts_costs() {
            Term::Direction
        } else {
            Term::Jacobian
        }
    }

    /// Each agent's gradient of coordinate `c` of its `φ`.
    pub(crate) fn gradient_of_phi(&mut self, x: &[f64], c: usize) -> &[f64] {
        self.s.fill(0.0);
        for s in self.s[c..].iter_mut().step_by(self.posed.aggregate_dim) {
            *s = 1.0;
        }
        self.terms(Term::Jacobian, x)
    }

    /// For each coordinate of the stationary point `x`, whether no bound of a box holds it in place.
    pub fn free_coordinates(&mut self, x: &[f64]) -> Vec<bool> {
        let Some(bounds) = &self.posed.bounds else {
            return vec![true; x.len()];
        };
        let gradient = self.lagrangian_gradient(x);
        (0..x.len())
            .map(|k| !bounds[k].holds(x[k], gradient[k]))
            .collect()
    }
}

/// Fills every row of `out` with the mean of the rows of `rows`, which are `width` long.
#[inline(always)]
pub fn mean_into<L: Lane>(rows: &[L], width: usize, out: &mut [L]) {
    let count = (rows.len() / width) as f64;
    if width == 1 {
        let mut total = L::splat(0.0);
        for &value in rows {
            total += value;
        }
        return out.fill(total / count);
    }
    // Long rows are added whole, in the order of their memory.
    let (means, other_rows) = out.split_at_mut(width);
    means.fill(L::splat(0.0));
    for row in rows.chunks_exact(width) {
        for (total, &value) in means.iter_mut().zip(row) {
            *total += value;
        }
    }
    for mean in &mut *means {
        *mean = *mean / count;
    }
    for row in other_rows.chunks_exact_mut(width) {
        row.copy_from_slice(means);
    }
}
