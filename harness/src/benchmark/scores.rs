//! What every method achieved in every scenario, as read from the stored runs.

use std::path::Path;

use super::entrants::Entrant;
use super::entry::Admission;
use super::suite::Scenario;
use crate::report::{Sample, costs};
use crate::store::column::{
    GOSSIP, GRADIENTS, ITERATIONS, MOMENTUM, NO_TRACKER, NUMBERS, ROUNDS, STEP, TRACKER,
};
use crate::store::{Results, Table};
use crate::{Result, Status};

/// A run that fails counts as this many times what the baseline would spend by the iteration limit.
pub(super) const PENALTY: f64 = 10.0;

/// Something that a run spends.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub column: &'static str,
    pub title: &'static str,
}

/// The first decides the ranks.
pub(super) const COSTS: [Cost; 3] = [
    Cost {
        column: ROUNDS,
        title: "rounds",
    },
    Cost {
        column: NUMBERS,
        title: "numbers sent",
    },
    Cost {
        column: GRADIENTS,
        title: "gradients",
    },
];

/// One scenario, with a score for each entrant in their order.
pub(super) struct Contest<'a> {
    pub scenario: &'a Scenario,
    pub scores: Vec<Score>,
    /// The place of the scenario's baseline among them.
    pub baseline: usize,
}

pub(super) enum Score {
    Ran(Runs),
    DoesNotApply { reason: String },
}

/// The runs of one entry. Row k has the k-th seed.
pub(super) struct Runs {
    pub file: String,
    table: Table,
    max_iterations: u64,
}

impl Score {
    pub(super) fn read(entrant: &Entrant, admission: &Admission, directory: &Path) -> Result<Self> {
        let entry = match admission {
            Ok(entry) => entry,
            Err(exclusion) => {
                let reason = exclusion.reason(entrant);
                return Ok(Self::DoesNotApply { reason });
            }
        };
        let runs = Runs {
            file: entry.file.clone(),
            max_iterations: entry.max_iterations,
            table: Table::read(&Results::open(directory.join(&entry.file))?)?,
        };
        Ok(match &entry.doubt {
            Some(fault) if runs.successes() == 0 => Self::DoesNotApply {
                reason: format!("{fault}; it was tried, and no run converged"),
            },
            _ => Self::Ran(runs),
        })
    }

    pub(super) fn runs(&self) -> Option<&Runs> {
        match self {
            Self::Ran(runs) => Some(runs),
            Self::DoesNotApply { .. } => None,
        }
    }
}

impl Runs {
    pub(super) fn len(&self) -> usize {
        self.table.len
    }

    pub(super) fn successes(&self) -> usize {
        self.table.rows_with_status(Status::Converged).count()
    }

    pub(super) fn success_rate(&self) -> f64 {
        self.table.success_rate(&self.table.rows())
    }

    /// Infinite for a run that did not converge. One that spends nothing counts as spending one, so
    /// that ratios exist.
    fn spent(&self, cost: Cost, row: usize) -> f64 {
        self.table.costs(cost.column)(row).max(1.0)
    }

    /// What a run would have spent by the iteration limit.
    fn spent_by_the_limit(&self, cost: Cost, row: usize) -> f64 {
        let iterations = self.table.number(ITERATIONS, row).max(1.0);
        self.table.number(cost.column, row) / iterations * self.max_iterations as f64
    }

    pub(super) fn costs(&self, cost: Cost) -> Sample {
        costs(&self.table, &self.table.rows(), cost.column)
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

impl Contest<'_> {
    /// An entrant's `cost` on one seed, over the baseline's. It does not depend on who else takes part.
    pub(super) fn over_baseline(&self, entrant: usize, cost: Cost, row: usize) -> Option<f64> {
        let baseline = self.scores[self.baseline].runs()?;
        let of_failure = PENALTY * baseline.spent_by_the_limit(cost, row);
        let spent = |runs: &Runs| runs.spent(cost, row).min(of_failure);
        Some(spent(self.scores[entrant].runs()?) / spent(baseline))
    }

    /// An entrant's `cost` over the least of all, which is infinite if it failed. There is none if it
    /// has no rival, or all of them failed.
    pub(super) fn over_least(&self, entrant: usize, cost: Cost, row: usize) -> Option<f64> {
        let spent = |runs: &Runs| runs.spent(cost, row);
        let of_entrant = spent(self.scores[entrant].runs()?);
        let all: Sample = self
            .scores
            .iter()
            .filter_map(Score::runs)
            .map(spent)
            .collect();
        (all.len() > 1 && all.least().is_finite()).then(|| of_entrant / all.least())
    }
}
