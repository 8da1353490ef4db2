//! One agent's search, by proximal gradient steps of the length that the last secant suggests (Barzilai and
//! Borwein 1988). The value may rise for a while, as in the method of Birgin, Martínez and Raydan (2000).
//!
//! Every point is within the set, so the expression need be convex and defined only there. A search begins at
//! the answer before, with its step. If the curvature is the same in all directions, that step is exact.

use std::iter::zip;

use dagt_problems::Lane;
use dagt_problems::internal::{LocalSolver, Step, Stream};

use super::failure::Flaw;

/// A search ends when its error is below this share of the point's size.
const EXACT: f64 = 1e-13;

/// Where rounding keeps it from that, this share of that size, or of 1, is enough.
const ROUGH: f64 = 1e-8;

/// Rounding is blamed after this many steps that do not halve the error, and half as many more as came before.
const PATIENCE: usize = 20;

/// A search gives up after this many evaluations.
const MAX_EVALUATIONS: usize = 20_000;

/// The values and the secants of so many steps are remembered.
const MEMORY: usize = 16;

/// A run's first search begins this share away from the start, which may be a saddle. Its first move is as long.
const ASIDE: f64 = 1e-2;

/// Where no curvature shows, the step grows by this factor. A step that is refused shrinks by at most the other.
const GROWTH: f64 = 4.0;
const MAX_CUT: f64 = 100.0;

/// A step must gain this share of what a linear expression would.
const SUFFICIENT: f64 = 1e-4;

/// A difference is more than rounding from this share of its terms.
const RESOLVED: f64 = 1e-9;

/// A move shows a curvature from this share of the point's size, and a downward one from the other.
const SHORTEST_SECANT: f64 = 1e-14;
const SHORTEST_PROOF: f64 = 1e-6;

/// A point beyond this is running away.
const RUNAWAY: f64 = 1e100;

/// What a search does next.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    BeginsAside,
    Begins,
    TriesAStep,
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

pub(super) struct Descent {
    phase: Phase,
    /// The last point that was accepted, with its gradient and its value.
    point: Vec<f64>,
    gradient: Vec<f64>,
    value: f64,
    /// It is 0 until the first gradient is known.
    step: f64,
    /// One over the curvature along each of the last moves.
    secants: [f64; MEMORY],
    /// How far the last values lay above the present one.
    slack: [f64; MEMORY],
    accepted: usize,
    pub evaluations: usize,
    /// The point of least error, that error, and when it was last halved.
    best: Vec<f64>,
    least_error: f64,
    last_halved: usize,
}

/// A move from the point to a trial.
#[derive(Default)]
struct Secant {
    square: f64,
    /// Its products with the gradient, and with the change of that.
    slope: f64,
    bend: f64,
    /// The sizes of the terms of `bend`.
    terms: f64,
    length: f64,
}

fn largest(v: &[f64]) -> f64 {
    v.iter().fold(0.0, |most, value| most.greater(value.abs()))
}

impl Descent {
    /// Puts the `trial` a little aside from a run's `start`.
    pub(super) fn new(start: &[f64], trial: Trial) -> Self {
        let reach = ASIDE * largest(start).greater(1.0);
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
            gradient: point.clone(),
            best: point.clone(),
            point,
            value: 0.0,
            step: 0.0,
            secants: [0.0; MEMORY],
            slack: [0.0; MEMORY],
            accepted: 0,
            evaluations: 0,
            least_error: f64::INFINITY,
            last_halved: 0,
        }
    }

    /// Begins a search for another expression, at the last answer.
    pub(super) fn begin_again(&mut self) {
        self.phase = Phase::Begins;
        self.slack = [0.0; MEMORY];
        self.evaluations = 0;
        self.least_error = f64::INFINITY;
        self.last_halved = 0;
    }

    pub(super) fn has_ended(&self) -> bool {
        self.phase == Phase::HasEnded
    }

    /// Takes in the `gradient` and the `value` at the trial, and moves that on.
    pub(super) fn advance(
        &mut self,
        gradient: &[f64],
        value: f64,
        trial: Trial,
    ) -> Result<(), Flaw> {
        self.evaluations += 1;
        let is_finite = gradient
            .iter()
            .fold(value.is_finite(), |all, g| all & g.is_finite());
        match (self.phase, is_finite) {
            (Phase::BeginsAside, false) => {
                self.phase = Phase::Begins;
                trial.point.copy_from_slice(&self.point);
                return Ok(());
            }
            (Phase::Begins, false) => return Err(Flaw::NotFinite),
            (Phase::TriesAStep, false) => self.step /= GROWTH,
            (Phase::TriesAStep, true) => self.judge(trial.point, gradient, value)?,
            (_, _) => {
                self.phase = Phase::TriesAStep;
                self.accept(trial.point, gradient, value);
                if self.step == 0.0 {
                    let step = ASIDE * largest(&self.point).greater(1.0) / largest(gradient);
                    self.step = if step.is_normal() { step } else { 1.0 };
                }
            }
        }
        self.propose(trial)
    }

    fn accept(&mut self, point: &[f64], gradient: &[f64], value: f64) {
        self.point.copy_from_slice(point);
        self.gradient.copy_from_slice(gradient);
        self.value = value;
    }

    fn secant_to(&self, point: &[f64], gradient: &[f64]) -> Secant {
        let mut secant = Secant::default();
        for ((to, from), (there, here)) in
            zip(zip(point, &self.point), zip(gradient, &self.gradient))
        {
            let moved = to - from;
            secant.square += moved * moved;
            secant.slope += moved * here;
            secant.bend += moved * (there - here);
            secant.terms += moved.abs() * (there.abs() + here.abs());
            secant.length = secant.length.greater(moved.abs());
        }
        secant
    }

    /// Accepts the move to `point` or refuses it, and sets the next step.
    fn judge(&mut self, point: &[f64], gradient: &[f64], value: f64) -> Result<(), Flaw> {
        let Secant {
            square,
            slope,
            bend,
            terms,
            length,
        } = self.secant_to(point, gradient);
        let size = largest(&self.point);
        if bend < -RESOLVED * terms && length > SHORTEST_PROOF * size.greater(1.0) {
            return Err(Flaw::NotConvex);
        }
        // A convex expression rises above its tangent by no more than the bend, and a quadratic by half of it.
        let excess = match bend > RESOLVED * self.value.abs() {
            true => (value - self.value - slope).greater(0.0).lesser(bend),
            false => 0.5 * bend,
        };
        let gain = square / self.step;
        let rise = excess - gain;
        if rise + SUFFICIENT * gain
            > self
                .slack
                .iter()
                .fold(0.0, |most, &slack| most.greater(slack))
        {
            self.step = (square / bend)
                .lesser(0.5 * self.step)
                .greater(self.step / MAX_CUT);
            return Ok(());
        }
        let place = self.accepted % MEMORY;
        self.accepted += 1;
        self.slack[place] = 0.0;
        for slack in &mut self.slack[..] {
            *slack -= rise;
        }
        if length > SHORTEST_SECANT * size {
            if bend > f64::EPSILON * terms {
                self.step = square / bend;
                self.secants[place] = self.step;
            } else {
                self.step *= GROWTH;
            }
        }
        self.accept(point, gradient, value);
        Ok(())
    }

    /// Puts the trial at the end of the next step, which is the answer if that step is short enough.
    fn propose(&mut self, trial: Trial) -> Result<(), Flaw> {
        for ((slot, x), partial) in zip(zip(&mut *trial.scratch, &self.point), &self.gradient) {
            *slot = x - self.step * partial;
        }
        trial.local.prox(
            trial.agent,
            trial.scratch,
            Step::of_size(self.step),
            trial.point,
        );
        let moves = zip(&*trial.point, &self.point).map(|(to, from)| (to - from).abs());
        let moved = moves.fold(0.0, |most, moved| moved.greater(most));
        let size = largest(&self.point);
        if !(moved < RUNAWAY && size < RUNAWAY) {
            return Err(Flaw::Unsettled);
        }
        // The flattest direction turns the least gradient into the greatest error.
        let longest = largest(&self.secants).greater(self.step);
        let error = (moved + f64::EPSILON * size) * (longest / self.step);
        // What the set or the term cancels of a step is rounded with it.
        let size = size + ASIDE * longest * largest(&self.gradient);
        if error <= EXACT * size {
            self.phase = Phase::HasEnded;
            return Ok(());
        }
        if error < 0.5 * self.least_error {
            self.least_error = error;
            self.last_halved = self.evaluations;
            self.best.copy_from_slice(trial.point);
        }
        let is_out_of_steps = self.evaluations >= MAX_EVALUATIONS;
        let has_waited = self.evaluations > PATIENCE + self.last_halved + self.last_halved / 2;
        if (has_waited || is_out_of_steps)
            && self.least_error <= ROUGH * largest(&self.best).greater(1.0)
        {
            trial.point.copy_from_slice(&self.best);
            self.step = longest;
            self.phase = Phase::HasEnded;
        } else if is_out_of_steps {
            return Err(Flaw::Unsettled);
        } else if moved == 0.0 {
            self.step = longest;
        }
        Ok(())
    }
}
