//! Finds the runs that deserve a remark.
//!
//! A grid of steps is expected to hold some that fail. So a group of runs that differ only in their
//! parameters is a case only if none of them converged, and then its best run stands for it.

use std::ops::Range;

use dagt_algos::internal::Free;

use crate::plan::Group;
use crate::spec::Spec;
use crate::store::{Results, column};
use crate::{Result, Status, Tuning};

/// More cases than this would only repeat the causes of the first.
pub(super) const MAX_CASES: usize = 9;

/// No more groups than this are decoded, so that a grid of a million is soon done with.
const MAX_GROUPS: usize = 10_000;

/// The best run of a group in which none converged.
pub(super) struct Case<'a> {
    pub group: Group<'a>,
    pub run: u64,
    /// Its parameters as the spec gives them.
    pub given: Free,
    /// Those that it ran with.
    pub tuning: Tuning,
    pub parameters: Vec<f64>,
    pub gossip: usize,
    pub has_diverged: bool,
    pub iterations: u64,
    pub error: f64,
}

/// A run that did not converge. Less is better: the least error, or among runs that diverged, the
/// smallest step.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Failure {
    /// Infinite if it diverged.
    error: f64,
    step: f64,
    run: u64,
    row: u64,
}

/// A group whose runs are being read, and have all failed so far.
struct Suspect<'a> {
    group: Group<'a>,
    failures: u64,
    best: Failure,
}

/// The first cases: one more than [`MAX_CASES`] at most, to show that there are more. A shard judges
/// only the groups that it holds whole.
pub(super) fn find_cases<'a>(spec: &'a Spec, results: &Results) -> Result<Vec<Case<'a>>> {
    let mut cases: Vec<Case> = Vec::new();
    let mut suspect: Option<Suspect> = None;
    let mut groups = 0;
    for window in results.column_windows() {
        for failure in failures(results, window)? {
            let mut current = match suspect.take() {
                Some(known) if known.group.runs.contains(&failure.run) => known,
                _ => {
                    groups += 1;
                    Suspect::new(Group::of(spec, failure.run), failure)
                }
            };
            current.add(failure);
            if !current.has_failed_whole() {
                suspect = Some(current);
            } else if !current.ended_as_meant() && !cases.iter().any(|case| current.repeats(case)) {
                cases.push(current.into_case(results)?);
            }
            if cases.len() > MAX_CASES || groups > MAX_GROUPS {
                return Ok(cases);
            }
        }
    }
    Ok(cases)
}

/// The runs among `rows` that did not converge. Only the columns that rank them are read.
fn failures(results: &Results, rows: Range<u64>) -> Result<Vec<Failure>> {
    let read = |name: &str| {
        let heading = results.columns.iter().find(|own| own.name == name);
        let heading = heading.expect("results that were just made have every fixed column");
        results.cells(heading, rows.clone())
    };
    let runs = results.run_numbers(rows.clone())?;
    let statuses = read(column::STATUS)?;
    let errors = read(column::ERROR)?;
    let steps = read(column::STEP)?;
    let mut failures = Vec::new();
    for (k, row) in rows.clone().enumerate() {
        let has_status = |status: Status| statuses[k].as_text() == Some(status.name());
        if !has_status(Status::Converged) {
            let error = errors[k]
                .as_real()
                .filter(|_| !has_status(Status::Diverged));
            failures.push(Failure {
                error: error.unwrap_or(f64::INFINITY),
                step: steps[k].as_real().unwrap_or(f64::INFINITY),
                run: runs[k],
                row,
            });
        }
    }
    Ok(failures)
}

impl<'a> Suspect<'a> {
    fn new(group: Group<'a>, first: Failure) -> Self {
        Self {
            group,
            failures: 0,
            best: first,
        }
    }

    fn add(&mut self, failure: Failure) {
        self.failures += 1;
        if failure < self.best {
            self.best = failure;
        }
    }

    fn has_failed_whole(&self) -> bool {
        self.failures == self.group.runs.end - self.group.runs.start
    }

    /// Whether its runs were meant to go to the end, or not to the solution, and one did.
    fn ended_as_meant(&self) -> bool {
        let is_meant = self.group.stop.tolerance == 0.0 || self.group.seeks_another_point();
        is_meant && self.best.error.is_finite()
    }

    /// Whether it differs from `case` in nothing but the seed.
    fn repeats(&self, case: &Case) -> bool {
        let runs_per_seed = self.group.spec.runs_per_seed();
        self.group.runs.start % runs_per_seed == case.group.runs.start % runs_per_seed
    }

    fn into_case(self, results: &Results) -> Result<Case<'a>> {
        let Failure { run, row, .. } = self.best;
        let (_, stored) = results.rows(row..row + 1)?.remove(0);
        Ok(Case {
            given: self.group.free(run),
            group: self.group,
            run,
            tuning: Tuning::new(stored.step, stored.momentum),
            parameters: stored.parameters,
            gossip: stored.gossip as usize,
            has_diverged: stored.status == Status::Diverged,
            iterations: stored.iterations,
            error: stored.error,
        })
    }
}
