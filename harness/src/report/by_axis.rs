//! Methods against each other along each axis of the scenarios, each at its best settings.
//!
//! Here a scenario is stood for by its first row of the table.

use dagt_plot::{Axis, Figure, Mark, Panel, Series};

use super::panels::{
    MAX_METHODS, MAX_PANELS, file_name, iterations_axis, truncation_note, x_axis_for,
};
use super::ranking::{MethodRuns, Ranking, Scenario, describe};
use super::statistics::{Spread, costs};
use crate::store::Table;
use crate::store::column::ITERATIONS;

/// At a name on the x axis, the methods stand side by side over this share of the way to the next.
const SIDE_BY_SIDE: f64 = 0.6;

/// One figure for each axis, with a panel for each setting of the other axes.
pub(super) fn figures(ranking: &Ranking, spread: Spread) -> Vec<Figure> {
    let scenarios: Vec<usize> = ranking.scenarios.iter().map(Scenario::first_row).collect();
    let mut figures = Vec::new();
    for (index, axis) in ranking.axes.iter().enumerate() {
        let name = file_name("by", axis, index);
        figures.push(figure(ranking, &scenarios, axis, &name, spread));
    }
    figures
}

fn figure(
    ranking: &Ranking,
    scenarios: &[usize],
    axis: &str,
    name: &str,
    spread: Spread,
) -> Figure {
    let table = ranking.table;
    // An axis that this one determines, as a problem does its size, is no separate setting.
    let values = table.group(scenarios, &[axis]).len();
    let mut other_axes = ranking.axes.clone();
    other_axes.retain(|other| table.group(scenarios, &[axis, other]).len() > values);

    // The scenarios of a family differ in this axis alone.
    let mut families = table.group(scenarios, &other_axes);
    for family in &mut families {
        family.retain(|&row| !table.text(axis, row).is_empty());
    }
    families.retain(|family| family.len() > 1);

    let mut panels = Vec::new();
    for family in families.iter().take(MAX_PANELS) {
        let rows = table.sorted_by(family, axis);
        let title = describe(table, rows[0], &other_axes);
        let is_numeric = rows.iter().all(|&row| !table.number(axis, row).is_nan());
        let mut panel = if is_numeric {
            numeric_panel(ranking, &title, axis, &rows, spread)
        } else {
            named_panel(ranking, &title, axis, &rows, spread)
        };
        let shown = rows.iter().map(|&row| scenario_at(ranking, row));
        panel.note_the_missing(&ranking.labels_in(shown));
        panels.push(panel);
    }
    let caption = format!(
        "Iterations against {axis}, at the best settings: the median over seeds, and their {}. \
         A point is drawn only if every seed converged.{}",
        spread.name(),
        truncation_note(families.len(), "scenarios")
    );
    Figure::new(name, &caption, panels)
}

/// A line for each method, over an axis of numbers.
fn numeric_panel(
    ranking: &Ranking,
    title: &str,
    axis: &str,
    rows: &[usize],
    spread: Spread,
) -> Panel {
    let mut series = Vec::new();
    for (style, label) in ranking.labels.iter().enumerate().take(MAX_METHODS) {
        series.push(Series::line(label, style, Vec::new()).marked(Mark::Shape(style)));
    }
    for &row in rows {
        let x = ranking.table.number(axis, row);
        for entry in drawn_entries(ranking, row) {
            add_point(&mut series[entry.style], ranking.table, entry, x, spread);
        }
    }
    Panel::new(title, x_axis_for(axis, &series), iterations_axis(), series)
}

/// Marks for each method, over an axis of names.
fn named_panel(
    ranking: &Ranking,
    title: &str,
    axis: &str,
    rows: &[usize],
    spread: Spread,
) -> Panel {
    let mut series = Vec::new();
    for (style, label) in ranking.labels.iter().enumerate().take(MAX_METHODS) {
        series.push(Series::marks(label, style, Vec::new()));
    }
    let methods = series.len() as f64;
    for (place, &row) in rows.iter().enumerate() {
        for entry in drawn_entries(ranking, row) {
            let x = place as f64 + SIDE_BY_SIDE * ((entry.style as f64 + 0.5) / methods - 0.5);
            add_point(&mut series[entry.style], ranking.table, entry, x, spread);
        }
    }
    let names = rows
        .iter()
        .map(|&row| ranking.table.text(axis, row))
        .collect();
    Panel::new(title, Axis::named(axis, names), iterations_axis(), series)
}

/// The scenario that begins at `row`.
fn scenario_at<'a>(ranking: &'a Ranking, row: usize) -> &'a Scenario {
    // Scenarios are in the order of their first rows.
    let index = ranking
        .scenarios
        .partition_point(|scenario| scenario.first_row() < row);
    &ranking.scenarios[index]
}

/// Those of its entries that have a series.
fn drawn_entries<'a>(ranking: &'a Ranking, row: usize) -> impl Iterator<Item = &'a MethodRuns> {
    let entries = &scenario_at(ranking, row).entries;
    entries.iter().filter(|entry| entry.style < MAX_METHODS)
}

/// Adds the median and the spread of an entry's iterations, or a break if any seed failed.
fn add_point(series: &mut Series, table: &Table, entry: &MethodRuns, x: f64, spread: Spread) {
    if table.all_converged(&entry.best) {
        let iterations = costs(table, &entry.best, ITERATIONS);
        series.points.push((x, iterations.median()));
        series.band.push(iterations.band_at(x, spread));
    } else {
        series.points.push((x, f64::NAN));
    }
}
