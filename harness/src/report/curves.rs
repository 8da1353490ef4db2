//! Convergence curves: the median and the range over seeds, at each method's best settings.

use super::ranking::{Entry, Ranking};
use super::{MAX_METHODS, MAX_PANELS, Sample, shown};
use crate::plot::{Axis, Figure, Panel, Series, math};
use crate::store::Results;
use crate::{Quantity, Result, Status};

/// The most seeds in a curve, and the most points.
const MAX_SEEDS: usize = 100;
const MAX_POINTS: usize = 1500;

pub(super) fn figures(results: &Results, ranking: &Ranking) -> Result<Vec<Figure>> {
    let label = |quantity: Quantity| match quantity {
        Quantity::Error => Some("stopping metric".to_owned()),
        Quantity::ObjectiveGap => Some(math("F(x_{k}) − F(x*)")),
        Quantity::Gradient => Some(math("‖∇F(x_{k})‖")),
        Quantity::UTracking => Some("tracking error of u".to_owned()),
        Quantity::STracking => Some("tracking error of s".to_owned()),
        _ => None,
    };
    let scalars: Vec<_> = results
        .traces
        .iter()
        .filter_map(|&quantity| Some((quantity, label(quantity)?)))
        .collect();
    let mut views: Vec<_> = scalars
        .iter()
        .map(|scalar| (scalar, "iterations"))
        .collect();
    // Communication is worth its own figure where it is not simply in step with the iterations.
    let rate = |row: &usize| {
        ranking.table.number("numbers", *row) / ranking.table.number("iterations", *row)
    };
    let rates: Sample = ranking
        .entries()
        .map(|(_, entry)| rate(&entry.best[0]))
        .filter(|rate| *rate > 0.0)
        .collect();
    views.extend(
        scalars
            .first()
            .filter(|_| rates.quantile(1.0) > 1.05 * rates.quantile(0.0))
            .map(|scalar| (scalar, "numbers")),
    );

    let mut figures = Vec::new();
    for ((quantity, label), cost) in views {
        let mut panels = Vec::new();
        for scenario in ranking.scenarios.iter().take(MAX_PANELS) {
            let curves = scenario
                .entries
                .iter()
                .take(MAX_METHODS)
                .map(|entry| curve(results, ranking, entry, *quantity, cost));
            let series = curves.collect::<Result<Vec<_>>>()?.concat();
            let metric = if ranking.table.text("metric", scenario.entries[0].best[0]) == "gradient"
            {
                "gradient norm"
            } else {
                "mean squared error"
            };
            let x = Axis::linear(if cost == "numbers" {
                "numbers sent"
            } else {
                "iteration"
            });
            panels.push(Panel::new(
                &scenario.label,
                x,
                Axis::log(if *quantity == Quantity::Error {
                    metric
                } else {
                    label
                }),
                series,
            ));
        }
        let name = if cost == "numbers" {
            "communication".to_owned()
        } else {
            format!("convergence-{}", quantity.name())
        };
        let caption = format!(
            "Each method at its best settings: the median over seeds, and their range. A cross ends a curve unless every seed converged.{}",
            shown(ranking.scenarios.len(), "scenarios")
        );
        figures.push(Figure::new(&name, &caption, panels));
    }
    Ok(figures)
}

/// A run that has ended keeps its last value, and the curve ends with the median run.
fn curve(
    results: &Results,
    ranking: &Ranking,
    entry: &Entry,
    quantity: Quantity,
    cost: &str,
) -> Result<Vec<Series>> {
    let (table, rows) = (
        ranking.table,
        &entry.best[..entry.best.len().min(MAX_SEEDS)],
    );
    let mut traces = rows
        .iter()
        .map(|&row| {
            results
                .trace(row, quantity)
                .map(|trace| (trace.iterations, trace.values))
        })
        .collect::<Result<Vec<_>>>()?;
    traces.retain(|(samples, values)| !samples.is_empty() && samples.len() == values.len());
    traces.sort_by_key(|(samples, _)| samples[samples.len() - 1]);
    let per_iteration = rows
        .iter()
        .map(|&row| table.number(cost, row) / table.number("iterations", row).max(1.0))
        .collect::<Sample>()
        .median();
    let Some((grid, _)) = traces
        .get(traces.len() / 2)
        .filter(|_| per_iteration > 0.0 || cost == "iterations")
    else {
        return Ok(Vec::new());
    };
    let (mut points, mut band) = (Vec::new(), Vec::new());
    for &k in grid
        .iter()
        .step_by(grid.len().div_ceil(MAX_POINTS))
        .chain(grid.last())
    {
        let value = |(samples, values): &(Vec<u64>, Vec<f64>)| {
            values[samples.partition_point(|&own| own <= k).max(1) - 1]
        };
        let (sample, x) = (
            traces.iter().map(value).collect::<Sample>(),
            k as f64
                * if cost == "iterations" {
                    1.0
                } else {
                    per_iteration
                },
        );
        points.push((x, sample.median()));
        band.extend((traces.len() > 1).then(|| (x, sample.quantile(0.0), sample.quantile(1.0))));
    }
    let converged = table.has_status(Status::Converged);
    let end = points
        .iter()
        .rev()
        .find(|point| point.1.is_finite())
        .copied()
        .into_iter()
        .collect();
    let line = Series::line(&ranking.labels[entry.style], entry.style, points).banded(band);
    Ok(match entry.best.iter().all(|&row| converged(row)) {
        true => vec![line, Series::marks("", entry.style, end)],
        false => vec![line, Series::crosses("did not converge on every seed", end)],
    })
}
