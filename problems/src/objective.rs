//! `F` and its gradient, computed centrally from the agents' terms.

use crate::Lane;
use crate::posed::PosedProblem;
use crate::problem::{Block, Evaluate, Term};

/// Evaluates the global objective, in memory that it allocates once.
pub struct Objective<'a, L> {
    posed: &'a PosedProblem,
    problem: &'a dyn Evaluate<L>,
    /// The exact aggregate, once per agent, at the point last given to `gradient`.
    pub u: Vec<L>,
    /// The exact average of `∇₂f`, likewise.
    pub s: Vec<L>,
    out: Vec<L>,
    scratch: Vec<L>,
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
            scratch: zeros(posed.scratch),
        }
    }

    /// Writes every agent's `term` to `out`.
    #[inline(always)]
    fn write(&mut self, term: Term, x: &[L]) {
        let block = Block {
            agents: 0..self.posed.agents(),
            x,
            u: &self.u,
            s: &self.s,
        };
        self.problem
            .write(term, &block, &mut self.out, &mut self.scratch);
    }

    /// Sets `u` to the average of `φ_i(x_i)`.
    #[inline(always)]
    fn aggregate(&mut self, x: &[L]) {
        self.write(Term::Phi, x);
        mean_into(
            &self.out[..self.u.len()],
            self.posed.aggregate_dim,
            &mut self.u,
        );
    }

    /// `F(x)`.
    #[inline(always)]
    pub fn value(&mut self, x: &[L]) -> L {
        self.aggregate(x);
        self.write(Term::Cost, x);
        let mut total = L::splat(0.0);
        for &cost in &self.out[..self.posed.agents()] {
            total += cost;
        }
        total
    }

    /// `|F(x) − F*| / max(1, |F*|)`, where `F*` is `least`.
    #[inline(always)]
    pub fn relative_gap(&mut self, x: &[L], least: f64) -> L {
        (self.value(x) - least).abs() / least.abs().max(1.0)
    }

    /// `∇F(x)`.
    #[inline(always)]
    pub fn gradient(&mut self, x: &[L]) -> &[L] {
        self.aggregate(x);
        self.write(Term::GradU, x);
        mean_into(
            &self.out[..self.s.len()],
            self.posed.aggregate_dim,
            &mut self.s,
        );
        self.write(Term::Direction, x);
        &self.out[..x.len()]
    }

    /// `‖∇F(x)‖`, or under bounds the norm of the projected gradient `x − P(x − ∇F(x))`.
    #[inline(always)]
    pub fn stationarity(&mut self, x: &[L]) -> L {
        let bounds = self.posed.bounds.as_deref();
        let mut total = L::splat(0.0);
        for (k, &slope) in self.gradient(x).iter().enumerate() {
            // Clamping the slope itself keeps the digits that x − (x − slope) would lose.
            let slope = match bounds {
                Some(bounds) => slope
                    .greater(x[k] - bounds[k].upper)
                    .lesser(x[k] - bounds[k].lower),
                None => slope,
            };
            total += slope * slope;
        }
        total.sqrt()
    }
}

/// For each coordinate of the stationary point `x`, whether no bound holds it in place.
pub(crate) fn free_coordinates(posed: &PosedProblem, x: &[f64]) -> Vec<bool> {
    let Some(bounds) = &posed.bounds else {
        return vec![true; x.len()];
    };
    let mut objective = Objective::scalar(posed);
    let slope = objective.gradient(x);
    (0..x.len())
        .map(|k| !bounds[k].holds(x[k], slope[k]))
        .collect()
}

/// Fills every row of `out` with the mean of the rows of `rows`, which are `width` long.
#[inline(always)]
pub fn mean_into<L: Lane>(rows: &[L], width: usize, out: &mut [L]) {
    let count = (rows.len() / width) as f64;
    for column in 0..width {
        let mut total = L::splat(0.0);
        for &value in rows[column..].iter().step_by(width) {
            total += value;
        }
        let mean = total / count;
        for slot in out[column..].iter_mut().step_by(width) {
            *slot = mean;
        }
    }
}
