//! Runs the members of a population, and measures how long each takes.
//!
//! A *heat* is the runs on one solver, at one multiple of the step. A search for one seed has a single
//! heat.

use super::score::{Trial, geometric_mean, lasting_error, price_of};
use super::space::{Candidate, Space};
use crate::kernel::{Job, Queue};
use crate::{Outcome, Solver, Status, Tuning};

/// A run whose error has grown counts as longer than this, and so than any whose error has fallen.
const LOST_GROUND: f64 = 1e100;

/// No run goes on for more than this many times the length of the best member's.
const PATIENCE: u64 = 2;

/// A child drops out once its heats so far are this many times as long as its parent's were.
const FAR_BEHIND: f64 = 1.1;

/// A candidate, and how its runs went.
#[derive(Clone)]
pub(super) struct Member {
    /// Its place in the unit cube.
    pub place: Vec<f64>,
    pub candidate: Candidate,
    /// That of its longest run, or of one that did not converge.
    pub trial: Trial,
    /// The iterations that it took or would take, with fractions. Less is better. Over several heats
    /// it is their geometric mean, or the longest if any did not converge.
    pub length: f64,
    /// That of each heat.
    lengths: Vec<f64>,
}

impl Member {
    pub(super) fn unrun(place: Vec<f64>, candidate: Candidate) -> Self {
        Self {
            trial: Trial::failed(candidate.tuning),
            place,
            candidate,
            length: 0.0,
            lengths: Vec::new(),
        }
    }

    /// Whether its error fell in every run.
    pub(super) fn has_gained(&self) -> bool {
        self.length < LOST_GROUND
    }

    pub(super) fn fail(&mut self) {
        self.trial = Trial::failed(self.candidate.tuning);
        self.length = f64::INFINITY;
    }

    fn has_converged(&self) -> bool {
        self.trial.score.has_converged()
    }

    fn longest(&self) -> f64 {
        self.lengths.iter().copied().fold(0.0, f64::max)
    }

    fn add_heat(&mut self, trial: Trial, length: f64) {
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

    /// Whether its heats so far leave it next to no chance against `parent`.
    fn is_behind(&self, parent: &Self) -> bool {
        if self.has_converged() && parent.has_converged() {
            let of_parent = mean_length(&parent.lengths[..self.lengths.len()]);
            self.length > FAR_BEHIND * of_parent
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
    Scout { limit: u64 },
    /// Each beat its parent. The parents are best first.
    Beat { parents: &'a [Member] },
}

impl Task<'_> {
    /// The iteration at which the run of member `index` is cut off, in one of so many `heats`.
    fn limit(self, index: usize, heats: usize) -> u64 {
        let parents = match self {
            Self::Scout { limit } => return limit,
            Self::Beat { parents } => parents,
        };
        let best = parents[0].longest().max(parents[0].length) as u64;
        let patient = best.saturating_add(1).saturating_mul(PATIENCE);
        if heats > 1 {
            return patient;
        }
        // A child that is still running when its parent had finished has lost.
        patient.min(parents[index].length.ceil() as u64)
    }
}

/// Runs the `members` in every heat, and returns the arithmetic that this took.
pub(super) fn run_heats(
    solvers: &[Solver],
    space: &Space,
    members: &mut [Member],
    task: Task,
    cancelled: &dyn Fn() -> bool,
) -> u64 {
    let step_factors = space.step_factors();
    let heats = solvers.len() * step_factors.len();
    let mut work: u64 = 0;
    for number in 0..heats {
        let solver = &solvers[number % solvers.len()];
        if let (Task::Beat { parents }, true) = (task, number > 0) {
            drop_the_beaten(members, parents);
        }
        let is_in = |&index: &usize| members[index].length.is_finite();
        let waiting: Vec<usize> = (0..members.len()).filter(is_in).collect();
        let mut heat = Heat {
            solver,
            step_factor: step_factors[number / solvers.len()],
            prices_momentum: space.effort.budget.is_some(),
            members,
            waiting: waiting.iter(),
            limit: &|index| task.limit(index, heats),
            cancelled,
            iterations: 0,
        };
        solver.run(&mut heat, waiting.len());
        work = work.saturating_add(heat.iterations.saturating_mul(solver.setup().work()));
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

struct Heat<'a> {
    solver: &'a Solver,
    step_factor: f64,
    /// A momentum near 1 that saves next to nothing is a risk on other seeds.
    prices_momentum: bool,
    members: &'a mut [Member],
    /// The places of those that have yet to start.
    waiting: std::slice::Iter<'a, usize>,
    limit: &'a dyn Fn(usize) -> u64,
    cancelled: &'a dyn Fn() -> bool,
    iterations: u64,
}

impl Queue for Heat<'_> {
    fn next(&mut self) -> Option<Job> {
        let index = *self.waiting.next()?;
        let Candidate { tuning, parameters } = &self.members[index].candidate;
        let job = Job {
            id: index as u64,
            tuning: Tuning::new(self.step_factor * tuning.step, tuning.momentum),
            parameters: parameters.clone(),
            guest: None,
            limit: (self.limit)(index),
        };
        (!(self.cancelled)()).then_some(job)
    }

    fn finish(&mut self, job: Job, outcome: Outcome) {
        self.iterations += outcome.iterations;
        let mut length = length_of(self.solver, &outcome);
        if self.prices_momentum {
            length *= price_of(job.tuning);
        }
        let member = &mut self.members[job.id as usize];
        member.add_heat(Trial::new(member.candidate.tuning, &outcome), length);
    }

    fn cancelled(&mut self) -> bool {
        (self.cancelled)()
    }
}

/// The iterations that a run takes to the tolerance, if its error goes on falling as it has. The
/// fraction tells apart runs that end at the same iteration.
fn length_of(solver: &Solver, outcome: &Outcome) -> f64 {
    let iterations = outcome.iterations as f64;
    let wanted = libm::log(solver.first_error() / solver.setup().stop.tolerance);
    let gained = libm::log(solver.first_error() / lasting_error(outcome));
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
