//! Iterations against how well the graph mixes.

use dagt_plot::{Axis, Figure, Panel, Series, all_points};

use super::panels::{MAX_METHODS, iterations_axis};
use super::ranking::Ranking;
use crate::Status;
use crate::store::column::{ITERATIONS, RHO, ROUNDS};

/// Gaps whose ratio is this close to 1 count as the same.
const SAME_GAP: f64 = 1e-6;

/// The figure, if the runs differ in their spectral gaps.
pub(super) fn figure(ranking: &Ranking) -> Option<Figure> {
    let table = ranking.table;
    let converged = table.has_status(Status::Converged);
    let mut series = Vec::new();
    let mut failures = Vec::new();
    for (style, rows) in best_runs_by_method(ranking).into_iter().enumerate() {
        let mut successes = Vec::new();
        for row in rows {
            let gap = 1.0 - table.number(RHO, row);
            // The graph means nothing to a method that sends nothing.
            if gap > 0.0 && table.number(ROUNDS, row) > 0.0 {
                let points = if converged(row) {
                    &mut successes
                } else {
                    &mut failures
                };
                points.push((gap, table.number(ITERATIONS, row)));
            }
        }
        series.push(Series::marks(&ranking.labels[style], style, successes));
    }
    series.push(Series::crosses("stopped without converging", failures));
    if !gaps_differ(&series) {
        return None;
    }
    let x = Axis::log("spectral gap 1 − ρ");
    let mut panel = Panel::new("", x, iterations_axis(), series);
    panel.note_the_missing(&ranking.labels);
    let caption =
        "Iterations against how well the graph mixes, for each seed at the best settings.";
    Some(Figure::new("spectral-gap", caption, vec![panel]))
}

/// Each method's best runs in all the scenarios, by its style.
fn best_runs_by_method(ranking: &Ranking) -> Vec<Vec<usize>> {
    let mut rows = vec![Vec::new(); ranking.labels.len()];
    for entry in ranking.entries() {
        rows[entry.style].extend(&entry.best);
    }
    rows.truncate(MAX_METHODS);
    rows
}

fn gaps_differ(series: &[Series]) -> bool {
    let mut gaps = all_points(series).map(|(gap, _)| gap);
    let Some(first) = gaps.next() else {
        return false;
    };
    gaps.any(|gap| (gap / first - 1.0).abs() > SAME_GAP)
}
