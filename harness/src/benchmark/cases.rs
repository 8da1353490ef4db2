//! What a run paid for each of its targets, as read from its stored results.
//!
//! A case is one target of one run. A run in the first suite, or on costs that move, has only one.

use dagt_algos::internal::{Cost, geometric_mean};

use super::suite::{LAST_TARGET, TARGETS};
use crate::plan::targets;
use crate::store::column::ITERATIONS;
use crate::store::{Results, Table};
use crate::{Quantity, Result, Status};

/// A case that fails counts as costing this many times what the baseline's does.
pub(super) const PENALTY: f64 = 10.0;

/// A speed-up is clipped to these, so that no one case decides a score. A failure counts as the first.
pub(super) const LEAST_SPEED_UP: f64 = 1.0 / PENALTY;
pub(super) const GREATEST_SPEED_UP: f64 = 100.0;

/// An amount of each of `Cost::ALL`.
pub(super) type Spent = [f64; Cost::ALL.len()];

const FAILED: Spent = [f64::INFINITY; Cost::ALL.len()];

/// How the runs of a scenario are judged.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// By what they spent to the tolerance.
    Tolerance,
    /// By what they had spent at their last crossing of each target.
    Targets,
    /// By their mean error in the second half.
    MeanError,
}

/// The run on one seed.
pub(super) struct Run {
    /// The cost of each case, which is infinite if it failed. Spending nothing counts as spending one, so
    /// that ratios exist.
    pub cases: Vec<Spent>,
    /// For each cost, the geometric mean over those of its speed-up on the baseline.
    pub speed_ups: Spent,
    /// What stands for the cost of a case that it failed, if it is the baseline's run: what it would have
    /// spent by the iteration limit, or where costs move its error at the start.
    pub at_worst: Spent,
    /// That in its second half, if it is judged by that.
    pub mean_error: Option<f64>,
    first_error: f64,
    /// The mean over the whole run, or where costs move over its second half if that is more.
    in_an_iteration: Spent,
}

/// The stored runs of one entry.
pub(super) struct Stored<'a> {
    pub results: &'a Results,
    pub table: &'a Table,
    pub max_iterations: u64,
}

impl Stored<'_> {
    /// The run in `row`, beside the `baseline`'s on its seed, unless it is that.
    pub(super) fn run(&self, row: usize, rule: Rule, baseline: Option<&Run>) -> Result<Run> {
        let spent = |cost| {
            let column = self.table.column_of(cost);
            self.table
                .number(column.expect("this build counts all four"), row)
        };
        let total = Cost::ALL.map(spent);
        let iterations = self.table.number(ITERATIONS, row).max(1.0);
        let mut run = Run {
            cases: Vec::new(),
            speed_ups: [f64::NAN; Cost::ALL.len()],
            at_worst: total.map(|spent| spent / iterations * self.max_iterations as f64),
            mean_error: None,
            first_error: f64::NAN,
            in_an_iteration: total.map(|spent| spent.max(1.0) / iterations),
        };
        if rule == Rule::Tolerance {
            let has_converged = self.table.has_status(Status::Converged)(row);
            let spent = total.map(|spent| spent.max(1.0));
            run.cases = vec![if has_converged { spent } else { FAILED }];
            return Ok(run);
        }
        let mut errors = self.results.trace(row, Quantity::Error)?.values;
        run.first_error = errors[0];
        if self.table.has_status(Status::Diverged)(row) {
            errors.push(f64::INFINITY);
        }
        let mut traces = Vec::new();
        for cost in Cost::ALL {
            traces.push(self.results.trace(row, cost.quantity())?.values);
        }
        if rule == Rule::Targets {
            // Only the baseline is sure to begin at the problem's start.
            let start = baseline.unwrap_or(&run).first_error;
            run.cases = at_the_last_crossings(&errors, &traces, start);
        } else {
            let later = &errors[errors.len() / 2..];
            run.mean_error = Some(later.iter().sum::<f64>() / later.len() as f64);
            run.at_worst = [run.first_error; Cost::ALL.len()];
            // Silence in the first half must not pay for more rounds in the half that is scored.
            for (mean, trace) in run.in_an_iteration.iter_mut().zip(&traces) {
                let later = &trace[trace.len() / 2..];
                *mean = mean.max((later[later.len() - 1] - later[0]) / (later.len() - 1) as f64);
            }
            run.cases = vec![charged_error(&run, baseline.unwrap_or(&run))];
        }
        run.speed_ups = Cost::ALL.map(|cost| run.speed_up(baseline.unwrap_or(&run), cost));
        Ok(run)
    }
}

/// What a run with these `errors` had spent, by the `traces` of its costs, when it last crossed each target.
fn at_the_last_crossings(errors: &[f64], traces: &[Vec<f64>], start: f64) -> Vec<Spent> {
    let spent_on = |target: f64| {
        let below = errors.iter().rev().take_while(|&&error| error < target);
        match below.count() {
            0 => FAILED,
            held => Cost::ALL.map(|cost| traces[cost as usize][errors.len() - held].max(1.0)),
        }
    };
    let targets = targets(start, LAST_TARGET * start, TARGETS);
    targets.into_iter().map(spent_on).collect()
}

impl Run {
    fn speed_up(&self, baseline: &Self, cost: Cost) -> f64 {
        let cost = cost as usize;
        let of_case = |(own, of_baseline): (&Spent, &Spent)| {
            let to_beat = match of_baseline[cost] {
                f64::INFINITY => baseline.at_worst[cost],
                spent => spent,
            };
            (to_beat / own[cost]).clamp(LEAST_SPEED_UP, GREATEST_SPEED_UP)
        };
        geometric_mean(self.cases.iter().zip(&baseline.cases).map(of_case))
    }
}

/// Time moves on once in an iteration, however much is sent in it. With m times its cost the baseline could
/// make m iterations in that time, and divide its lag by m and its squared error by m². So a run that spends
/// m times as much is charged that factor.
fn charged_error(run: &Run, baseline: &Run) -> Spent {
    let finite_error = |run: &Run| run.mean_error.filter(|error| error.is_finite());
    let of_baseline = finite_error(baseline).unwrap_or(baseline.first_error);
    let Some(error) = finite_error(run).filter(|&error| error <= PENALTY * of_baseline) else {
        return FAILED;
    };
    Cost::ALL.map(|cost| {
        let multiple = run.in_an_iteration[cost as usize] / baseline.in_an_iteration[cost as usize];
        error.max(f64::MIN_POSITIVE) * libm::pow(multiple.max(1.0), 2.0)
    })
}
