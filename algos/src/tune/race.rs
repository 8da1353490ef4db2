//! Runs some candidates, and ranks them.

use super::score::Trial;
use crate::kernel::{Job, Queue};
use crate::{Outcome, Solver, Tuning};

/// When the runs of a race are cut off.
#[derive(Clone, Copy)]
pub(super) struct Cutoff {
    /// No run goes beyond this iteration.
    pub limit: u64,
    /// Whether a run that converges lowers the limit to its own cost. That saves most of the work
    /// and cannot change the winner, but the other places then depend on the number of lanes.
    pub follows_the_leader: bool,
}

/// The trials of `entrants`, best first.
pub(super) fn race(
    solver: &Solver,
    entrants: &[Tuning],
    cutoff: Cutoff,
    cancelled: &dyn Fn() -> bool,
) -> Vec<Trial> {
    let mut race = Race {
        waiting: entrants.iter(),
        cutoff,
        cancelled,
        trials: Vec::new(),
    };
    solver.run(&mut race, entrants.len());
    race.trials.sort_by(Trial::order);
    race.trials
}

struct Race<'a> {
    waiting: std::slice::Iter<'a, Tuning>,
    cutoff: Cutoff,
    cancelled: &'a dyn Fn() -> bool,
    trials: Vec<Trial>,
}

impl Queue for Race<'_> {
    fn next(&mut self) -> Option<Job> {
        if self.cancelled() {
            return None;
        }
        Some(Job {
            id: 0,
            tuning: *self.waiting.next()?,
            parameters: Vec::new(),
            guest: None,
            limit: self.cutoff.limit,
        })
    }

    fn finish(&mut self, job: Job, outcome: Outcome) {
        let trial = Trial::new(job.tuning, &outcome);
        if self.cutoff.follows_the_leader {
            // An infinite cost becomes the largest integer.
            self.cutoff.limit = self.cutoff.limit.min(trial.score.cost as u64);
        }
        self.trials.push(trial);
    }

    fn cancelled(&mut self) -> bool {
        (self.cancelled)()
    }
}
