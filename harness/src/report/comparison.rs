//! Methods against each other across scenarios, each at its best settings.

use super::ranking::Ranking;
use super::{MAX_METHODS, MAX_PANELS, shown, spread_axis};
use crate::Status;
use crate::plot::{Axis, Figure, Mark, Panel, Series};

/// Where every run ended. It suits any results.
pub(super) fn outcomes(ranking: &Ranking) -> Figure {
    let (iterations, error) = (
        ranking.table.numbers("iterations"),
        ranking.table.numbers("error"),
    );
    let all_positive = (0..ranking.table.len).all(|row| error(row) != 0.0);
    let least = (0..ranking.table.len)
        .map(error)
        .filter(|&error| error > 0.0)
        .fold(1e-30, f64::min);
    let series = |status: Status| {
        let rows = (0..ranking.table.len).filter(|&row| ranking.table.has_status(status)(row));
        let points = rows
            .map(|row| (iterations(row), error(row).min(1e30).max(least)))
            .collect();
        match status {
            Status::Converged => Series::marks("converged", 0, points),
            Status::Diverged => Series::crosses("diverged", points),
            _ => Series::marks("unfinished", 1, points),
        }
    };
    let series = Status::ALL.map(series).to_vec();
    let zeros = if all_positive {
        String::new()
    } else {
        format!(" An error of exactly zero is drawn at {least:.0e}.")
    };
    let panel = Panel::new(
        "",
        spread_axis("iterations", &series),
        Axis::log("final error"),
        series,
    );
    Figure::new(
        "outcomes",
        &format!("Where each run ended. Errors above 1e30 are drawn there.{zeros}"),
        vec![panel],
    )
}

/// Each method's best runs.
fn best_by_method(ranking: &Ranking) -> Vec<Vec<usize>> {
    let mut rows = vec![Vec::new(); ranking.labels.len()];
    ranking
        .entries()
        .for_each(|(_, entry)| rows[entry.style].extend(&entry.best));
    rows.truncate(MAX_METHODS);
    rows
}

pub(super) fn spectral_gap(ranking: &Ranking) -> Option<Figure> {
    let (table, converged) = (ranking.table, ranking.table.has_status(Status::Converged));
    let point = |row: usize| {
        (
            1.0 - table.number("rho", row),
            table.number("iterations", row),
        )
    };
    let (mut series, mut failed) = (Vec::new(), Vec::new());
    for (style, mut rows) in best_by_method(ranking).into_iter().enumerate() {
        rows.retain(|&row| point(row).0 > 0.0 && table.text("tracker", row) != "none");
        failed.extend(
            rows.iter()
                .copied()
                .filter(|&row| !converged(row))
                .map(point),
        );
        series.push(Series::marks(
            &ranking.labels[style],
            style,
            rows.into_iter()
                .filter(|&row| converged(row))
                .map(point)
                .collect(),
        ));
    }
    series.push(Series::crosses("stopped without converging", failed));
    let mut gaps = series
        .iter()
        .flat_map(|series| &series.points)
        .map(|point| point.0);
    let first = gaps.next()?;
    gaps.find(|gap| (gap / first - 1.0).abs() > 1e-6)?;
    let panel = Panel::new(
        "",
        Axis::log("spectral gap 1 − ρ"),
        Axis::log("iterations"),
        series,
    );
    Some(Figure::new(
        "spectral-gap",
        "Iterations against how well the graph mixes, for each seed at the best settings.",
        vec![panel],
    ))
}

/// Dolan and Moré's profile. A case is one seed of one scenario.
pub(super) fn profile(ranking: &Ranking) -> Option<Figure> {
    let (table, converged) = (ranking.table, ranking.table.has_status(Status::Converged));
    let (mut ratios, mut cases) = (vec![Vec::new(); ranking.labels.len()], 0.0);
    let cost = |row: usize| table.number("iterations", row).max(1.0);
    for scenario in &ranking.scenarios {
        let styles: std::collections::HashMap<usize, usize> = scenario
            .entries
            .iter()
            .flat_map(|entry| entry.best.iter().map(|&row| (row, entry.style)))
            .collect();
        let rows: Vec<usize> = scenario
            .entries
            .iter()
            .flat_map(|entry| entry.best.iter().copied())
            .collect();
        for mut rows in table.group(&rows, &["seed"]) {
            rows.retain(|&row| converged(row));
            rows.sort_by(|&a, &b| (styles[&a].cmp(&styles[&b])).then(cost(a).total_cmp(&cost(b))));
            rows.dedup_by_key(|row| styles[row]);
            let least = rows
                .iter()
                .map(|&row| cost(row))
                .fold(f64::INFINITY, f64::min);
            rows.iter()
                .for_each(|&row| ratios[styles[&row]].push(cost(row) / least));
            cases += 1.0;
        }
    }
    let end = 1.15
        * ratios
            .iter()
            .flatten()
            .copied()
            .reduce(f64::max)
            .filter(|_| ratios.len() > 1 && cases > 1.0)?;
    let steps = |(style, mut ratios): (usize, Vec<f64>)| {
        ratios.sort_by(f64::total_cmp);
        let rises = ratios
            .iter()
            .enumerate()
            .flat_map(|(k, &ratio)| [(ratio, k as f64 / cases), (ratio, (k + 1) as f64 / cases)]);
        let points = [(1.0, 0.0)]
            .into_iter()
            .chain(rises)
            .chain([(end, ratios.len() as f64 / cases)]);
        Series::line(&ranking.labels[style], style, points.collect())
    };
    let series = ratios
        .into_iter()
        .take(MAX_METHODS)
        .enumerate()
        .map(steps)
        .collect();
    let x = Axis::log("iterations, as a multiple of the fewest").within(1.0 / end.powf(0.02), end);
    let panel = Panel::new(
        "",
        x,
        Axis::linear("share of cases solved").within(-0.02, 1.03),
        series,
    );
    let caption = format!(
        "Performance profiles over {cases} cases, each one seed of one scenario. A run that did not converge never counts."
    );
    Some(Figure::new("profile", &caption, vec![panel]))
}

/// One figure for each axis of the scenarios, with a panel for each setting of the other axes.
pub(super) fn by_axis(ranking: &Ranking) -> Vec<Figure> {
    let table = ranking.table;
    let firsts: Vec<usize> = ranking
        .scenarios
        .iter()
        .map(|scenario| scenario.entries[0].rows[0])
        .collect();
    let figure = |(number, &axis): (usize, &&str)| {
        // An axis that this one determines, as a problem does its size, is no separate setting.
        let is_free = |other: &&str| {
            table.group(&firsts, &[axis, other]).len() > table.group(&firsts, &[axis]).len()
        };
        let others: Vec<&str> = ranking.axes.iter().copied().filter(is_free).collect();
        let mut families = table.group(&firsts, &others);
        families
            .iter_mut()
            .for_each(|rows| rows.retain(|&row| !table.text(axis, row).is_empty()));
        families.retain(|rows| rows.len() > 1);
        let caption = format!(
            "Iterations against {axis}, at the best settings: the median over seeds, and their range. A point is drawn only if every seed converged.{}",
            shown(families.len(), "scenarios")
        );
        let panel = |rows: &Vec<usize>| {
            let numeric = rows.iter().all(|&row| !table.number(axis, row).is_nan());
            let mut series: Vec<Series> = ranking
                .labels
                .iter()
                .take(MAX_METHODS)
                .enumerate()
                .map(|(style, label)| {
                    if numeric {
                        Series::line(label, style, Vec::new()).marked(Mark::Shape(style))
                    } else {
                        Series::marks(label, style, Vec::new())
                    }
                })
                .collect();
            let mut rows = rows.clone();
            rows.sort_by(|&a, &b| table.number(axis, a).total_cmp(&table.number(axis, b)));
            let methods = series.len() as f64;
            for (place, &row) in rows.iter().enumerate() {
                let entries =
                    &ranking.scenarios[firsts.partition_point(|&first| first < row)].entries;
                for entry in entries.iter().filter(|entry| entry.style < MAX_METHODS) {
                    let x = if numeric {
                        table.number(axis, row)
                    } else {
                        place as f64 + 0.6 * ((entry.style as f64 + 0.5) / methods - 0.5)
                    };
                    let (costs, all) = (
                        ranking.costs(&entry.best, "iterations"),
                        ranking.success(&entry.best) == 1.0,
                    );
                    series[entry.style]
                        .points
                        .push((x, if all { costs.median() } else { f64::NAN }));
                    series[entry.style]
                        .band
                        .extend(all.then(|| (x, costs.quantile(0.0), costs.quantile(1.0))));
                }
            }
            let names = rows.iter().map(|&row| table.text(axis, row)).collect();
            let x = if numeric {
                spread_axis(axis, &series)
            } else {
                Axis {
                    names,
                    ..Axis::linear(axis)
                }
            };
            Panel::new(
                &ranking.describe(rows[0], &others),
                x,
                Axis::log("iterations"),
                series,
            )
        };
        let plain = axis.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let name = if plain {
            format!("by-{axis}")
        } else {
            format!("by-axis-{}", number + 1)
        };
        Figure::new(
            &name,
            &caption,
            families.iter().take(MAX_PANELS).map(panel).collect(),
        )
    };
    ranking.axes.iter().enumerate().map(figure).collect()
}
