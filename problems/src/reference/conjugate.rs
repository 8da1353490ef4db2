//! A quick end to a descent that is near its goal: conjugate gradients (Hestenes and Stiefel 1952), in the
//! nonlinear form of Polak and Ribière (1969).
//!
//! Few steps are needed if the curvatures lie in clusters, or if only some are large, as under a square of
//! `cumsum(x)`. The move of a projected gradient step stands for the gradient, so any set is served. Every
//! step is downhill, so none leads back to a saddle or along a tie. The method has no guarantee, and is given
//! up when it stops gaining.

use super::poles::can_move;
use super::scaling::Scaling;
use crate::objective::Objective;
use crate::task::Goal;
use crate::vector::{all_finite, greatest};

/// It is given up after this many steps that do not halve the residual, and as many more as came before
/// them, because the residual of a slow search also swings slowly.
const PATIENCE: usize = 400;

/// It is also given up once this many more steps have begun anew than have not, as among kinks.
const MAX_EXCESS_OF_RESTARTS: usize = 10;

/// Below this share of the variables' sizes a residual may be rounding. It then waits for this many steps,
/// and for this part of those before.
const NOISY_RESIDUAL: f64 = 3e-14;
const PATIENCE_AT_THE_END: usize = 2;
const PART_AT_THE_END: usize = 8;

/// It has then arrived, unless its longest step would make this many times as much of the residual, as
/// along a valley.
const ALONG_A_VALLEY: f64 = 100.0;

/// A step may move a variable by more than this share of its size only if the cost is quadratic along it.
/// Otherwise it might reach another valley.
const LONGEST_MOVE: f64 = 0.1;

/// The cost is taken to be quadratic along a step that leaves at most this share of its slope. Below the
/// other residual, rounding leaves as much.
const SLOPE_LEFT: f64 = 0.1;
const ROUGH_RESIDUAL: f64 = 1e-11;

/// The search, in the units of a descent.
pub(super) struct ConjugateGradients<'a, 'b> {
    pub objective: &'a mut Objective<'b, f64>,
    pub scaling: &'a Scaling,
    /// The inverse of each variable's curvature.
    pub rates: &'a [f64],
    pub sizes: &'a [f64],
}

/// A point within the sets, and the move that a projected gradient step makes from there.
#[derive(Clone)]
struct Iterate {
    x: Vec<f64>,
    descent: Vec<f64>,
}

/// Where a line search ended.
struct Step {
    /// As a multiple of the direction.
    length: f64,
    /// Whether the cost is level there. A bound that comes in the way spoils that.
    is_exact: bool,
}

/// How a search ended.
pub(super) struct Finish {
    pub steps: usize,
    /// Whether only rounding is left.
    pub has_arrived: bool,
}

impl ConjugateGradients<'_, '_> {
    /// Moves `x` on, by at most `max_steps`.
    pub(super) fn finish(mut self, x: &mut Vec<f64>, max_steps: usize) -> Finish {
        let mut now = Iterate {
            x: x.clone(),
            descent: x.clone(),
        };
        self.set_the_descent(&mut now);
        let mut next = now.clone();
        let mut direction = now.descent.clone();
        let mut trial = 1.0;
        let mut longest_step = trial;
        let mut best = x.clone();
        let mut least_residual = self.longest_share(&now.descent);
        let mut last_halved = 0;
        let mut steps = 0;
        let mut restarts = 0;
        while least_residual > self.scaling.negligible
            && steps < max_steps.min(last_halved + patience(least_residual, last_halved))
            && restarts < steps - restarts + MAX_EXCESS_OF_RESTARTS
        {
            steps += 1;
            let Some(step) = self.search_along(&mut direction, trial, &now, &mut next) else {
                break;
            };
            trial = step.length;
            longest_step = longest_step.max(step.length);
            let residual = self.longest_share(&next.descent);
            if step.is_exact || residual <= ROUGH_RESIDUAL {
                self.conjugate(&mut direction, &now.descent, &next.descent);
            } else {
                direction.copy_from_slice(&next.descent);
                restarts += 1;
            }
            std::mem::swap(&mut now, &mut next);
            if residual < 0.5 * least_residual {
                least_residual = residual;
                best.copy_from_slice(&now.x);
                last_halved = steps;
            }
        }
        let allowed = NOISY_RESIDUAL.max(2.0 * self.scaling.negligible);
        // A cost falls all the way, though the residual need not. A game has only its residual.
        let has_a_cost = self.objective.posed.goal == Goal::Optimum;
        let end = if has_a_cost && least_residual > allowed {
            now.x
        } else {
            best
        };
        let is_reached = can_move(self.objective, x, &end);
        if is_reached {
            *x = end;
        }
        let is_in_a_valley = least_residual * longest_step > ALONG_A_VALLEY * allowed;
        Finish {
            steps,
            has_arrived: is_reached && least_residual <= allowed && !is_in_a_valley,
        }
    }

    /// Sets `next` to the lowest point along `direction`, by the secant over a `trial` step. There is none
    /// unless the cost falls, and curves upwards.
    fn search_along(
        &mut self,
        direction: &mut [f64],
        trial: f64,
        now: &Iterate,
        next: &mut Iterate,
    ) -> Option<Step> {
        let safe = LONGEST_MOVE / self.longest_share(direction);
        let trial = trial.min(safe);
        self.take(trial, direction, now, next);
        // The sets may have bent the way.
        for (k, along) in direction.iter_mut().enumerate() {
            *along = (next.x[k] - now.x[k]) / trial;
        }
        let fall = self.dot(&now.descent, direction);
        let fall_at_trial = self.dot(&next.descent, direction);
        if !(fall > 0.0 && fall > fall_at_trial) {
            return None;
        }
        let mut length = trial * fall / (fall - fall_at_trial);
        self.take(length, direction, now, next);
        let is_exact = self.dot(&next.descent, direction).abs() <= SLOPE_LEFT * fall;
        if length > safe && !is_exact {
            length = safe;
            self.take(length, direction, now, next);
        }
        all_finite(&next.descent).then_some(Step { length, is_exact })
    }

    /// Makes `direction` conjugate to what it was, or begins anew if that would not lead downhill.
    fn conjugate(&self, direction: &mut [f64], last_descent: &[f64], descent: &[f64]) {
        let square = self.dot(descent, descent);
        let change = square - self.dot(descent, last_descent);
        let weight = (change / self.dot(last_descent, last_descent)).max(0.0);
        let is_downhill = square + weight * self.dot(descent, direction) > 0.0;
        let weight = if is_downhill { weight } else { 0.0 };
        for (along, descent) in direction.iter_mut().zip(descent) {
            *along = descent + weight * *along;
        }
    }

    fn take(&mut self, step: f64, direction: &[f64], from: &Iterate, to: &mut Iterate) {
        for (k, x) in to.x.iter_mut().enumerate() {
            *x = from.x[k] + step * direction[k];
        }
        self.objective.project_scaled(&mut to.x, self.rates);
        self.set_the_descent(to);
    }

    fn set_the_descent(&mut self, Iterate { x, descent }: &mut Iterate) {
        let gradient = self.objective.lagrangian_gradient(x);
        for (k, target) in descent.iter_mut().enumerate() {
            *target = x[k] - self.scaling.step * self.rates[k] * gradient[k];
        }
        self.objective
            .prox_scaled(descent, self.scaling.step, self.rates);
        for (descent, x) in descent.iter_mut().zip(&*x) {
            *descent -= x;
        }
    }

    /// The inner product in which the projection is orthogonal.
    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        let terms = a.iter().zip(b).zip(&self.scaling.curvature);
        terms.map(|((a, b), curvature)| a * (b * curvature)).sum()
    }

    /// The longest of some `moves`, as a share of its variable's size.
    fn longest_share(&self, moves: &[f64]) -> f64 {
        greatest(
            moves
                .iter()
                .zip(self.sizes)
                .map(|(moved, size)| moved.abs() / size),
        )
    }
}

/// How many steps may pass that do not halve a `residual`, which was reached after so many `steps`.
fn patience(residual: f64, steps: usize) -> usize {
    if residual <= NOISY_RESIDUAL {
        PATIENCE_AT_THE_END + steps / PART_AT_THE_END
    } else {
        PATIENCE + steps
    }
}
