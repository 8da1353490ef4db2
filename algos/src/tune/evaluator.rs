//! Makes every run of every search.

use dagt_problems::Result;

use super::score::{Trial, cost_of};
use super::space::Candidate;
use crate::kernel::{Job, JobList};
use crate::{Outcome, Setup, Solver};

/// A solver whose runs can be cancelled. After that it gives no outcomes.
pub(super) struct Evaluator<'a> {
    pub solver: Solver,
    pub cancelled: &'a dyn Fn() -> bool,
}

impl Evaluator<'_> {
    pub(super) fn setup(&self) -> &Setup {
        self.solver.setup()
    }

    pub(super) fn for_setup(&self, setup: Setup) -> Result<Self> {
        Ok(Self {
            solver: self.solver.for_setup(setup)?,
            cancelled: self.cancelled,
        })
    }

    /// The outcomes of `jobs`, in order.
    pub(super) fn run(&self, jobs: Vec<Job>) -> Vec<Outcome> {
        self.solver.run_list(JobList::new(jobs, self.cancelled))
    }

    /// The trials of `entrants` within `limit` iterations, best first.
    ///
    /// With `adaptive_capping` (Hutter, Hoos, Leyton-Brown and Stützle 2009), a run that converges
    /// lowers the limit to its cost. That saves most of the work and cannot change the winner, but
    /// the other places then depend on the number of lanes.
    pub(super) fn race(
        &self,
        entrants: Vec<Candidate>,
        limit: u64,
        adaptive_capping: bool,
    ) -> Vec<Trial> {
        let jobs = entrants.iter().map(|entrant| entrant.job(limit)).collect();
        let mut list = JobList::new(jobs, self.cancelled);
        if adaptive_capping {
            // An infinite cost becomes the largest integer.
            list.cutoff = |job, outcome| cost_of(job.tuning, outcome) as u64;
        }
        let runs = entrants.into_iter().zip(self.solver.run_list(list));
        let mut trials: Vec<Trial> = runs
            .map(|(entrant, outcome)| Trial::new(self.setup(), entrant, &outcome))
            .collect();
        trials.sort_by(Trial::order);
        trials
    }
}
