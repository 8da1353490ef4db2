//! Convergence curves: the median and the range over seeds, at each method's best settings.

use dagt_plot::{Axis, Figure, Panel, Series, math};

use super::panels::{MAX_METHODS, MAX_PANELS, truncation_note};
use super::ranking::{MethodRuns, Ranking, Scenario};
use super::statistics::Sample;
use crate::settings::families::TIME_STEP;
use crate::store::column::{ITERATIONS, NUMBERS};
use crate::store::{Results, Table, Trace};
use crate::{Quantity, Result, Status};

/// The most seeds in a curve, and the most points.
const MAX_SEEDS: usize = 100;
const MAX_POINTS: usize = 1500;

/// Methods whose numbers sent per iteration are within this factor would give the same picture
/// against communication as against iterations.
const SIMILAR_TRAFFIC: f64 = 1.05;

/// What the x axis counts.
#[derive(Clone, Copy)]
pub(super) enum Cost {
    Iterations,
    NumbersSent,
}

impl Cost {
    pub(super) fn axis(self) -> Axis {
        match self {
            Self::Iterations => Axis::linear("iteration"),
            Self::NumbersSent => Axis::linear("numbers sent"),
        }
    }

    /// What one iteration of some runs costs, unless it costs nothing.
    fn per_iteration(self, table: &Table, rows: &[usize]) -> Option<f64> {
        match self {
            Self::Iterations => Some(1.0),
            Self::NumbersSent => {
                let sent = |&row: &usize| {
                    table.number(NUMBERS, row) / table.number(ITERATIONS, row).max(1.0)
                };
                let median = rows.iter().map(sent).collect::<Sample>().median();
                (median > 0.0).then_some(median)
            }
        }
    }
}

/// What one figure shows.
pub(super) struct Plot {
    pub quantity: Quantity,
    /// Of the y axis.
    pub label: String,
    pub cost: Cost,
}

/// One method in one scenario.
pub(super) struct Curve {
    pub line: Series,
    /// Whether some seed did not converge, though it was meant to.
    pub has_failed: bool,
}

impl Curve {
    /// The line, and the mark at its end.
    fn into_series(self, style: usize) -> [Series; 2] {
        let mut points = self.line.points.iter().copied();
        let end = Vec::from_iter(points.rfind(|(_, y)| y.is_finite()));
        let mark = if self.has_failed {
            Series::crosses("did not converge on every seed", end)
        } else {
            Series::marks("", style, end)
        };
        [self.line, mark]
    }
}

/// One figure for each traced scalar, and the first of them again against communication.
pub(super) fn figures(results: &Results, ranking: &Ranking) -> Result<Vec<Figure>> {
    let mut plots: Vec<Plot> = Vec::new();
    for &quantity in &results.traces {
        plots.extend(Plot::of(quantity, Cost::Iterations));
    }
    if let Some(first) = plots.first()
        && traffic_differs(ranking)
    {
        plots.extend(Plot::of(first.quantity, Cost::NumbersSent));
    }
    plots
        .iter()
        .map(|plot| plot.figure(results, ranking))
        .collect()
}

/// Whether some methods send more numbers in an iteration than others.
fn traffic_differs(ranking: &Ranking) -> bool {
    let table = ranking.table;
    let traffic: Sample = ranking
        .entries()
        .map(|entry| entry.best[0])
        .map(|row| table.number(NUMBERS, row) / table.number(ITERATIONS, row))
        .filter(|&sent| sent > 0.0)
        .collect();
    traffic.greatest() > SIMILAR_TRAFFIC * traffic.least()
}

impl Plot {
    /// `None` unless the quantity is one number, and so makes a curve.
    pub(super) fn of(quantity: Quantity, cost: Cost) -> Option<Self> {
        let label = match quantity {
            Quantity::Error => "stopping metric",
            Quantity::ObjectiveGap => "F(x_{k}) − F(x*)",
            Quantity::Gradient => "‖∇F(x_{k})‖",
            Quantity::UTracking => "tracking error of u",
            Quantity::STracking => "tracking error of s",
            Quantity::Violation => "violation of the bounds on u",
            Quantity::Regret => "dynamic regret",
            _ => return None,
        };
        Some(Self {
            quantity,
            label: math(label),
            cost,
        })
    }

    fn figure(&self, results: &Results, ranking: &Ranking) -> Result<Figure> {
        let mut panels = Vec::new();
        for scenario in ranking.scenarios.iter().take(MAX_PANELS) {
            let mut series = Vec::new();
            for entry in scenario.entries.iter().take(MAX_METHODS) {
                if let Some(curve) = self.curve(results, ranking, entry)? {
                    series.extend(curve.into_series(entry.style));
                }
            }
            let y = self.y_axis(ranking.table, scenario);
            panels.push(Panel::new(&scenario.label, self.cost.axis(), y, series));
        }
        let name = match self.cost {
            Cost::Iterations => format!("convergence-{}", self.quantity.name()),
            Cost::NumbersSent => "communication".to_owned(),
        };
        let caption = format!(
            "Each method at its best settings: the median over seeds, and their range. A cross \
             ends a curve unless every seed converged.{}",
            truncation_note(ranking.scenarios.len(), "scenarios")
        );
        Ok(Figure::new(&name, &caption, panels))
    }

    /// The error is named after the metric that the scenario stops by.
    pub(super) fn y_axis(&self, table: &Table, scenario: &Scenario) -> Axis {
        match self.quantity {
            Quantity::Error => {}
            // It grows, and in a game or outside the bounds on u it may be negative.
            Quantity::Regret => return Axis::linear(&self.label),
            _ => return Axis::log(&self.label),
        }
        let row = scenario.entries[0].best[0];
        Axis::log(match &*table.text("metric", row) {
            "gradient" => "gradient norm",
            "gap" => "relative gap in the cost",
            _ if table.number(TIME_STEP, row) > 0.0 => "mean squared tracking error",
            _ => "mean squared error",
        })
    }

    /// `None` if the entry has nothing to show.
    pub(super) fn curve(
        &self,
        results: &Results,
        ranking: &Ranking,
        entry: &MethodRuns,
    ) -> Result<Option<Curve>> {
        let rows = &entry.best[..entry.best.len().min(MAX_SEEDS)];
        let traces = traces_by_length(results, rows, self.quantity)?;
        // The curve ends with the median run.
        let Some(median_run) = traces.get(traces.len() / 2) else {
            return Ok(None);
        };
        let Some(cost_per_iteration) = self.cost.per_iteration(ranking.table, rows) else {
            return Ok(None);
        };
        let mut line = Series::line(ranking.label(entry), entry.style, Vec::new());
        let iterations = &median_run.iterations;
        let every = iterations.len().div_ceil(MAX_POINTS);
        for &iteration in iterations.iter().step_by(every).chain(iterations.last()) {
            let x = iteration as f64 * cost_per_iteration;
            let values: Sample = traces
                .iter()
                .map(|trace| value_at(trace, iteration))
                .collect();
            line.points.push((x, values.median()));
            if traces.len() > 1 {
                line.band.push(values.band_at(x));
            }
        }
        // No run is meant to converge to a solution that moves.
        let is_moving = ranking.table.number(TIME_STEP, rows[0]) > 0.0;
        let has_diverged = ranking.table.has_status(Status::Diverged);
        let has_followed = is_moving && !rows.iter().copied().any(has_diverged);
        let has_failed = !has_followed && !ranking.table.all_converged(&entry.best);
        Ok(Some(Curve { line, has_failed }))
    }
}

/// The traces of some runs that have one value for each sample, from the shortest run to the
/// longest.
fn traces_by_length(results: &Results, rows: &[usize], quantity: Quantity) -> Result<Vec<Trace>> {
    let mut traces = Vec::new();
    for &row in rows {
        let trace = results.trace(row, quantity)?;
        if !trace.iterations.is_empty() && trace.iterations.len() == trace.values.len() {
            traces.push(trace);
        }
    }
    traces.sort_by_key(|trace| trace.iterations.last().copied());
    Ok(traces)
}

/// The last value that was sampled by `iteration`. So a run that has ended keeps its last value.
fn value_at(trace: &Trace, iteration: u64) -> f64 {
    let samples = trace.iterations.partition_point(|&k| k <= iteration);
    trace.values[samples.saturating_sub(1)]
}
