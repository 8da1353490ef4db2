//! The members of a population, and how long each takes.
//!
//! A batch is their runs on one seed, at one multiple of the step. A search for one seed has a single
//! batch.

use super::evaluator::Evaluator;
use super::score::{
    Trial, geometric_mean, has_varying_cost, lasting_error, momentum_penalty, price_of_an_iteration,
};
use super::space::{Candidate, Space};
use super::tolerances::TOLERANCES;
use crate::{Outcome, Setup, Solver, Status};

/// A run whose error has grown counts as longer than this, and so than any whose error has fallen.
const LOST_GROUND: f64 = 1e100;

/// A run may start on a solution that moves. Its error there counts as this, so that later ones have a ratio to it.
const LEAST_FIRST_ERROR: f64 = 1e-200;

/// Where iterations differ in their cost, each of a run that has not converged counts for this much.
/// A run that falls silent costs next to nothing, and would otherwise seem the best.
const PRICE_OF_NOT_CONVERGING: f64 = 1e30;

/// A candidate, and how its runs went.
#[derive(Clone)]
pub(super) struct Member {
    /// Its place in the unit cube.
    pub place: Vec<f64>,
    /// The trial of its longest run, or of one that did not converge.
    pub trial: Trial,
    /// The iterations that it took or would take, with fractions, each at its price. Less is better. Over several batches
    /// it is their geometric mean, or the longest if any did not converge.
    pub length: f64,
    /// The length in each batch.
    lengths: Vec<f64>,
    /// The most iterations that it took or would take in a batch.
    iterations: f64,
}

impl Member {
    pub(super) fn unrun(place: Vec<f64>, candidate: Candidate) -> Self {
        Self {
            trial: Trial::failed(candidate),
            place,
            length: 0.0,
            lengths: Vec::new(),
            iterations: 0.0,
        }
    }

    /// Whether its error fell in every run.
    pub(super) fn has_gained(&self) -> bool {
        self.length < LOST_GROUND
    }

    pub(super) fn fail(&mut self) {
        self.trial = Trial::failed(self.trial.candidate.clone());
        self.length = f64::INFINITY;
    }

    fn has_converged(&self) -> bool {
        self.trial.score.has_converged()
    }

    fn longest(&self) -> f64 {
        self.lengths.iter().copied().fold(0.0, f64::max)
    }

    fn add_batch(&mut self, trial: Trial, iterations: f64, price: f64) {
        let length = if iterations < LOST_GROUND {
            iterations * price
        } else {
            iterations
        };
        self.iterations = self.iterations.max(iterations);
        if self.lengths.is_empty() || trial.score > self.trial.score {
            self.trial = trial;
        }
        self.lengths.push(length);
        self.length = if self.lengths.len() > 1 && self.has_converged() {
            mean_length(&self.lengths)
        } else {
            self.longest()
        };
    }

    /// Whether its batches so far leave it next to no chance against `parent`.
    fn is_behind(&self, parent: &Self) -> bool {
        if self.has_converged() && parent.has_converged() {
            let of_parent = mean_length(&parent.lengths[..self.lengths.len()]);
            self.length > TOLERANCES.far_behind * of_parent
        } else {
            self.length > parent.length
        }
    }
}

/// A run that starts within the tolerance counts as 1, or it would make the whole mean 0.
fn mean_length(lengths: &[f64]) -> f64 {
    geometric_mean(lengths.iter().map(|length| length.max(1.0)))
}

/// What some members must do.
#[derive(Clone, Copy)]
pub(super) enum Task<'a> {
    /// Get as far as they can in so many iterations.
    Race { limit: u64 },
    /// Each beat its parent. The parents are best first.
    Beat { parents: &'a [Member] },
}

impl Task<'_> {
    /// The iteration at which the run of member `index` is cut off, in one of so many `batches`.
    fn limit(self, setup: &Setup, index: usize, batches: usize) -> u64 {
        let parents = match self {
            Self::Race { limit } => return limit,
            Self::Beat { parents } => parents,
        };
        if has_varying_cost(setup) {
            // A child may take longer than any parent, and yet spend less.
            let usual = parents[0].iterations as u64;
            return usual.saturating_add(1).saturating_mul(TOLERANCES.patience);
        }
        let best = parents[0].longest().max(parents[0].length) as u64;
        let patient = best.saturating_add(1).saturating_mul(TOLERANCES.patience);
        if batches > 1 {
            return patient;
        }
        // A child that is still running when its parent had finished has lost.
        patient.min(parents[index].length.ceil() as u64)
    }
}

/// Runs the `members` in every batch, and returns the arithmetic that this took.
pub(super) fn run_batches(
    evaluators: &[Evaluator],
    space: &Space,
    members: &mut [Member],
    task: Task,
) -> u64 {
    let step_factors = space.step_factors();
    let batches = evaluators.len() * step_factors.len();
    let mut work: u64 = 0;
    for batch in 0..batches {
        let evaluator = &evaluators[batch % evaluators.len()];
        if let (Task::Beat { parents }, true) = (task, batch > 0) {
            drop_the_beaten(members, parents);
        }
        let is_in = |&index: &usize| members[index].length.is_finite();
        let entrants: Vec<usize> = (0..members.len()).filter(is_in).collect();
        let job_of = |&index: &usize| {
            let mut job =
                members[index]
                    .trial
                    .candidate
                    .job(task.limit(evaluator.setup(), index, batches));
            job.tuning.step *= step_factors[batch / evaluators.len()];
            job
        };
        let outcomes = evaluator.run(entrants.iter().map(job_of).collect());
        let work_of_an_iteration = evaluator.setup().work();
        for (index, outcome) in entrants.into_iter().zip(outcomes) {
            let candidate = members[index].trial.candidate.clone();
            let mut length = length_of(&evaluator.solver, &outcome);
            // A momentum near 1 that saves next to nothing is a risk on other seeds.
            if space.effort.budget.is_some() {
                length *= momentum_penalty(candidate.tuning);
            }
            let setup = evaluator.setup();
            let price = match has_varying_cost(setup) && outcome.status != Status::Converged {
                true => PRICE_OF_NOT_CONVERGING,
                false => price_of_an_iteration(setup, &outcome),
            };
            members[index].add_batch(Trial::new(setup, candidate, &outcome), length, price);
            work = work.saturating_add(outcome.iterations.saturating_mul(work_of_an_iteration));
        }
    }
    work
}

fn drop_the_beaten(children: &mut [Member], parents: &[Member]) {
    for (child, parent) in children.iter_mut().zip(parents) {
        if child.is_behind(parent) {
            child.fail();
        }
    }
}

/// The iterations that a run takes to the tolerance, if its error goes on falling as it has. The
/// fraction tells apart runs that end at the same iteration.
fn length_of(solver: &Solver, outcome: &Outcome) -> f64 {
    let iterations = outcome.iterations as f64;
    let first_error = solver.first_error().max(LEAST_FIRST_ERROR);
    let wanted = libm::log(first_error / solver.setup().stop.tolerance);
    let gained = libm::log(first_error / lasting_error(outcome));
    let estimate = iterations * wanted / gained;
    match outcome.status {
        Status::Converged if iterations == 0.0 => 0.0,
        Status::Converged => estimate.max(iterations - 1.0 + f64::EPSILON * iterations),
        Status::MaxIterations if gained > 0.0 && estimate.is_finite() => {
            estimate.max(iterations + 1.0)
        }
        // Of runs that have lost ground, the one that lost least is the best.
        Status::MaxIterations if gained.is_finite() => LOST_GROUND * (1.0 + gained.abs()),
        _ => f64::INFINITY,
    }
}
