//! How the iterations depend on a method's parameters.
//!
//! A method that ran with several values of one parameter gets a line. Otherwise it gets a heatmap
//! for each two that it ran with several of, with any others at their best.

use dagt_plot::{Axis, Figure, Heatmap, Mark, Panel, Series, Tile};

use super::panels::{MAX_PANELS, file_name, iterations_axis, truncation_note, x_axis_for};
use super::ranking::{MethodRuns, Ranking, Scenario, all_parameters, is_tuned};
use super::statistics::costs;
use crate::Status;
use crate::store::Table;
use crate::store::column::{ITERATIONS, MOMENTUM, STEP};
use crate::text::significant;

/// A grid with more rows or columns is shown by evenly spaced ones, and those of its best cell.
const MAX_TILES: usize = 128;

/// A parameter that the spec gave one method several values of.
struct Varied<'a> {
    name: &'a str,
    /// In increasing order.
    values: Vec<f64>,
}

fn varied<'a>(table: &'a Table, entry: &MethodRuns) -> Vec<Varied<'a>> {
    let of = |name| Varied {
        name,
        values: given_values(table, entry, name),
    };
    let all = all_parameters(table).into_iter().map(of);
    all.filter(|parameter| parameter.values.len() > 1).collect()
}

/// The distinct values of a setting among an entry's runs, or none if the tuner chose them.
fn given_values(table: &Table, entry: &MethodRuns, setting: &str) -> Vec<f64> {
    if is_tuned(table, setting, entry.rows[0]) {
        return Vec::new();
    }
    let mut values: Vec<f64> = entry
        .rows
        .iter()
        .copied()
        .map(table.numbers(setting))
        .collect();
    values.retain(|value| !value.is_nan());
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

pub(super) fn figures(ranking: &Ranking) -> Vec<Figure> {
    let mut figures = vec![heatmap_figure(ranking)];
    for (index, name) in all_parameters(ranking.table).into_iter().enumerate() {
        let mut panels = Vec::new();
        for scenario in &ranking.scenarios {
            let varies_alone = |entry: &&MethodRuns| matches!(&varied(ranking.table, entry)[..], [only] if only.name == name);
            let entries = scenario.entries.iter().filter(varies_alone);
            let lines: Vec<Series> = entries.map(|entry| line(ranking, entry, name)).collect();
            if !lines.is_empty() {
                let x = x_axis_for(name, &lines);
                let mut panel = Panel::new(&scenario.label, x, iterations_axis(), lines);
                panel.note_the_missing(&ranking.labels_in([scenario]));
                panels.push(panel);
            }
        }
        figures.push(line_figure(name, index, panels));
    }
    figures
}

fn heatmap_figure(ranking: &Ranking) -> Figure {
    let mut panels = Vec::new();
    let mut count = 0;
    let mut drawn = Vec::new();
    for scenario in &ranking.scenarios {
        for entry in &scenario.entries {
            let varied = varied(ranking.table, entry);
            for (index, across) in varied.iter().enumerate() {
                for up in &varied[index + 1..] {
                    count += 1;
                    if panels.len() < MAX_PANELS {
                        let panel = heatmap_panel(ranking, scenario, entry, [across, up], &varied);
                        panels.push(panel);
                        drawn.push(ranking.label(entry));
                    }
                }
            }
        }
    }
    let mut left_out = ranking.labels.clone();
    left_out.retain(|label| !drawn.contains(&label.as_str()));
    for panel in &mut panels {
        panel.left_out.clone_from(&left_out);
    }
    let subject = if ranking.table.parameters().is_empty() {
        "step and momentum"
    } else {
        "two parameters, with any others at their best"
    };
    let caption = format!(
        "Iterations over {subject}: the median over seeds. A cell is coloured only if every seed \
         converged.{}",
        truncation_note(count, "grids")
    );
    Figure::new("heatmap", &caption, panels)
}

/// How the seeds of one cell did. They count as converged only if all did.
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

fn line_figure(setting: &str, index: usize, mut panels: Vec<Panel>) -> Figure {
    let caption = format!(
        "Iterations against the {setting}, where every seed converged.{}",
        truncation_note(panels.len(), "scenarios")
    );
    panels.truncate(MAX_PANELS);
    let name = match setting {
        STEP | MOMENTUM => setting.to_owned(),
        _ => file_name("parameter", setting, index),
    };
    Figure::new(&name, &caption, panels)
}

fn line(ranking: &Ranking, entry: &MethodRuns, setting: &str) -> Series {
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

fn heatmap_panel(
    ranking: &Ranking,
    scenario: &Scenario,
    entry: &MethodRuns,
    [across, up]: [&Varied; 2],
    varied: &[Varied],
) -> Panel {
    let table = ranking.table;
    let best = entry.best[0];
    let x_of = table.numbers(across.name);
    let y_of = table.numbers(up.name);
    let xs = drawn_values(&across.values, x_of(best));
    let ys = drawn_values(&up.values, y_of(best));
    let cell_of = |row: usize| Some((position(&xs, x_of(row))?, position(&ys, y_of(row))?));

    let others = varied
        .iter()
        .filter(|other| other.name != across.name && other.name != up.name);
    let others: Vec<_> = others.map(|other| table.numbers(other.name)).collect();
    let mut cells = vec![vec![Vec::new(); xs.len()]; ys.len()];
    for &row in &entry.rows {
        let others_are_best = others.iter().all(|other| other(row) == other(best));
        if others_are_best && let Some((x, y)) = cell_of(row) {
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
    let x = heatmap_axis(across.name, &xs);
    let y = heatmap_axis(up.name, &ys);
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
    sorted
        .binary_search_by(|probe| probe.total_cmp(&value))
        .ok()
}

fn heatmap_axis(setting: &str, values: &[f64]) -> Axis {
    let names = values.iter().map(|&value| significant(value, 3)).collect();
    Axis::named(setting, names)
}
