//! The descent to a point where the agents' gradients vanish, or their sets hold them.
//!
//! The method is accelerated proximal gradient descent (Beck and Teboulle's FISTA) with
//! O'Donoghue and Candès's gradient restart. The step is found from gradients alone, because
//! values of `F` stop telling points apart at half the digits that gradients resolve.
//! A game's gradients can circle around its equilibrium. Korpelevich's extragradient method follows those.
//!
//! It goes in rounds. After one that was too short, the last stretch of the path is continued in a
//! straight line, and the variables are scaled anew. Where it ends is for the check to judge.

use std::rc::Rc;

use super::conjugate::ConjugateGradients;
use super::failure::not_found;
use super::poles::{can_move, crosses_a_pole};
use super::probe::ROUNDING;
use super::scaling::{Algorithm, LEAST_CURVATURE, LEAST_SIZE, Scaling, cost_of_measuring_singly};
use crate::Result;
use crate::objective::Objective;
use crate::solution::TOLERATED;
use crate::vector::{all_finite, greatest, largest_magnitude, length_of};

/// One descent gives up after this many updates of a coordinate, which bounds its time.
const MAX_WORK: usize = 30_000_000;

/// The iterations that even the largest problem is allowed, and that even the smallest is limited to.
const MIN_ITERATIONS: usize = 2_000;
const MAX_ITERATIONS: usize = 300_000;

/// All the descents from one start may take as long as this many of those, or this many iterations.
const SLOW_DESCENTS: usize = 3;
const MIN_ITERATIONS_IN_ALL: usize = 50_000;

/// The iterations of the first round, in which a well-scaled problem is solved.
const FIRST_ROUND: usize = 400;

/// Those of the second. Each later one is a fifth longer, so that momentum has time to build up.
const SECOND_ROUND: usize = 30;

/// The step grows by this factor in each iteration, so that it recovers where the cost is flatter.
const STEP_GROWTH: f64 = 1.05;

/// Momentum is dropped if it would take a step of less than this share of the last one.
const SUDDEN_CUT: f64 = 0.1;

/// A cost that refuses even this step has a gradient that jumps, or no value.
const MIN_STEP: f64 = 1e-100;

/// A variable beyond this is running away, and a gradient below the other is about to underflow.
const RUNAWAY: f64 = 1e100;
const UNDERFLOW: f64 = 1e-250;

/// Moves below this share of a variable's size end the round, once they no longer shrink.
const NOISY_MOVE: f64 = 1e-11;

/// The round waits for a shorter move for this many iterations, and for a third of all its
/// iterations besides, because a slow descent also swings slowly.
const PATIENCE: usize = 20;

/// A solution at 0 has no size of its own, so within a round x keeps this share of the size that it had.
const LEAST_SHRINKAGE: f64 = 1e-4;

/// The extragradient method needs a step that is clearly below `1/L`.
const EXTRAGRADIENT_SHARE: f64 = 0.7;

/// A descent of long vectors tries a quick end once its moves are below this share of their sizes. By
/// then it has chosen its valley.
const NEAR_THE_END: f64 = 1e-2;

/// How a descent ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Settled,
    OutOfIterations,
}

/// Moves `x` downhill, at the time and with the penalty term that `objective` has.
pub(super) fn descend(
    objective: &mut Objective<f64>,
    x: &mut Vec<f64>,
    scaling: &mut Scaling,
) -> Result<Ending> {
    let mut descent = Descent {
        objective,
        scaling,
        y: x.clone(),
        gradient: x.clone(),
        next: x.clone(),
        sizes: x.clone(),
        rates: x.clone(),
        anchor: x.clone(),
        next_reach: 0.0,
        left: (MAX_WORK / x.len()).clamp(MIN_ITERATIONS, MAX_ITERATIONS),
        x,
    };
    let in_all = (SLOW_DESCENTS * descent.left).max(MIN_ITERATIONS_IN_ALL);
    let spent = Rc::clone(&descent.scaling.slow_iterations);
    let mut length = FIRST_ROUND;
    let mut next_length = SECOND_ROUND;
    while descent.left > 0 {
        let has_settled = descent.round(length);
        let has_gone_on =
            descent.scaling.algorithm == Algorithm::Momentum && descent.continue_the_line();
        descent.check_for_a_runaway()?;
        if has_settled && !has_gone_on {
            return Ok(Ending::Settled);
        }
        if !has_settled {
            descent.scaling.measure(descent.objective, descent.x);
        }
        descent.left = descent
            .left
            .saturating_sub(length)
            .min(in_all.saturating_sub(spent.get()));
        spent.set(spent.get() + next_length);
        length = next_length;
        next_length += next_length / 5;
    }
    Ok(Ending::OutOfIterations)
}

enum StepTest {
    Passed,
    /// The step may be taken, but is no reason for a longer one.
    LostInRounding,
    Failed,
}

struct Descent<'a, 'b> {
    objective: &'a mut Objective<'b, f64>,
    scaling: &'a mut Scaling,
    /// The current iterate.
    x: &'a mut Vec<f64>,
    /// `x` carried on by momentum, from where the next step is taken.
    y: Vec<f64>,
    /// `∇F(y)`.
    gradient: Vec<f64>,
    /// `prox(y − step · rates · ∇F(y))`, the next iterate.
    next: Vec<f64>,
    /// The size of each variable, against which its moves are small.
    sizes: Vec<f64>,
    /// The inverse of each variable's curvature.
    rates: Vec<f64>,
    /// The iterate at which the descent slowed down.
    anchor: Vec<f64>,
    /// How far the step after this one may move a variable.
    next_reach: f64,
    /// The iterations that it may still take.
    left: usize,
}

/// How far a step of 1 would move any variable, before its set holds it back.
fn longest_move(gradient: &[f64], rates: &[f64]) -> f64 {
    let moves = gradient.iter().zip(rates).map(|(g, rate)| (g * rate).abs());
    greatest(moves)
}

impl Descent<'_, '_> {
    /// Makes at most `length` iterations, and says whether only rounding is left.
    fn round(&mut self, length: usize) -> bool {
        for (rate, curvature) in self.rates.iter_mut().zip(&self.scaling.curvature) {
            *rate = 1.0 / curvature;
        }
        self.y.copy_from_slice(self.x);
        self.anchor.copy_from_slice(self.x);
        let length_of_x = length_of(self.x);
        let reach = length_of_x / LEAST_CURVATURE;
        let least_size = (LEAST_SHRINKAGE * length_of_x).max(LEAST_SIZE);
        // The iterations since the momentum was last dropped.
        let mut streak = 0;
        let mut shortest = f64::INFINITY;
        let mut last_halved = 0;
        let mut may_hurry = self.scaling.may_hurry;
        for iteration in 0..length {
            self.set_sizes(least_size);
            if !self.take_the_gradient() || !self.find_a_step(streak > 0, reach) {
                if streak == 0 {
                    return true;
                }
                // Momentum has carried `y` up a steep wall, or out of the domain of the cost.
                streak = 0;
                self.y.copy_from_slice(self.x);
                continue;
            }
            let moved = self.relative_distance(&self.next, &self.y);
            let carried = self.relative_distance(&self.next, self.x);
            match self.scaling.algorithm {
                Algorithm::Momentum => streak = self.extrapolate(streak),
                Algorithm::Extragradient => self.correct(),
            }
            if moved < 0.5 * shortest {
                shortest = moved;
                last_halved = iteration;
                self.anchor.copy_from_slice(self.x);
            }
            let has_waited = iteration > last_halved + PATIENCE + iteration / 3;
            // In a long valley the steps are tiny, but momentum carries on, and is not dropped.
            let is_carried_on = carried > ROUNDING.max(self.scaling.negligible);
            let is_negligible = moved <= self.scaling.negligible && !is_carried_on;
            let is_jitter =
                moved <= NOISY_MOVE && has_waited && (streak < PATIENCE || !is_carried_on);
            if is_negligible || is_jitter {
                return true;
            }
            if may_hurry && carried <= NEAR_THE_END {
                if self.hurry() {
                    self.anchor.copy_from_slice(self.x);
                    return true;
                }
                may_hurry = false;
                streak = 0;
                self.y.copy_from_slice(self.x);
            }
        }
        false
    }

    /// Tries a quick end, and says whether only rounding is left.
    fn hurry(&mut self) -> bool {
        // Once it has taken as long as measuring the curvatures would, those get their turn.
        let spent = self.scaling.slow_iterations.get();
        let most = match spent {
            0 => FIRST_ROUND.max(cost_of_measuring_singly(self.objective.posed)),
            _ => self.left,
        };
        let search = ConjugateGradients {
            objective: self.objective,
            scaling: self.scaling,
            rates: &self.rates,
            sizes: &self.sizes,
        };
        let finish = search.finish(self.x, most.min(self.left));
        self.left -= finish.steps;
        if !finish.has_arrived {
            self.scaling.slow_iterations.set(spent + finish.steps);
        }
        finish.has_arrived
    }

    /// Sets the gradient at `y`, and says whether it is finite.
    fn take_the_gradient(&mut self) -> bool {
        self.gradient
            .copy_from_slice(self.objective.lagrangian_gradient(&self.y));
        all_finite(&self.gradient)
    }

    fn set_sizes(&mut self, least_size: f64) {
        let length = largest_magnitude(self.x).max(least_size);
        for (k, size) in self.sizes.iter_mut().enumerate() {
            let known = self.scaling.known_size(k, length);
            *size = self.x[k].abs().max(known.unwrap_or(length));
        }
    }

    /// The greatest distance in any variable, as a share of its size.
    fn relative_distance(&self, a: &[f64], b: &[f64]) -> f64 {
        let share = |k: usize| (a[k] - b[k]).abs() / self.sizes[k];
        greatest((0..a.len()).map(share))
    }

    /// Sets `next`, halving the step until it is safe. There may be no such step.
    ///
    /// No variable goes beyond its `reach`. A steep cost would otherwise throw it very far, and where a
    /// set cancels most of a step, the rounding goes with the step.
    fn find_a_step(&mut self, has_momentum: bool, mut reach: f64) -> bool {
        let mut least_step = MIN_STEP;
        if has_momentum {
            least_step = SUDDEN_CUT * self.scaling.step;
            reach = reach.min(self.next_reach);
        }
        let longest = longest_move(&self.gradient, &self.rates);
        let mut step = (self.scaling.step * STEP_GROWTH).min(self.scaling.longest_step);
        step = step.min(reach / longest);
        while step >= least_step {
            self.propose(step);
            self.next_reach = 2.0 * length_of(self.x).max(step * longest);
            match self.test(step) {
                StepTest::Passed => self.scaling.step = step,
                StepTest::LostInRounding => self.scaling.step = step.min(self.scaling.step),
                StepTest::Failed => {
                    step *= 0.5;
                    continue;
                }
            }
            return true;
        }
        false
    }

    fn propose(&mut self, step: f64) {
        for (k, next) in self.next.iter_mut().enumerate() {
            *next = self.y[k] - step * self.rates[k] * self.gradient[k];
        }
        self.objective
            .prox_scaled(&mut self.next, step, &self.rates);
    }

    /// Whether `step ≤ 1/L`, for the Lipschitz constant `L` that the move to `next` shows.
    fn test(&mut self, step: f64) -> StepTest {
        let share = match self.scaling.algorithm {
            Algorithm::Momentum => 1.0,
            Algorithm::Extragradient => EXTRAGRADIENT_SHARE,
        };
        let at_next = self.objective.lagrangian_gradient(&self.next);
        let mut moved = 0.0;
        let mut moved_by_rounding = 0.0;
        let mut changed = 0.0;
        for (k, &rate) in self.rates.iter().enumerate() {
            let distance = self.next[k] - self.y[k];
            let square = distance * (distance * self.scaling.curvature[k]);
            // The rounding of a stiff variable must neither hold back the others nor hide them.
            if distance.abs() > ROUNDING * self.sizes[k] {
                let change = step / share * (at_next[k] - self.gradient[k]);
                changed += change * (change * rate);
                moved += square;
            } else {
                moved_by_rounding += square;
            }
        }
        let is_short = changed <= moved + moved_by_rounding && moved.is_finite();
        // One variable may have hit a wall, unseen beside the large gradient of another.
        let is_clear =
            all_finite(at_next) && step * longest_move(at_next, &self.rates) <= self.next_reach;
        if !is_short
            || !is_clear
            || !self.objective.has_a_value(&self.next)
            || crosses_a_pole(self.objective, self.x, &self.next)
        {
            StepTest::Failed
        } else if changed <= moved {
            StepTest::Passed
        } else {
            StepTest::LostInRounding
        }
    }

    /// Takes the step from `y` again, with the gradients that the first one led to.
    fn correct(&mut self) {
        self.gradient
            .copy_from_slice(self.objective.lagrangian_gradient(&self.next));
        self.x.copy_from_slice(&self.next);
        self.propose(self.scaling.step);
        if can_move(self.objective, self.x, &self.next) {
            self.x.copy_from_slice(&self.next);
        }
        self.y.copy_from_slice(self.x);
    }

    /// Moves `x` to `next`, and `y` beyond it by Nesterov's momentum. Returns the new streak.
    fn extrapolate(&mut self, streak: usize) -> usize {
        // y − next points along the gradient. The momentum restarts when x moves along it too.
        let mut uphill = 0.0;
        for (k, curvature) in self.scaling.curvature.iter().enumerate() {
            let moved = self.next[k] - self.x[k];
            if moved.abs() > ROUNDING * self.sizes[k] {
                uphill += (self.y[k] - self.next[k]) * curvature * moved;
            }
        }
        let streak = if uphill > 0.0 { 0 } else { streak + 1 };
        let momentum = streak as f64 / (streak as f64 + 3.0);
        for ((y, &next), &x) in self.y.iter_mut().zip(&self.next).zip(&*self.x) {
            *y = next + momentum * (next - x);
        }
        self.x.copy_from_slice(&self.next);
        streak
    }

    /// Goes on from the anchor through `x`, in doubling strides, for as long as the cost falls. That
    /// crosses a long valley at once (Hooke and Jeeves's pattern move). Says whether it went far.
    fn continue_the_line(&mut self) -> bool {
        let from = self.x.clone();
        let mut stride = 1.0;
        while largest_magnitude(self.x) <= RUNAWAY {
            for (k, y) in self.y.iter_mut().enumerate() {
                *y = from[k] + stride * (from[k] - self.anchor[k]);
            }
            self.objective.project_scaled(&mut self.y, &self.rates);
            if !self.take_the_gradient()
                || !self.objective.has_a_value(&self.y)
                || crosses_a_pole(self.objective, self.x, &self.y)
            {
                break;
            }
            // If a convex cost is still falling at the end of a move, it fell all the way.
            let nonsmooth = self.objective.nonsmooth(&self.y);
            let mut slope =
                nonsmooth - self.objective.nonsmooth(self.x) + ROUNDING * nonsmooth.abs();
            for (k, gradient) in self.gradient.iter().enumerate() {
                let moved = self.y[k] - self.x[k];
                if moved != 0.0 {
                    slope += gradient * moved + ROUNDING * (gradient * self.y[k]).abs();
                }
            }
            if slope >= 0.0 || slope.is_nan() {
                break;
            }
            self.x.copy_from_slice(&self.y);
            stride *= 2.0;
        }
        self.relative_distance(self.x, &from) > NOISY_MOVE
    }

    fn check_for_a_runaway(&mut self) -> Result<()> {
        let posed = self.objective.posed;
        if largest_magnitude(self.x) > RUNAWAY {
            return Err(not_found(
                posed,
                "the cost keeps falling as x grows without bound",
            ));
        }
        let gradient = self.objective.lagrangian_gradient(self.x);
        let is_fading = |k: usize| {
            // A high power has such gradients too, but only where x hardly moves any more.
            let has_moved =
                (self.x[k] - self.anchor[k]).abs() > TOLERATED * self.x[k].abs().max(1.0);
            has_moved && gradient[k] != 0.0 && gradient[k].abs() < UNDERFLOW
        };
        if (0..gradient.len()).all(|k| !is_fading(k)) {
            return Ok(());
        }
        Err(not_found(
            posed,
            "the cost flattens out without reaching a minimum",
        ))
    }
}
