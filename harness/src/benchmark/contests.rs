//! What every method achieved in every scenario, as read from the stored runs.

use std::path::Path;

use dagt_algos::internal::Cost;

use super::cases::{Rule, Run, Stored};
use super::entrants::{Entrant, baseline_of};
use super::entry::{Admission, Entry};
use super::request::Request;
use super::reruns::{Reruns, Unseen};
use super::scenario::Scenario;
use super::suite::Version;
use crate::Result;
use crate::report::{Sample, costs};
use crate::store::column::{GOSSIP, MOMENTUM, NO_TRACKER, STEP, TRACKER};
use crate::store::{Results, Table};

/// One scenario, with a score for each entrant in their order.
pub(super) struct Contest<'a> {
    pub scenario: &'a Scenario,
    pub rule: Rule,
    pub scores: Vec<Score>,
    /// Each entrant's runs at twice the faults, if it has any.
    pub doubled: Vec<Option<Runs>>,
    /// Its runs on unseen seeds, if it is the user's.
    pub unseen: Vec<Option<Runs>>,
    /// The place of the scenario's baseline among them.
    baseline: usize,
}

pub(super) enum Score {
    Ran(Runs),
    Refused { reason: String },
}

/// The runs of one entry.
pub(super) struct Runs {
    pub file: String,
    /// In the order of the seeds.
    pub by_seed: Vec<Run>,
    table: Table,
}

impl<'a> Contest<'a> {
    /// There is one of the `admissions`, and of the `reruns`, for each of the `entrants`.
    pub(super) fn read(
        scenario: &'a Scenario,
        entrants: &[Entrant],
        admissions: &[Admission],
        reruns: &[Reruns],
        request: &Request,
    ) -> Result<Self> {
        let rule = match request.version {
            Version::First => Rule::Tolerance,
            Version::Second if scenario.league.moves() => Rule::MeanError,
            Version::Second => Rule::Targets,
        };
        let baseline = baseline_of(scenario, entrants);
        let Ok(entry) = &admissions[baseline] else {
            unreachable!("no scenario is run that refuses its baseline");
        };
        let of_baseline = Runs::read(entry, rule, None, request.directory)?;
        let read = |entry| Runs::read(entry, rule, Some(&of_baseline), request.directory);
        let mut scores = Vec::new();
        for (entrant, admission) in entrants.iter().zip(admissions) {
            scores.push(match admission {
                Ok(entry) => Score::of(read(entry)?, entry, rule),
                Err(exclusion) => Score::Refused {
                    reason: exclusion.reason(entrant),
                },
            });
        }
        let read_unseen = |unseen: &Unseen| {
            let of_baseline = Runs::read(&unseen.baseline, rule, None, request.directory)?;
            Runs::read(&unseen.own, rule, Some(&of_baseline), request.directory)
        };
        let doubled = reruns
            .iter()
            .map(|of_one| of_one.doubled.as_ref().map(read).transpose());
        let unseen = reruns
            .iter()
            .map(|of_one| of_one.unseen.as_ref().map(read_unseen).transpose());
        Ok(Self {
            scenario,
            rule,
            scores,
            doubled: doubled.collect::<Result<_>>()?,
            unseen: unseen.collect::<Result<_>>()?,
            baseline,
        })
    }

    /// The baseline's run on each seed.
    pub(super) fn baseline(&self) -> &[Run] {
        let runs = self.scores[self.baseline].runs();
        &runs.expect("it has been read").by_seed
    }

    /// For each case, an entrant's `cost` over the least of all, which is infinite if it failed or was
    /// refused. A case is left out if it has no rival there, or all of them failed.
    pub(super) fn over_least(&self, entrant: usize, cost: Cost) -> Vec<f64> {
        let of_all: Vec<Vec<f64>> = (self.scores.iter().filter_map(Score::runs))
            .map(|runs| runs.case_costs(cost).collect())
            .collect();
        let own: Vec<f64> = match self.scores[entrant].runs() {
            Some(runs) => runs.case_costs(cost).collect(),
            None => vec![f64::INFINITY; of_all[0].len()],
        };
        let ratio = |(case, spent): (usize, f64)| {
            let least = of_all.iter().map(|all| all[case]).fold(spent, f64::min);
            (of_all.len() > 1 && least.is_finite()).then(|| spent / least)
        };
        own.into_iter().enumerate().filter_map(ratio).collect()
    }
}

impl Score {
    /// The first suite excuses a method that fails where it was expected to.
    fn of(runs: Runs, entry: &Entry, rule: Rule) -> Self {
        match &entry.doubt {
            Some(fault) if rule == Rule::Tolerance && runs.successes() == 0 => Self::Refused {
                reason: format!("{fault}; it was tried, and no run converged"),
            },
            _ => Self::Ran(runs),
        }
    }

    pub(super) fn runs(&self) -> Option<&Runs> {
        match self {
            Self::Ran(runs) => Some(runs),
            Self::Refused { .. } => None,
        }
    }
}

impl Runs {
    fn read(entry: &Entry, rule: Rule, baseline: Option<&Self>, directory: &Path) -> Result<Self> {
        let results = Results::open(directory.join(&entry.file))?;
        let table = Table::read(&results)?;
        let stored = Stored {
            results: &results,
            table: &table,
            max_iterations: entry.max_iterations,
        };
        let run = |row| stored.run(row, rule, baseline.map(|runs| &runs.by_seed[row]));
        Ok(Self {
            file: entry.file.clone(),
            by_seed: (0..table.len).map(run).collect::<Result<_>>()?,
            table,
        })
    }

    fn case_costs(&self, cost: Cost) -> impl Iterator<Item = f64> {
        let cases = self.by_seed.iter().flat_map(|run| &run.cases);
        cases.map(move |spent| spent[cost as usize])
    }

    /// The cases that it solved.
    pub(super) fn successes(&self) -> usize {
        let costs = self.case_costs(Cost::Rounds);
        costs.filter(|cost| cost.is_finite()).count()
    }

    pub(super) fn success_rate(&self) -> f64 {
        self.successes() as f64 / self.case_costs(Cost::Rounds).count() as f64
    }

    /// What each run spent to the tolerance, which is the last target.
    pub(super) fn costs(&self, cost: Cost) -> Sample {
        let column = self.table.column_of(cost).unwrap_or(cost.name());
        costs(&self.table, &self.table.rows(), column)
    }

    pub(super) fn mean_errors(&self) -> Sample {
        self.by_seed
            .iter()
            .filter_map(|run| run.mean_error)
            .collect()
    }

    /// The settings that all its runs share, as in `tracker = push-sum, step = 0.1`.
    pub(super) fn settings(&self) -> String {
        let mut names = vec![TRACKER, GOSSIP, STEP, MOMENTUM];
        names.extend(self.table.parameters());
        let mut parts = Vec::new();
        for name in names {
            let value = self.table.text(name, 0);
            let is_idle = matches!(
                (name, value.as_str()),
                (TRACKER, NO_TRACKER) | (GOSSIP, "1") | (STEP | MOMENTUM, "0")
            );
            if !is_idle {
                parts.push(format!("{name} = {value}"));
            }
        }
        parts.join(", ")
    }
}
