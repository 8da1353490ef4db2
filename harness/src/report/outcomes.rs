//! Where every run ended. This figure suits any results.

use dagt_plot::{Axis, Figure, Panel, Point, Series};

use super::panels::x_axis_for;
use crate::Status;
use crate::store::Table;
use crate::store::column::{ERROR, ITERATIONS};

/// A larger error, or NaN, is drawn here, so that one wild run does not flatten the rest.
const MAX_ERROR: f64 = 1e30;

/// A logarithmic axis has no zero, so that is drawn here, or at the least error if that is lower.
const ZERO_ERROR: f64 = 1e-30;

pub(super) fn figure(table: &Table) -> Figure {
    let iterations = table.numbers(ITERATIONS);
    let error = table.numbers(ERROR);
    let errors = || (0..table.len).map(error);
    let floor = errors()
        .filter(|&error| error > 0.0)
        .fold(ZERO_ERROR, f64::min);
    let ends = |status: Status| -> Vec<Point> {
        table
            .rows_with_status(status)
            .map(|row| (iterations(row), error(row).min(MAX_ERROR).max(floor)))
            .collect()
    };
    let series = vec![
        Series::marks("converged", 0, ends(Status::Converged)),
        Series::crosses("diverged", ends(Status::Diverged)),
        Series::marks("unfinished", 1, ends(Status::MaxIterations)),
    ];
    let mut caption = format!("Where each run ended. Errors above {MAX_ERROR:e} are drawn there.");
    if errors().any(|error| error == 0.0) {
        caption += &format!(" An error of exactly zero is drawn at {floor:.0e}.");
    }
    let x = x_axis_for("iterations", &series);
    let panel = Panel::new("", x, Axis::log("final error"), series);
    Figure::new("outcomes", &caption, vec![panel])
}
