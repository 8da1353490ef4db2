//! How the iterations depend on step and momentum.
//!
//! A method that ran with several of both gets a heatmap. One that ran with several of only one
//! gets a line.

use super::panels::{MAX_PANELS, iterations_axis, truncation_note, x_axis_for};
use super::ranking::{Entry, Ranking, Scenario, is_tuned};
use super::statistics::costs;
use crate::Status;
use crate::plot::{Axis, Figure, Heatmap, Mark, Panel, Series, Tile};
use crate::store::Table;
use crate::store::column::{ITERATIONS, MOMENTUM, STEP};
use crate::text::significant;

/// A grid with more rows or columns is shown by evenly spaced ones, and those of its best cell.
const MAX_TILES: usize = 128;

/// The values that the spec gave one method's runs, in increasing order.
struct Grid {
    steps: Vec<f64>,
    momenta: Vec<f64>,
}

impl Grid {
    fn of(table: &Table, entry: &Entry) -> Self {
        Self {
            steps: given_values(table, entry, STEP),
            momenta: given_values(table, entry, MOMENTUM),
        }
    }
}

/// The distinct values of a setting among an entry's runs, or none if the tuner chose them.
fn given_values(table: &Table, entry: &Entry, setting: &str) -> Vec<f64> {
    if is_tuned(table, setting, entry.rows[0]) {
        return Vec::new();
    }
    let mut values: Vec<f64> = entry
        .rows
        .iter()
        .copied()
        .map(table.numbers(setting))
        .collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

pub(super) fn figures(ranking: &Ranking) -> Vec<Figure> {
    let mut heatmaps = Vec::new();
    let mut grid_count = 0;
    let mut step_panels = Vec::new();
    let mut momentum_panels = Vec::new();
    for scenario in &ranking.scenarios {
        let mut step_lines = Vec::new();
        let mut momentum_lines = Vec::new();
        for entry in &scenario.entries {
            let grid = Grid::of(ranking.table, entry);
            let step_varies = grid.steps.len() > 1;
            let momentum_varies = grid.momenta.len() > 1;
            if step_varies && momentum_varies {
                grid_count += 1;
                if heatmaps.len() < MAX_PANELS {
                    heatmaps.push(heatmap_panel(ranking, scenario, entry, &grid));
                }
            } else if step_varies {
                step_lines.push(line(ranking, entry, STEP));
            } else if momentum_varies {
                momentum_lines.push(line(ranking, entry, MOMENTUM));
            }
        }
        if !step_lines.is_empty() {
            step_panels.push(line_panel(scenario, STEP, step_lines));
        }
        if !momentum_lines.is_empty() {
            momentum_panels.push(line_panel(scenario, MOMENTUM, momentum_lines));
        }
    }
    let caption = format!(
        "Iterations over step and momentum: the median over seeds. A cell is coloured only if \
         every seed converged.{}",
        truncation_note(grid_count, "grids")
    );
    vec![
        Figure::new("heatmap", &caption, heatmaps),
        line_figure(STEP, step_panels),
        line_figure(MOMENTUM, momentum_panels),
    ]
}

/// How the seeds of one step and momentum did. They count as converged only if all did.
fn tile(table: &Table, rows: &[usize]) -> Tile {
    if rows.is_empty() {
        Tile::Absent
    } else if table.all_converged(rows) {
        Tile::Converged {
            iterations: costs(table, rows, ITERATIONS).median(),
        }
    } else if rows.iter().copied().any(table.has_status(Status::Diverged)) {
        Tile::Diverged
    } else {
        Tile::Unfinished
    }
}

fn line_figure(setting: &str, mut panels: Vec<Panel>) -> Figure {
    let caption = format!(
        "Iterations against the {setting}, where every seed converged.{}",
        truncation_note(panels.len(), "scenarios")
    );
    panels.truncate(MAX_PANELS);
    Figure::new(setting, &caption, panels)
}

fn line_panel(scenario: &Scenario, setting: &str, lines: Vec<Series>) -> Panel {
    let x = x_axis_for(setting, &lines);
    Panel::new(&scenario.label, x, iterations_axis(), lines)
}

fn line(ranking: &Ranking, entry: &Entry, setting: &str) -> Series {
    let table = ranking.table;
    let mut points = Vec::new();
    for rows in table.group(&entry.rows, &[setting]) {
        let iterations = match tile(table, &rows) {
            Tile::Converged { iterations } => iterations,
            _ => f64::NAN,
        };
        points.push((table.number(setting, rows[0]), iterations));
    }
    points.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    Series::line(ranking.label(entry), entry.style, points).marked(Mark::Shape(entry.style))
}

fn heatmap_panel(ranking: &Ranking, scenario: &Scenario, entry: &Entry, grid: &Grid) -> Panel {
    let table = ranking.table;
    let step = table.numbers(STEP);
    let momentum = table.numbers(MOMENTUM);
    let best = entry.best[0];
    let steps = drawn_values(&grid.steps, step(best));
    let momenta = drawn_values(&grid.momenta, momentum(best));
    let cell_of = |row: usize| {
        Some((
            position(&steps, step(row))?,
            position(&momenta, momentum(row))?,
        ))
    };

    let mut cells = vec![vec![Vec::new(); steps.len()]; momenta.len()];
    for &row in &entry.rows {
        if let Some((x, y)) = cell_of(row) {
            cells[y][x].push(row);
        }
    }
    let tiles = |cells: &Vec<Vec<usize>>| cells.iter().map(|runs| tile(table, runs)).collect();
    let heatmap = Heatmap {
        rows: cells.iter().map(tiles).collect(),
    };

    let star = match cell_of(best) {
        Some((x, y)) if table.all_converged(&entry.best) => Some((x as f64, y as f64)),
        _ => None,
    };
    let mut title = ranking.label(entry).to_owned();
    if !scenario.label.is_empty() {
        title += &format!(": {}", scenario.label);
    }
    let x = heatmap_axis(STEP, &steps);
    let y = heatmap_axis(MOMENTUM, &momenta);
    Panel {
        heatmap: Some(heatmap),
        ..Panel::new(&title, x, y, vec![Series::star("best", 1, star)])
    }
}

/// At most `MAX_TILES` evenly spaced values, and the best one.
fn drawn_values(values: &[f64], best: f64) -> Vec<f64> {
    let every = values.len().div_ceil(MAX_TILES);
    let mut drawn = Vec::new();
    for (k, &value) in values.iter().enumerate() {
        if k % every == 0 || value == best {
            drawn.push(value);
        }
    }
    drawn
}

fn position(sorted: &[f64], value: f64) -> Option<usize> {
    sorted.binary_search_by(|own| own.total_cmp(&value)).ok()
}

fn heatmap_axis(setting: &str, values: &[f64]) -> Axis {
    let names = values.iter().map(|&value| significant(value, 3)).collect();
    Axis::named(setting, names)
}
