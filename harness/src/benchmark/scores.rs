//! What every method achieved in every scenario, as read from the stored runs.

use std::path::Path;

use super::entrants::Entrant;
use super::entry::{Admission, Entry};
use super::suite::Scenario;
use crate::report::Sample;
use crate::store::column::{
    GOSSIP, GRADIENTS, MOMENTUM, NO_TRACKER, NUMBERS, ROUNDS, STEP, TRACKER,
};
use crate::store::{Results, Table};
use crate::{Result, Status};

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
}

pub(super) enum Score {
    Ran(Runs),
    DoesNotApply { reason: String },
}

/// The runs of one entry. Row k has the k-th seed.
pub(super) struct Runs {
    pub file: String,
    table: Table,
}

impl Score {
    pub(super) fn read(entrant: &Entrant, admission: &Admission, directory: &Path) -> Result<Self> {
        let Entry { file, doubt, .. } = match admission {
            Ok(entry) => entry,
            Err(exclusion) => {
                let reason = exclusion.reason(entrant);
                return Ok(Self::DoesNotApply { reason });
            }
        };
        let runs = Runs {
            file: file.clone(),
            table: Table::read(&Results::open(directory.join(file))?)?,
        };
        Ok(match doubt {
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

    /// Infinite for a run that did not converge.
    pub(super) fn cost(&self, cost: Cost, row: usize) -> f64 {
        self.table.cost(cost.column, row)
    }

    pub(super) fn costs(&self, cost: Cost) -> Sample {
        (0..self.len()).map(|row| self.cost(cost, row)).collect()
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
    /// How many times the least `cost` on that seed an entrant's run takes, which is infinite if it
    /// failed. There is none if the entrant does not apply, has no rival, or all of them failed.
    pub(super) fn ratio(&self, entrant: usize, cost: Cost, row: usize) -> Option<f64> {
        // A run that spends nothing counts as spending one, so that ratios exist.
        let spent = |runs: &Runs| runs.cost(cost, row).max(1.0);
        let own = spent(self.scores[entrant].runs()?);
        let all: Sample = self
            .scores
            .iter()
            .filter_map(Score::runs)
            .map(spent)
            .collect();
        (all.len() > 1 && all.least().is_finite()).then(|| own / all.least())
    }
}
