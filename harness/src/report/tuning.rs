//! How the iterations depend on step and momentum.

use std::collections::HashMap;

use super::ranking::{Entry, Ranking};
use super::{MAX_PANELS, shown, spread_axis};
use crate::Status;
use crate::plot::{Axis, Figure, Heatmap, Mark, Panel, Series, Tile};
use crate::text::significant;

/// A larger grid is shown by evenly spaced rows and columns, and those of its best cell.
const MAX_TILES: usize = 128;

/// The values that an entry's runs were given for `name`, in order.
fn levels(ranking: &Ranking, entry: &Entry, name: &str) -> Vec<f64> {
    let tuned = ranking.table.text("tuned", entry.rows[0]).contains(name);
    let mut values: Vec<f64> = entry
        .rows
        .iter()
        .copied()
        .filter(|_| !tuned)
        .map(ranking.table.numbers(name))
        .collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// A cell counts as converged only if all its seeds did.
fn tile(ranking: &Ranking, rows: &[usize]) -> Tile {
    match () {
        () if ranking.success(rows) == 1.0 => {
            Tile::Converged(ranking.costs(rows, "iterations").median())
        }
        () if rows
            .iter()
            .copied()
            .any(ranking.table.has_status(Status::Diverged)) =>
        {
            Tile::Diverged
        }
        () => Tile::Unfinished,
    }
}

pub(super) fn figures(ranking: &Ranking) -> Vec<Figure> {
    let (mut maps, mut count, mut lines) = (Vec::new(), 0, [Vec::new(), Vec::new()]);
    for scenario in &ranking.scenarios {
        let mut series = [Vec::new(), Vec::new()];
        for entry in &scenario.entries {
            let (label, both) = (
                &ranking.labels[entry.style],
                ["step", "momentum"].map(|name| levels(ranking, entry, name)),
            );
            match both.each_ref().map(|levels| levels.len() > 1) {
                [true, true] => {
                    let title = if scenario.label.is_empty() {
                        label.clone()
                    } else {
                        format!("{label}: {}", scenario.label)
                    };
                    maps.extend(
                        (count < MAX_PANELS).then(|| heatmap(ranking, entry, &title, both)),
                    );
                    count += 1;
                }
                [true, false] => series[0].push(line(ranking, entry, "step")),
                [false, true] => series[1].push(line(ranking, entry, "momentum")),
                [false, false] => {}
            }
        }
        for (which, series) in series
            .into_iter()
            .enumerate()
            .filter(|(_, series)| !series.is_empty())
        {
            let x = spread_axis(["step", "momentum"][which], &series);
            lines[which].push(Panel::new(
                &scenario.label,
                x,
                Axis::log("iterations"),
                series,
            ));
        }
    }
    let caption = "Iterations over step and momentum: the median over seeds. A cell is coloured only if every seed converged.";
    let mut figures = vec![Figure::new(
        "heatmap",
        &format!("{caption}{}", shown(count, "grids")),
        maps,
    )];
    for (name, mut panels) in ["step", "momentum"].into_iter().zip(lines) {
        let caption = format!(
            "Iterations against the {name}, where every seed converged.{}",
            shown(panels.len(), "scenarios")
        );
        panels.truncate(MAX_PANELS);
        figures.push(Figure::new(name, &caption, panels));
    }
    figures
}

fn line(ranking: &Ranking, entry: &Entry, name: &str) -> Series {
    let point = |rows: &Vec<usize>| {
        let count = if let Tile::Converged(count) = tile(ranking, rows) {
            count
        } else {
            f64::NAN
        };
        (ranking.table.number(name, rows[0]), count)
    };
    let mut points: Vec<_> = ranking
        .table
        .group(&entry.rows, &[name])
        .iter()
        .map(point)
        .collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Series::line(&ranking.labels[entry.style], entry.style, points).marked(Mark::Shape(entry.style))
}

fn heatmap(ranking: &Ranking, entry: &Entry, title: &str, mut levels: [Vec<f64>; 2]) -> Panel {
    let columns = ["step", "momentum"].map(|name| ranking.table.numbers(name));
    let best = columns.map(|column| column(entry.best[0]));
    for (levels, best) in levels.iter_mut().zip(best) {
        let (every, mut k) = (levels.len().div_ceil(MAX_TILES), 0..);
        levels.retain(|&level| k.next().is_some_and(|k| k % every == 0) || level == best);
    }
    let find = |row: usize| {
        let [i, j] = [0, 1].map(|axis| {
            levels[axis]
                .binary_search_by(|level| level.total_cmp(&columns[axis](row)))
                .ok()
        });
        i.zip(j)
    };
    let mut cells: HashMap<(usize, usize), Vec<usize>> = HashMap::new();
    entry
        .rows
        .iter()
        .filter_map(|&row| Some((find(row)?, row)))
        .for_each(|(cell, row)| cells.entry(cell).or_default().push(row));
    let row = |j: usize| {
        (0..levels[0].len())
            .map(|i| {
                cells
                    .get(&(i, j))
                    .map_or(Tile::Absent, |rows| tile(ranking, rows))
            })
            .collect()
    };
    let star = find(entry.best[0])
        .filter(|_| ranking.success(&entry.best) == 1.0)
        .map(|(i, j)| (i as f64, j as f64));
    let axis = |name: &str, levels: &[f64]| Axis {
        names: levels.iter().map(|&level| significant(level, 3)).collect(),
        ..Axis::linear(name)
    };
    Panel {
        heatmap: Some(Heatmap((0..levels[1].len()).map(row).collect())),
        ..Panel::new(
            title,
            axis("step", &levels[0]),
            axis("momentum", &levels[1]),
            vec![Series::marks("best", 1, star.into_iter().collect()).marked(Mark::Star)],
        )
    }
}
