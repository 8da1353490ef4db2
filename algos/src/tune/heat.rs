//! Runs the members of a population, and measures how long each takes.

use super::score::{Trial, lasting_error, price_of};
use super::space::{Candidate, Space};
use crate::kernel::{Job, Queue};
use crate::{Outcome, Solver, Status, Tuning};

/// A run whose error has grown counts as longer than this, and so than any whose error has fallen.
const LOST_GROUND: f64 = 1e100;

/// A candidate, and its worst run.
#[derive(Clone)]
pub(super) struct Member {
    /// Its place in the unit cube.
    pub place: Vec<f64>,
    pub candidate: Candidate,
    pub trial: Trial,
    /// The iterations that it took or would take, with fractions. Less is better.
    pub length: f64,
}

impl Member {
    /// Whether its error fell in every run.
    pub(super) fn has_gained(&self) -> bool {
        self.length < LOST_GROUND
    }
}

/// A member that is about to be run.
pub(super) struct Entrant {
    pub member: Member,
    /// No run of it goes beyond this iteration.
    pub limit: u64,
    /// Once it is longer than this on one solver, it is spared the others.
    pub to_beat: f64,
}

impl Entrant {
    pub(super) fn new(place: Vec<f64>, candidate: Candidate, limit: u64, to_beat: f64) -> Self {
        let member = Member {
            trial: Trial::failed(candidate.tuning),
            place,
            candidate,
            length: f64::NEG_INFINITY,
        };
        Self {
            member,
            limit,
            to_beat,
        }
    }
}

/// Runs the `entrants` on every solver, and returns the arithmetic that this took.
pub(super) fn run_heats(
    solvers: &[Solver],
    space: &Space,
    entrants: &mut [Entrant],
    cancelled: &dyn Fn() -> bool,
) -> u64 {
    let mut work: u64 = 0;
    for step_factor in space.step_factors() {
        for solver in solvers {
            let is_in = |own: &&mut Entrant| {
                own.member.length <= own.to_beat && own.member.length < f64::INFINITY
            };
            let mut heat = Heat {
                solver,
                step_factor,
                prices_momentum: space.effort.budget.is_some(),
                entrants: entrants.iter_mut().filter(is_in).collect(),
                cancelled,
                started: 0,
                iterations: 0,
            };
            let size = heat.entrants.len();
            solver.run(&mut heat, size);
            work = work.saturating_add(heat.iterations.saturating_mul(solver.setup().work()));
        }
    }
    work
}

/// The runs on one solver.
struct Heat<'a> {
    solver: &'a Solver,
    step_factor: f64,
    /// A momentum near 1 that saves next to nothing is a risk on other seeds.
    prices_momentum: bool,
    entrants: Vec<&'a mut Entrant>,
    cancelled: &'a dyn Fn() -> bool,
    started: usize,
    iterations: u64,
}

impl Queue for Heat<'_> {
    fn next(&mut self) -> Option<Job> {
        let entrant = self.entrants.get(self.started)?;
        let candidate = &entrant.member.candidate;
        let Tuning { step, momentum, .. } = candidate.tuning;
        let job = Job {
            id: self.started as u64,
            tuning: Tuning::new(self.step_factor * step, momentum),
            parameters: candidate.parameters.clone(),
            guest: None,
            limit: entrant.limit,
        };
        self.started += 1;
        (!(self.cancelled)()).then_some(job)
    }

    fn finish(&mut self, job: Job, outcome: Outcome) {
        self.iterations += outcome.iterations;
        let member = &mut self.entrants[job.id as usize].member;
        let mut length = length_of(self.solver, &outcome);
        if self.prices_momentum {
            length *= price_of(job.tuning);
        }
        if length > member.length {
            member.trial = Trial::new(member.candidate.tuning, &outcome);
            member.length = length;
        }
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
