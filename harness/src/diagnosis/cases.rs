//! Finds the runs that deserve a remark.
//!
//! A grid of steps is expected to hold some that fail. So a group of runs that differ only in their
//! parameters is a case only if none of them converged, and then its best run stands for it. In
//! other groups, a few runs are looked at only to see whether they settled at another point.

use std::cmp::Ordering;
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

/// So many runs may be looked at in a group in which others converged, and in all such groups.
const STRAYS_IN_A_GROUP: usize = 16;
const MAX_STRAYS: usize = 48;

/// They are picked from so many of the group's failures.
const MAX_UNFINISHED: usize = 10_000;

/// Runs that rest at one point have errors that agree to this share.
const SAME_ERROR: f64 = 1e-6;

#[derive(Default)]
pub(super) struct Found<'a> {
    /// The best run of each group in which none converged.
    pub cases: Vec<Case<'a>>,
    /// Runs that reached their limit, in groups in which others converged.
    pub strays: Vec<Case<'a>>,
    /// Runs that an `argmin` may have ended, in any group.
    pub unsolved: Vec<Case<'a>>,
}

/// A run that did not converge.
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
    /// Those that did not diverge.
    unfinished: Vec<Failure>,
}

/// The first cases: one more than [`MAX_CASES`] at most, to show that there are more. A shard judges
/// only the groups that it holds whole.
pub(super) fn find_cases<'a>(spec: &'a Spec, results: &Results) -> Result<Found<'a>> {
    let mut found = Found::default();
    let mut suspect: Option<Suspect> = None;
    let mut spare = None;
    let mut groups = 0;
    for window in results.column_windows() {
        for failure in failures(results, window)? {
            let mut current = match suspect.take() {
                Some(known) if known.group.runs.contains(&failure.run) => known,
                cleared => {
                    found.add_strays(cleared, results)?;
                    groups += 1;
                    Suspect::new(Group::reusing(spare.take(), spec, failure.run), failure)
                }
            };
            current.add(failure);
            let may_be_unsolved =
                failure.error.is_infinite() && current.group.method.chosen.method.minimises();
            if may_be_unsolved && found.unsolved.len() < MAX_CASES {
                found.unsolved.push(Case::of(spec, failure, results)?);
            }
            let repeats = found.cases.iter().any(|case| current.repeats(case));
            if !current.has_failed_whole() {
                suspect = Some(current);
            } else {
                if !current.ended_as_meant() && !repeats {
                    found.cases.push(Case::of(spec, current.best, results)?);
                }
                spare = Some(current.group);
            }
            if found.cases.len() > MAX_CASES || groups > MAX_GROUPS {
                return Ok(found);
            }
        }
    }
    found.add_strays(suspect, results)?;
    Ok(found)
}

impl<'a> Found<'a> {
    /// Takes the runs that are likeliest to have settled: those that share their error with another,
    /// and then those with the longest steps.
    fn add_strays(&mut self, suspect: Option<Suspect<'a>>, results: &Results) -> Result<()> {
        let Some(mut suspect) = suspect.filter(|_| self.strays.len() < MAX_STRAYS) else {
            return Ok(());
        };
        let runs = &mut suspect.unfinished;
        runs.sort_by(|a, b| a.error.total_cmp(&b.error));
        let are_alike = |a: &Failure, b: &Failure| b.error - a.error <= SAME_ERROR * a.error;
        let mut alike: Vec<&[Failure]> = runs.chunk_by(are_alike).collect();
        let rank = |failures: &[Failure]| (failures.len() > 1, failures[0].step);
        alike.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(Ordering::Equal));
        for &failure in alike.into_iter().flatten().take(STRAYS_IN_A_GROUP) {
            self.strays
                .push(Case::of(suspect.group.spec, failure, results)?);
        }
        self.strays.sort_by_key(|case| case.run);
        Ok(())
    }
}

/// The runs among `rows` that did not converge. Only the columns that rank them are read.
fn failures(results: &Results, rows: Range<u64>) -> Result<Vec<Failure>> {
    let read = |name: &str| {
        let heading = results.columns.iter().find(|column| column.name == name);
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
            unfinished: Vec::new(),
        }
    }

    fn add(&mut self, failure: Failure) {
        self.failures += 1;
        if failure.error.is_finite() && self.unfinished.len() < MAX_UNFINISHED {
            self.unfinished.push(failure);
        }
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
}

impl<'a> Case<'a> {
    /// The first seed of `[tuning]`, if any of its parameters was chosen on those.
    pub(super) fn tuning_seed(&self) -> Option<u64> {
        let &first = self.group.spec.tuning.seeds.first()?;
        self.given.given().is_none().then_some(first)
    }

    fn of(spec: &'a Spec, Failure { run, row, .. }: Failure, results: &Results) -> Result<Self> {
        let (_, stored) = results.rows(row..row + 1)?.remove(0);
        let group = Group::of(spec, run);
        Ok(Self {
            given: group.free(run),
            group,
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
