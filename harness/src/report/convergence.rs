//! The report's convergence curves as plain numbers, for another library to draw on one pair of axes.

use dagt_plot::on_baseline;

use super::against::Against;
use super::curves::{Curve, Plot};
use super::ranking::{Ranking, axes_of};
use super::statistics::Spread;
use crate::spec::Outline;
use crate::store::column::{METHOD, RUN, TRACKER, is_outcome};
use crate::store::{Results, Table};
use crate::{Error, Result};

/// Which curves are wanted.
pub struct Selection {
    /// The trace that they show.
    pub name: String,
    /// What the x axis counts: `iterations`, or one of the four costs.
    pub against: String,
    /// The runs to choose from, or `None` for all. Each must be a row of the results.
    pub rows: Option<Vec<usize>>,
    /// Settings whose every value gets a curve, where otherwise only the best would.
    pub by: Vec<String>,
    /// What their bands show.
    pub spread: Spread,
    /// The most curves.
    pub limit: usize,
}

/// Some curves, and their axes.
pub struct Convergence {
    /// What the x axis counts.
    pub x_label: String,
    /// What the y axis shows.
    pub y_label: String,
    /// Whether the y axis is logarithmic.
    pub is_log: bool,
    /// One for each method in each scenario.
    pub lines: Vec<Line>,
    /// How many more there would be without the limit.
    pub left_out: usize,
}

/// The median over the seeds, and their spread.
pub struct Line {
    /// The method and the scenario.
    pub label: String,
    /// The places of its points.
    pub x: Vec<f64>,
    /// The median at each.
    pub y: Vec<f64>,
    /// The lower edge of the band at each, or nothing if there is one seed.
    pub low: Vec<f64>,
    /// The upper edge, or nothing if there is one seed.
    pub high: Vec<f64>,
    /// Whether some seed did not converge, though it was meant to.
    pub has_failed: bool,
}

impl Line {
    fn new(Curve { line, has_failed }: Curve, scenario: &str) -> Self {
        Self {
            label: match scenario {
                "" => line.label,
                _ => format!("{}, {scenario}", line.label),
            },
            x: line.points.iter().map(|&(x, _)| x).collect(),
            y: line.points.iter().map(|&(_, y)| y).collect(),
            low: line.band.iter().map(|band| band.low).collect(),
            high: line.band.iter().map(|band| band.high).collect(),
            has_failed,
        }
    }
}

impl Convergence {
    /// Each method at its best settings among the selected runs.
    pub fn of(results: &Results, selection: &Selection) -> Result<Self> {
        let outline = Outline::parse(&results.name, &results.spec)?;
        let plot = plot_of(selection, &outline)?;
        let table = Table::read(results)?;
        let rows = selection.rows.clone().unwrap_or_else(|| table.rows());
        let axes = axes(results, &outline, &table, &rows, &selection.by)?;
        let ranking = Ranking::along(&table, &rows, axes, outline.objective);
        let Some(first) = ranking.scenarios.first() else {
            return Err(Error::new("there is no run to draw").remedy("choose at least one row"));
        };

        let mut lines = Vec::new();
        let mut left_out = 0;
        let mut y_axis = plot.y_axis(&table, first);
        for scenario in &ranking.scenarios {
            if plot.y_axis(&table, scenario).label != y_axis.label {
                // The scenarios stop by different metrics.
                y_axis.label.clone_from(&plot.label);
            }
            for entry in &scenario.entries {
                if lines.len() == selection.limit {
                    left_out += 1;
                } else if let Some(curve) = plot.curve(results, &ranking, entry)? {
                    lines.push(Line::new(curve, &scenario.label));
                }
            }
        }
        let values = lines.iter().flat_map(|line| line.y.iter().copied());
        y_axis.log &= plot.suits_logarithms(values);
        Ok(Self {
            x_label: plot.against.axis().label,
            y_label: on_baseline(&y_axis.label),
            is_log: y_axis.log,
            lines,
            left_out,
        })
    }
}

fn plot_of(selection: &Selection, outline: &Outline) -> Result<Plot> {
    let name = &selection.name;
    let against = Against::named(&selection.against)?;
    Plot::of(name, &outline.record, against, selection.spread).ok_or_else(|| {
        Error::new(format!("`{name}` is many numbers, and makes no curve"))
            .remedy("draw one run's `trace` of it yourself")
    })
}

/// The settings that tell the curves of one method apart.
fn axes<'a>(
    results: &Results,
    outline: &Outline,
    table: &'a Table,
    rows: &[usize],
    by: &'a [String],
) -> Result<Vec<&'a str>> {
    let mut axes = axes_of(table, outline.weights_are_auto);
    axes.retain(|&axis| table.group(rows, &[axis]).len() > 1);

    let mut settings = Vec::new();
    for (place, name) in results.column_names().enumerate() {
        if name != RUN && !is_outcome(&results.columns, place) {
            settings.push(name);
        }
    }
    for name in by.iter().map(String::as_str) {
        if !settings.contains(&name) {
            return Err(Error::unknown("setting", name, settings));
        }
        // Each method and each tracker has its own curves anyway.
        if !axes.contains(&name) && name != METHOD && name != TRACKER {
            axes.push(name);
        }
    }
    Ok(axes)
}
