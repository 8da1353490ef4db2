//! Convergence curves: the median and the spread over seeds, at each method's best settings.

use dagt_algos::internal::Cost;
use dagt_plot::{Axis, Figure, Panel, Series, math};

use super::against::Against;
use super::panels::{MAX_METHODS, MAX_PANELS, truncation_note};
use super::ranking::{MethodRuns, Ranking, Scenario};
use super::statistics::{Sample, Spread};
use crate::settings::families::TIME_STEP;
use crate::settings::run::METRIC;
use crate::store::{Results, Table, Trace};
use crate::{Quantity, Record, Result, Status};

/// The most seeds in a curve, and the most points.
const MAX_SEEDS: usize = 100;
const MAX_POINTS: usize = 1500;

/// Values that differ by more than this factor need a logarithmic axis.
const WIDE_RANGE: f64 = 1e3;

/// What one figure shows.
pub(super) struct Plot {
    /// The trace.
    name: String,
    /// Of the y axis.
    pub label: String,
    pub against: Against,
    spread: Spread,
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

/// One figure for each traced number, and the first of them again against what was spent.
pub(super) fn figures(
    results: &Results,
    record: &Record,
    ranking: &Ranking,
    spread: Spread,
) -> Result<Vec<Figure>> {
    let mut plots: Vec<Plot> = Vec::new();
    for name in &results.traces {
        if Cost::ALL.iter().all(|cost| cost.name() != name) {
            plots.extend(Plot::of(name, record, Against::Iterations, spread));
        }
    }
    if let Some(first) = plots.first().map(|plot| plot.name.clone()) {
        for against in Against::worth_drawing(results, ranking) {
            plots.extend(Plot::of(&first, record, against, spread));
        }
    }
    plots
        .iter()
        .map(|plot| plot.figure(results, ranking))
        .collect()
}

impl Plot {
    /// `None` unless the trace is one number, and so makes a curve.
    pub(super) fn of(
        name: &str,
        record: &Record,
        against: Against,
        spread: Spread,
    ) -> Option<Self> {
        let plot = |label: String| Self {
            name: name.to_owned(),
            label,
            against,
            spread,
        };
        let Some(quantity) = Quantity::named(name) else {
            let mut measures = record.measures.iter();
            return measures
                .any(|measure| measure.name() == name)
                .then(|| plot(name.to_owned()));
        };
        let label = match quantity {
            Quantity::Error => "stopping metric",
            Quantity::ObjectiveGap => "F(x_{k}) − F(x*)",
            Quantity::Gradient => "‖∇F(x_{k})‖",
            Quantity::UTracking => "tracking error of u",
            Quantity::STracking => "tracking error of s",
            Quantity::Violation => "constraint violation",
            Quantity::Regret => "dynamic regret",
            Quantity::Rounds | Quantity::Numbers | Quantity::Bits | Quantity::Gradients => name,
            _ => return None,
        };
        Some(plot(math(label)))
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
            let mut y = self.y_axis(ranking.table, scenario);
            let points = series.iter().flat_map(|line| &line.points);
            y.log &= self.suits_logarithms(points.map(|&(_, y)| y));
            let mut panel = Panel::new(&scenario.label, self.against.axis(), y, series);
            panel.note_the_missing(&ranking.labels_in([scenario]));
            panels.push(panel);
        }
        let name = self.against.figure_name(&self.name);
        let caption = format!(
            "Each method at its best settings: the median over seeds, and their {}. A cross \
             ends a curve unless every seed converged.{}",
            self.spread.name(),
            truncation_note(ranking.scenarios.len(), "scenarios")
        );
        Ok(Figure::new(&name, &caption, panels))
    }

    /// The error is named after the metric that the scenario stops by.
    pub(super) fn y_axis(&self, table: &Table, scenario: &Scenario) -> Axis {
        match Quantity::named(&self.name) {
            Some(Quantity::Error) => {}
            // These grow, and in a game or outside the bounds on u the regret may be negative.
            Some(quantity) if quantity >= Quantity::Regret => return Axis::linear(&self.label),
            _ => return Axis::log(&self.label),
        }
        let row = scenario.entries[0].best[0];
        Axis::log(match &*table.text(METRIC, row) {
            "gradient" => "gradient norm",
            "gap" => "relative gap in the cost",
            "" | "mse" if table.number(TIME_STEP, row) > 0.0 => "mean squared tracking error",
            "" | "mse" => "mean squared error",
            measure => measure,
        })
    }

    /// A measure gets them only if it is never negative, and spans some decades.
    pub(super) fn suits_logarithms(&self, values: impl Iterator<Item = f64>) -> bool {
        let sizes: Sample = values.filter(|&y| y != 0.0 && y.is_finite()).collect();
        let spans_decades = sizes.least() > 0.0 && sizes.greatest() > WIDE_RANGE * sizes.least();
        Quantity::named(&self.name).is_some() || spans_decades
    }

    /// `None` if the entry has nothing to show.
    pub(super) fn curve(
        &self,
        results: &Results,
        ranking: &Ranking,
        entry: &MethodRuns,
    ) -> Result<Option<Curve>> {
        let rows = &entry.best[..entry.best.len().min(MAX_SEEDS)];
        let courses = self.courses(results, ranking.table, rows)?;
        // The curve ends with the median run.
        let Some(median_run) = courses.get(courses.len() / 2) else {
            return Ok(None);
        };
        if median_run.end() == 0.0 && matches!(self.against, Against::Spent(_)) {
            return Ok(None);
        }
        let mut line = Series::line(ranking.label(entry), entry.style, Vec::new());
        let spent = &median_run.spent;
        let every = spent.len().div_ceil(MAX_POINTS);
        for &x in spent.iter().step_by(every).chain(spent.last()) {
            let values: Sample = courses.iter().map(|course| course.value_at(x)).collect();
            line.points.push((x, values.median()));
            if courses.len() > 1 {
                line.band.push(values.band_at(x, self.spread));
            }
        }
        // No run is meant to converge to a solution that moves.
        let is_moving = ranking.table.number(TIME_STEP, rows[0]) > 0.0;
        let has_diverged = ranking.table.has_status(Status::Diverged);
        let has_followed = is_moving && !rows.iter().copied().any(has_diverged);
        let has_failed = !has_followed && !ranking.table.all_converged(&entry.best);
        Ok(Some(Curve { line, has_failed }))
    }

    /// Those of some runs that have one value for each sample, from the cheapest run to the dearest.
    fn courses(&self, results: &Results, table: &Table, rows: &[usize]) -> Result<Vec<Course>> {
        let mut courses = Vec::new();
        for &row in rows {
            let Trace { iterations, values } = results.named_trace(row, &self.name)?;
            let spent = self.against.spent(results, table, row, &iterations)?;
            if !spent.is_empty() && spent.len() == values.len() {
                courses.push(Course { spent, values });
            }
        }
        courses.sort_by(|a, b| a.end().total_cmp(&b.end()));
        Ok(courses)
    }
}

/// One run's trace, with what it had spent at each sample.
struct Course {
    spent: Vec<f64>,
    values: Vec<f64>,
}

impl Course {
    fn end(&self) -> f64 {
        self.spent[self.spent.len() - 1]
    }

    /// The last value that it had for this `cost`. So a run that has ended keeps its last value.
    fn value_at(&self, cost: f64) -> f64 {
        let samples = self.spent.partition_point(|&spent| spent <= cost);
        self.values[samples.saturating_sub(1)]
    }
}
