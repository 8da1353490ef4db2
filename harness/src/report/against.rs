//! What the x axis of a convergence curve counts.

use dagt_algos::internal::Cost;
use dagt_plot::Axis;

use super::ranking::Ranking;
use super::statistics::Sample;
use crate::store::column::ITERATIONS;
use crate::store::{Results, Table};
use crate::{Error, Result};

/// Two counts that are within this factor of proportional, over all methods, give the same picture.
const SIMILAR: f64 = 1.05;

#[derive(Clone, Copy)]
pub(super) enum Against {
    Iterations,
    Spent(Cost),
}

impl Against {
    pub(super) fn named(name: &str) -> Result<Self> {
        match Cost::ALL.into_iter().find(|cost| cost.name() == name) {
            Some(cost) => Ok(Self::Spent(cost)),
            None if name == ITERATIONS => Ok(Self::Iterations),
            None => {
                let valid = [ITERATIONS].into_iter().chain(Cost::ALL.map(Cost::name));
                Err(Error::unknown("cost", name, valid).about("against"))
            }
        }
    }

    /// The costs that deserve a figure: those that are traced, and those that show something new.
    pub(super) fn worth_drawing(results: &Results, ranking: &Ranking) -> Vec<Self> {
        let is_worth_it = |&cost: &Cost| {
            let likest = match cost {
                Cost::Bits => Cost::Numbers.name(),
                _ => ITERATIONS,
            };
            let column = ranking.table.column_of(cost);
            let differs = column.is_some_and(|column| !is_proportional(ranking, column, likest));
            differs
                || cost == ranking.objective && cost != Cost::default()
                || results.has_trace(cost.name())
        };
        Cost::ALL
            .into_iter()
            .filter(is_worth_it)
            .map(Self::Spent)
            .collect()
    }

    pub(super) fn axis(self) -> Axis {
        Axis::linear(match self {
            Self::Iterations => "iteration",
            Self::Spent(Cost::Rounds) => "rounds",
            Self::Spent(Cost::Numbers) => "numbers sent",
            Self::Spent(Cost::Bits) => "bits sent",
            Self::Spent(Cost::Gradients) => "gradients",
        })
    }

    /// The name of the figure of a `trace`.
    pub(super) fn figure_name(self, trace: &str) -> String {
        match self {
            Self::Iterations => format!("convergence-{trace}"),
            Self::Spent(Cost::Numbers) => "communication".to_owned(),
            Self::Spent(cost) => format!("against-{}", cost.name()),
        }
    }

    /// What the run in `row` had spent at each of its sampled `iterations`. Without a trace of that, it is
    /// taken to have spent evenly.
    pub(super) fn spent(
        self,
        results: &Results,
        table: &Table,
        row: usize,
        iterations: &[u64],
    ) -> Result<Vec<f64>> {
        let in_each = match self {
            Self::Iterations => 1.0,
            Self::Spent(cost) if results.has_trace(cost.name()) => {
                return Ok(results.trace(row, cost.quantity())?.values);
            }
            Self::Spent(cost) => {
                let column = table.column_of(cost).ok_or_else(|| {
                    Error::new("these results come from a release that counted no bits")
                        .remedy("run their spec again, or draw them against \"numbers\"")
                })?;
                table.number(column, row) / table.number(ITERATIONS, row).max(1.0)
            }
        };
        Ok(iterations.iter().map(|&k| k as f64 * in_each).collect())
    }
}

fn is_proportional(ranking: &Ranking, column: &str, other: &str) -> bool {
    let table = ranking.table;
    let ratios: Sample = ranking
        .entries()
        .map(|entry| entry.best[0])
        .map(|row| table.number(column, row) / table.number(other, row))
        .filter(|&ratio| ratio > 0.0)
        .collect();
    ratios.len() == 0 || ratios.greatest() <= SIMILAR * ratios.least()
}
