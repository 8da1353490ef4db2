//! One agent's search: proximal gradient steps, bent towards the quasi-Newton step as in PANOC (Stella, Themelis,
//! Sopasakis and Patrinos 2017).
//!
//! The bend is added before the proximal step. So every point is within the set, and the expression need be
//! convex and defined only there. A search begins at the answer before, with all that it had learnt. If the
//! curvature is the same in all directions, its first step is exact.

use std::iter::zip;

use dagt_problems::Lane;
use dagt_problems::internal::{LocalSolver, Step, Stream, largest_magnitude};

use super::failure::Flaw;
use super::secants::{Secants, dot};

/// A search ends when its error is below this share of the point's size.
const EXACT: f64 = 1e-13;

/// Where rounding keeps it from that, this share of that size, or of 1, is enough.
const ROUGH: f64 = 1e-8;

/// A kink passes for a great curvature. So the residual must also be below this share of the run's steepest gradient.
const BALANCED: f64 = 1e-6;

/// Rounding is blamed after this many steps without progress, and half as many more as came before.
const PATIENCE: usize = 20;

/// A search gives up after this many evaluations.
const MAX_EVALUATIONS: usize = 20_000;

/// The step suits the greatest curvature along so many of the last moves.
const WINDOW: usize = 8;

/// A run's first search begins this share away from the start, which may be a saddle. Its first move is as long.
const ASIDE: f64 = 1e-2;

/// Where no curvature shows, the step grows by this factor.
const GROWTH: f64 = 4.0;

/// A move that is refused is cut to a share of itself between these.
const LEAST_SHARE: f64 = 1e-3;
const GREATEST_SHARE: f64 = 0.5;

/// A move must gain this share of what its slope promises.
const SUFFICIENT: f64 = 1e-4;

/// A difference is more than rounding from this share of its terms.
const RESOLVED: f64 = 1e-9;

/// A move is a secant from this share of the point's size. From the other, it sets the step or refutes convexity.
const SHORTEST_SECANT: f64 = 1e-14;
const TELLING: f64 = 1e-6;

/// A point beyond this is running away.
const RUNAWAY: f64 = 1e100;

/// What a search does next.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    BeginsAside,
    Begins,
    TriesAMove,
    HasEnded,
}

/// The point that a search wants evaluated, which is at last its answer, and what it may do there.
pub(super) struct Trial<'a> {
    pub agent: usize,
    pub point: &'a mut [f64],
    pub local: &'a mut LocalSolver,
    /// Room for a point.
    pub scratch: &'a mut [f64],
}

impl Trial<'_> {
    /// Moves the point to the end of a proximal step from the scratch, which is left with the subgradient there.
    fn step(&mut self, size: f64) {
        self.local
            .prox(self.agent, self.scratch, Step::of_size(size), self.point);
        for (slot, end) in zip(&mut *self.scratch, &*self.point) {
            *slot = (*slot - end) / size;
        }
    }
}

pub(super) struct Descent {
    phase: Phase,
    pub evaluations: usize,
    /// The last point that was accepted, with its gradient and its value.
    point: Vec<f64>,
    gradient: Vec<f64>,
    value: f64,
    /// The proximal gradient step from there, over its size, with the opposite sign.
    residual: Vec<f64>,
    /// What the quasi-Newton step adds to that step, and the share of it that is being tried.
    bend: Vec<f64>,
    share: f64,
    /// The slope of the trial's move, with the nonsmooth term's at its end.
    slope: f64,
    /// It is 0 until the first gradient is known.
    step: f64,
    /// The steps that the last moves would allow, the newest last.
    allowed: [f64; WINDOW],
    secants: Secants,
    steepest: f64,
    /// The point of least residual, and that residual.
    best: Vec<f64>,
    least_residual: f64,
    /// The inverse of the least curvature that this search has noted.
    flatness: f64,
    /// When either last changed.
    last_progress: usize,
}

/// A move from the point to a trial.
#[derive(Default)]
struct Move {
    /// Its products with the gradient, and with the change of that.
    slope: f64,
    curve: f64,
    /// The sizes of the terms of `curve`, and the square of that change.
    terms: f64,
    change: f64,
    length: f64,
}

impl Descent {
    /// Puts the `trial` a little aside from a run's `start`.
    pub(super) fn new(start: &[f64], trial: Trial) -> Self {
        let reach = ASIDE * largest_magnitude(start).greater(1.0);
        let mut point = start.to_vec();
        trial
            .local
            .prox(trial.agent, start, Step::PROJECTION, &mut point);
        // From a corner of the set, only one side may lead anywhere.
        for side in [1.0, -1.0] {
            let mut stream = Stream::new(0, "argmin");
            for (slot, x) in zip(&mut *trial.scratch, &point) {
                *slot = x + side * reach * stream.sign() * stream.uniform(0.5, 1.0);
            }
            trial
                .local
                .prox(trial.agent, trial.scratch, Step::PROJECTION, trial.point);
            if *trial.point != point {
                break;
            }
        }
        Self {
            phase: Phase::BeginsAside,
            evaluations: 0,
            gradient: point.clone(),
            residual: point.clone(),
            bend: point.clone(),
            best: point.clone(),
            point,
            value: 0.0,
            share: 0.0,
            slope: 0.0,
            step: 0.0,
            allowed: [f64::INFINITY; WINDOW],
            secants: Secants::new(),
            steepest: 0.0,
            least_residual: f64::INFINITY,
            flatness: 0.0,
            last_progress: 0,
        }
    }

    /// Begins a search for another expression, at the last answer.
    pub(super) fn begin_again(&mut self) {
        self.phase = Phase::Begins;
        self.evaluations = 0;
        self.least_residual = f64::INFINITY;
        self.flatness = 0.0;
        self.last_progress = 0;
    }

    pub(super) fn has_ended(&self) -> bool {
        self.phase == Phase::HasEnded
    }

    /// Takes in the `gradient` and the `value` at the trial, and moves that on.
    pub(super) fn advance(
        &mut self,
        gradient: &[f64],
        value: f64,
        mut trial: Trial,
    ) -> Result<(), Flaw> {
        self.evaluations += 1;
        let is_finite = gradient
            .iter()
            .fold(value.is_finite(), |all, g| all & g.is_finite());
        match (self.phase, is_finite) {
            (Phase::BeginsAside, false) => {
                self.phase = Phase::Begins;
                trial.point.copy_from_slice(&self.point);
                Ok(())
            }
            (Phase::Begins, false) => Err(Flaw::NotFinite),
            (Phase::TriesAMove, false) => self.retreat(1.0 / GROWTH, trial),
            (Phase::TriesAMove, true) => self.judge(gradient, value, trial),
            (_, _) => {
                self.phase = Phase::TriesAMove;
                if self.step == 0.0 {
                    let step = ASIDE * largest_magnitude(trial.point).greater(1.0)
                        / largest_magnitude(gradient);
                    self.step = if step.is_normal() { step } else { 1.0 };
                }
                self.accept(gradient, value, &mut trial);
                self.go_on(trial)
            }
        }
    }

    fn accept(&mut self, gradient: &[f64], value: f64, trial: &mut Trial) {
        self.point.copy_from_slice(trial.point);
        self.gradient.copy_from_slice(gradient);
        self.value = value;
        self.steepest = self.steepest.greater(largest_magnitude(gradient));
        self.step_plainly(trial);
    }

    /// Puts the trial at the end of the proximal gradient step, and sets the residual.
    fn step_plainly(&mut self, trial: &mut Trial) {
        self.step_with(0.0, trial);
        for (residual, (partial, subgradient)) in
            zip(&mut self.residual, zip(&self.gradient, &*trial.scratch))
        {
            *residual = partial + subgradient;
        }
    }

    /// Puts the trial at the end of a step with this `share` of the bend.
    fn step_with(&mut self, share: f64, trial: &mut Trial) {
        for (j, slot) in trial.scratch.iter_mut().enumerate() {
            *slot = self.point[j] - self.step * self.gradient[j];
            if share > 0.0 {
                *slot += share * self.bend[j];
            }
        }
        trial.step(self.step);
        let term =
            |j: usize| (self.gradient[j] + trial.scratch[j]) * (trial.point[j] - self.point[j]);
        self.slope = (0..self.point.len()).map(term).sum();
        self.share = share;
    }

    fn move_to(&self, point: &[f64], gradient: &[f64]) -> Move {
        let mut whole = Move::default();
        for ((to, from), (there, here)) in
            zip(zip(point, &self.point), zip(gradient, &self.gradient))
        {
            let moved = to - from;
            whole.slope += moved * here;
            whole.curve += moved * (there - here);
            whole.terms += moved.abs() * (there.abs() + here.abs());
            whole.change += (there - here) * (there - here);
            whole.length = whole.length.greater(moved.abs());
        }
        whole
    }

    /// Accepts the move to the trial, or refuses it.
    fn judge(&mut self, gradient: &[f64], value: f64, mut trial: Trial) -> Result<(), Flaw> {
        let Move {
            slope,
            curve,
            terms,
            change,
            length,
        } = self.move_to(trial.point, gradient);
        let size = largest_magnitude(&self.point);
        if curve < -RESOLVED * terms && length > TELLING * size.greater(1.0) {
            return Err(Flaw::NotConvex);
        }
        // A convex expression rises above its tangent by no more than `curve`, and a quadratic by half of it.
        let excess = match curve > RESOLVED * self.value.abs() {
            true => (value - self.value - slope).greater(0.0).lesser(curve),
            false => 0.5 * curve,
        };
        let is_a_secant = length > SHORTEST_SECANT * size;
        if is_a_secant && excess > (SUFFICIENT - 1.0) * self.slope {
            return self.retreat(-0.5 * self.slope / excess, trial);
        }
        self.secants.begin(&self.point, &self.residual);
        self.accept(gradient, value, &mut trial);
        if is_a_secant {
            self.secants
                .end(&self.point, &self.residual, self.evaluations);
        }
        if length > TELLING * size {
            let has_curvature = curve > f64::EPSILON * terms;
            self.adapt_the_step(has_curvature.then(|| curve / change), &mut trial);
        }
        self.go_on(trial)
    }

    /// Takes in the step that a move would allow, if it has shown any curvature.
    fn adapt_the_step(&mut self, allowed: Option<f64>, trial: &mut Trial) {
        self.allowed.rotate_left(1);
        self.allowed[WINDOW - 1] = allowed.unwrap_or(f64::INFINITY);
        let mut step = self.allowed.into_iter().fold(f64::INFINITY, Lane::lesser);
        if allowed.is_none() {
            self.secants.clear();
            step = GROWTH * self.step;
        }
        if (step - self.step).abs() > RESOLVED * step {
            self.step = step;
            self.step_plainly(trial);
        }
    }

    /// Tries about this `share` of the last move: with less of the bend, or else with a shorter step.
    fn retreat(&mut self, share: f64, mut trial: Trial) -> Result<(), Flaw> {
        let share = LEAST_SHARE.greater(share).lesser(GREATEST_SHARE);
        if self.share > 0.0 {
            self.try_bending(share * self.share, &mut trial);
            return self.end_if_stuck(trial);
        }
        self.step *= share;
        self.secants.clear();
        self.step_plainly(&mut trial);
        self.go_on(trial)
    }

    /// Puts the trial at the end of a step that leads downhill, with at most this `share` of the bend.
    fn try_bending(&mut self, mut share: f64, trial: &mut Trial) {
        let plain = self.step * largest_magnitude(&self.residual);
        let least = (0.5 * plain / largest_magnitude(&self.bend))
            .lesser(0.5)
            .greater(f64::EPSILON);
        while share > least {
            self.step_with(share, trial);
            if self.slope < 0.0 {
                return;
            }
            share /= GROWTH;
        }
        self.step_with(0.0, trial);
    }

    /// The trial must be at the end of the plain step. That is the answer, or else the next move is tried.
    fn go_on(&mut self, mut trial: Trial) -> Result<(), Flaw> {
        self.bend.copy_from_slice(&self.residual);
        self.secants.apply(&mut self.bend, self.step);
        let residual = largest_magnitude(&self.residual);
        let plain = self.step * residual;
        let error = largest_magnitude(&self.bend).greater(plain);
        let size = largest_magnitude(&self.point);
        if !(dot(&self.bend, &self.bend) < RUNAWAY * RUNAWAY && size < RUNAWAY) {
            return Err(Flaw::Unsettled);
        }
        // What the set or the term cancels of a step is rounded with it.
        let size = size + ASIDE * self.step * largest_magnitude(&self.gradient);
        if residual <= BALANCED * self.steepest {
            let is_rounding = plain <= f64::EPSILON * size && error <= ROUGH * size;
            if error <= EXACT * size || is_rounding {
                self.phase = Phase::HasEnded;
                return Ok(());
            }
            if residual < 0.5 * self.least_residual {
                self.least_residual = residual;
                self.last_progress = self.evaluations;
                self.best.copy_from_slice(trial.point);
            }
            // While a search finds a flat direction, its residual does not fall.
            let flatness = self.secants.flatness();
            if flatness > 2.0 * self.flatness {
                self.flatness = flatness;
                self.last_progress = self.evaluations;
            }
        }
        for (bend, residual) in zip(&mut self.bend, &self.residual) {
            *bend = self.step * residual - *bend;
        }
        if largest_magnitude(&self.bend) > SHORTEST_SECANT * size {
            self.try_bending(1.0, &mut trial);
        }
        self.end_if_stuck(trial)
    }

    fn end_if_stuck(&mut self, trial: Trial) -> Result<(), Flaw> {
        let is_out_of_steps = self.evaluations >= MAX_EVALUATIONS;
        let has_waited = self.evaluations > PATIENCE + self.last_progress + self.last_progress / 2;
        let least_error = || self.least_residual * self.secants.flatness().greater(self.step);
        if (has_waited || is_out_of_steps)
            && least_error() <= ROUGH * largest_magnitude(&self.best).greater(1.0)
        {
            trial.point.copy_from_slice(&self.best);
            self.phase = Phase::HasEnded;
        } else if is_out_of_steps {
            return Err(Flaw::Unsettled);
        }
        Ok(())
    }
}
