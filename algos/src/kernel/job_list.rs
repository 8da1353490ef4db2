//! A queue whose jobs are all known beforehand.

use super::lanes::{Job, Queue};
use crate::Outcome;

pub(crate) struct JobList<'a> {
    waiting: std::iter::Enumerate<std::vec::IntoIter<Job>>,
    outcomes: Vec<Option<Outcome>>,
    cancelled: &'a dyn Fn() -> bool,
    /// Gives, from a run that has ended, an iteration that no later run may pass.
    pub cutoff: fn(&Job, &Outcome) -> u64,
    /// The least of those so far.
    limit: u64,
}

impl<'a> JobList<'a> {
    pub(crate) fn new(jobs: Vec<Job>, cancelled: &'a dyn Fn() -> bool) -> Self {
        Self {
            outcomes: vec![None; jobs.len()],
            waiting: jobs.into_iter().enumerate(),
            cancelled,
            cutoff: |_, _| u64::MAX,
            limit: u64::MAX,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.outcomes.len()
    }

    /// The outcomes in the order of the jobs, or none if a run was cancelled.
    pub(crate) fn into_outcomes(self) -> Vec<Outcome> {
        let outcomes: Option<Vec<Outcome>> = self.outcomes.into_iter().collect();
        outcomes.unwrap_or_default()
    }
}

impl Queue for JobList<'_> {
    fn next(&mut self) -> Option<Job> {
        let (index, mut job) = self.waiting.next()?;
        job.id = index as u64;
        job.limit = job.limit.min(self.limit);
        (!self.cancelled()).then_some(job)
    }

    fn finish(&mut self, job: Job, outcome: Outcome) {
        self.limit = self.limit.min((self.cutoff)(&job, &outcome));
        self.outcomes[job.id as usize] = Some(outcome);
    }

    fn cancelled(&mut self) -> bool {
        (self.cancelled)()
    }
}
