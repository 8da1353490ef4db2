//! The descent to a point where the agents' gradients vanish, or their sets hold them.
//!
//! The method is accelerated projected gradient descent (Beck and Teboulle's FISTA) with
//! O'Donoghue and Candès's gradient restart. The step is found from gradients alone, because
//! values of `F` stop telling points apart at half the digits that gradients resolve.
//! A game's gradients can circle around its equilibrium. Korpelevich's extragradient method follows those.
//!
//! A user's problem may have any units, so lengths are judged against the largest length that the
//! search has met, and residuals against the largest residual.

use crate::objective::Objective;
use crate::posed::PosedProblem;
use crate::task::Goal;
use crate::vector::{all_finite, distance, norm};
use crate::{Error, Result, advice};

/// The search gives up after this many updates of a coordinate, which bounds its time.
const MAX_WORK: usize = 30_000_000;

/// The iterations that even the smallest problem is limited to.
const MAX_ITERATIONS: usize = 200_000;

/// The iterations that even the largest problem is allowed.
const MIN_ITERATIONS: usize = 2_000;

/// The step grows by this factor in each iteration, so that it recovers where the cost is flatter.
const STEP_GROWTH: f64 = 1.05;

/// A step that fails its test shrinks by this factor.
const STEP_SHRINKAGE: f64 = 0.5;

/// The step follows the inverse of the curvature, so a longer one means that none is left.
const MAX_STEP: f64 = 1e100;

/// A cost that refuses even this step has a gradient that jumps, or no value.
const MIN_STEP: f64 = 1e-100;

/// An iterate of a greater norm is running away. Its square is still far from overflow.
const MAX_NORM: f64 = 1e60;

/// A point can be the answer only if the relative move to it was this short. Far from the minimum,
/// a flat stretch has small residuals too, but long moves.
const CANDIDATE_MOVE: f64 = 1e-9;

/// A relative move this short is some tens of units in the last place: it may be rounding noise.
const NOISY_MOVE: f64 = 1e-14;

/// A relative move this short ends the search at once. Near a minimum at zero there is no rounding
/// noise to wait for, and the residual would go on improving down to underflow.
const NEGLIGIBLE_MOVE: f64 = 1e-20;

/// The search waits for a better residual for this many iterations, and for a third of all its
/// iterations besides, because a slow search also swings slowly.
const PATIENCE: usize = 20;

/// At a smooth minimum the residual has fallen to this share of its largest value, at most.
const STATIONARY_RESIDUAL: f64 = 1e-6;

/// A search that ends within this many iterations, without moving, began at the minimum. It never
/// saw a large residual, so its residual cannot be asked to fall.
const IDLE_ITERATIONS: usize = 40;

/// A set may cancel most of a step. Rounding then goes with the step and not with the move, so the
/// step is kept to this many times the length of the iterate.
const MAX_REACH: f64 = 16.0;

/// The extragradient method needs a step that is clearly below `1/L`.
const EXTRAGRADIENT_SHARE: f64 = 0.7;

/// How one iterate leads to the next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Algorithm {
    Momentum,
    Extragradient,
}

/// Sizes that are typical of a problem. A search that begins near its end would not meet them.
#[derive(Clone, Copy, Default)]
pub(super) struct Typical {
    /// The norm of `x`.
    pub length: f64,
    /// The norm of the gradients.
    pub gradient: f64,
}

/// A stationary point of a plain problem, to the precision of its gradients.
pub(super) fn descend(posed: &PosedProblem) -> Result<Vec<f64>> {
    let mut objective = Objective::scalar(posed);
    let typical = Typical::default();
    descend_from(&mut objective, &posed.start, typical, Algorithm::Momentum)
}

/// Descends from any `start`, at the time and the penalty term that `objective` has.
pub(super) fn descend_from(
    objective: &mut Objective<f64>,
    start: &[f64],
    typical: Typical,
    algorithm: Algorithm,
) -> Result<Vec<f64>> {
    let search = Search {
        posed: objective.posed,
        objective,
        start,
        algorithm,
        scratch: Vec::new(),
        x: start.to_vec(),
        y: start.to_vec(),
        gradient: vec![0.0; start.len()],
        next: vec![0.0; start.len()],
        step: if typical.gradient > 0.0 {
            typical.length / typical.gradient
        } else {
            1.0
        },
        streak: 0,
        length_scale: typical.length,
        largest_residual: typical.gradient,
        best: Candidate {
            x: start.to_vec(),
            moved: f64::INFINITY,
            residual: f64::INFINITY,
            iteration: 0,
        },
    };
    search.run()
}

/// The error for a problem that has no reference optimum.
pub(super) fn not_found(posed: &PosedProblem, why: &str) -> Error {
    let sought = match posed.goal {
        Goal::Optimum => "optimum",
        Goal::Nash => "equilibrium",
    };
    let error = Error::new(format!("no reference {sought} was found: {why}"));
    match posed.aggregate_bounds {
        // Every metric needs the multiplier of those bounds.
        Some(_) => error
            .remedy("try another `x0`, or make the cost strongly convex, or widen the bounds on u"),
        None => error.remedy(advice::STOP_ON_THE_GRADIENT),
    }
}

/// The best point so far.
struct Candidate {
    x: Vec<f64>,
    /// The length of the move that reached it.
    moved: f64,
    /// That length over the step: the norm of the projected gradient.
    residual: f64,
    iteration: usize,
}

/// The state of the descent.
struct Search<'a, 'b> {
    posed: &'b PosedProblem,
    objective: &'a mut Objective<'b, f64>,
    start: &'a [f64],
    algorithm: Algorithm,
    scratch: Vec<f64>,
    /// The current iterate.
    x: Vec<f64>,
    /// `x` carried on by momentum, from where the next step is taken.
    y: Vec<f64>,
    /// `∇F(y)`.
    gradient: Vec<f64>,
    /// `P(y − step · ∇F(y))`, the next iterate.
    next: Vec<f64>,
    step: f64,
    /// The iterations since the momentum was last dropped.
    streak: usize,
    /// The largest norm of an iterate or of a move: the unit of relative moves.
    length_scale: f64,
    largest_residual: f64,
    best: Candidate,
}

impl Search<'_, '_> {
    /// Descends to a stationary point.
    fn run(mut self) -> Result<Vec<f64>> {
        let iterations = (MAX_WORK / self.x.len()).clamp(MIN_ITERATIONS, MAX_ITERATIONS);
        for iteration in 0..iterations {
            self.gradient
                .copy_from_slice(self.objective.lagrangian_gradient(&self.y));
            if !all_finite(&self.gradient) || !self.objective.value(&self.y).is_finite() {
                self.return_to_domain()?;
                continue;
            }
            let moved = self.take_step()?;
            self.record(moved, iteration)?;
            if self.has_settled(iteration) {
                return self.conclude(iteration);
            }
            match self.algorithm {
                Algorithm::Momentum => self.extrapolate(),
                Algorithm::Extragradient => self.correct(),
            }
        }
        Err(not_found(self.posed, "the search did not settle"))
    }

    /// Drops the momentum that carried `y` out of the domain of the cost.
    fn return_to_domain(&mut self) -> Result<()> {
        if self.streak == 0 {
            let why = "the search left the domain of the cost";
            return Err(not_found(self.posed, why));
        }
        self.streak = 0;
        self.y.copy_from_slice(&self.x);
        Ok(())
    }

    /// Sets `next`, shortening the step until it is safe, and returns the length of the move.
    fn take_step(&mut self) -> Result<f64> {
        self.step *= STEP_GROWTH;
        if self.posed.sets.is_some() && self.length_scale > 0.0 {
            let longest = MAX_REACH * self.length_scale / norm(&self.gradient);
            self.step = self.step.min(longest);
        }
        let share = match self.algorithm {
            Algorithm::Momentum => 1.0,
            Algorithm::Extragradient => EXTRAGRADIENT_SHARE,
        };
        if self.step > MAX_STEP {
            let why = "the cost flattens out without reaching a minimum";
            return Err(not_found(self.posed, why));
        }
        loop {
            self.propose();
            let moved = distance(&self.next, &self.y);
            let at_next = self.objective.lagrangian_gradient(&self.next);
            let gradient_change = distance(at_next, &self.gradient);
            // This is step ≤ 1/L, for the Lipschitz constant L that the move itself shows.
            let is_short = self.step * gradient_change <= share * moved;
            if is_short && self.objective.value(&self.next).is_finite() {
                return Ok(moved);
            }
            self.step *= STEP_SHRINKAGE;
            if self.step < MIN_STEP {
                let why = "the cost is not smooth, or not defined, near the points searched";
                return Err(not_found(self.posed, why));
            }
        }
    }

    /// Sets `next` for the current step.
    fn propose(&mut self) {
        for (k, next) in self.next.iter_mut().enumerate() {
            *next = self.y[k] - self.step * self.gradient[k];
        }
        self.posed.project(&mut self.next, &mut self.scratch);
    }

    /// Updates the scales, and keeps `next` if it is the best point so far.
    fn record(&mut self, moved: f64, iteration: usize) -> Result<()> {
        let size = norm(&self.next);
        if size > MAX_NORM {
            return Err(not_found(self.posed, "the cost decreases without bound"));
        }
        let residual = moved / self.step;
        self.length_scale = self.length_scale.max(size).max(moved);
        self.largest_residual = self.largest_residual.max(residual);
        // A set's projection rounds even where the cost is flat. As the step grows there, the same
        // move would pass for an ever smaller residual.
        let is_rounding = self.posed.sets.is_some()
            && (self.best.moved..=NOISY_MOVE * self.length_scale).contains(&moved);
        let is_better = residual < self.best.residual && !is_rounding;
        if is_better && moved <= CANDIDATE_MOVE * self.length_scale {
            self.best.x.copy_from_slice(&self.next);
            self.best.moved = moved;
            self.best.residual = residual;
            self.best.iteration = iteration;
        }
        Ok(())
    }

    /// Whether only rounding noise is left, which shows as a residual that no longer improves.
    fn has_settled(&self, iteration: usize) -> bool {
        let negligible = self.best.moved <= NEGLIGIBLE_MOVE * self.length_scale;
        let noisy = self.best.moved <= NOISY_MOVE * self.length_scale;
        let waited = iteration > self.best.iteration + PATIENCE + iteration / 3;
        negligible || (noisy && waited)
    }

    /// The best point, unless it is at a kink: there the moves are short because the step has
    /// collapsed, while the gradient stays large.
    fn conclude(self, iteration: usize) -> Result<Vec<f64>> {
        // A move that rounds to nothing has a residual of zero, so the gradient is checked too.
        let gradient_limit = STATIONARY_RESIDUAL * self.largest_residual.max(1.0);
        let stationary = self.best.residual <= STATIONARY_RESIDUAL * self.largest_residual
            && self.objective.stationarity(&self.best.x) <= gradient_limit;
        let began_there = iteration < IDLE_ITERATIONS && self.x == self.start;
        if stationary || began_there {
            Ok(self.best.x)
        } else {
            let why = "the search stalled where the cost is not smooth";
            Err(not_found(self.posed, why))
        }
    }

    /// Takes the step from `y` again, with the gradients that the first one led to.
    fn correct(&mut self) {
        self.gradient
            .copy_from_slice(self.objective.lagrangian_gradient(&self.next));
        self.propose();
        self.x.copy_from_slice(&self.next);
        self.y.copy_from_slice(&self.next);
    }

    /// Moves `x` to `next`, and `y` beyond it by Nesterov's momentum `k / (k + 3)`.
    fn extrapolate(&mut self) {
        // y − next points along the gradient. The momentum restarts when x moves along it too.
        let uphill: f64 = (0..self.x.len())
            .map(|k| (self.y[k] - self.next[k]) * (self.next[k] - self.x[k]))
            .sum();
        self.streak = if uphill > 0.0 { 0 } else { self.streak + 1 };
        let streak = self.streak as f64;
        let momentum = streak / (streak + 3.0);
        for ((y, &next), &x) in self.y.iter_mut().zip(&self.next).zip(&self.x) {
            *y = next + momentum * (next - x);
        }
        self.x.copy_from_slice(&self.next);
    }
}
