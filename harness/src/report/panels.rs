//! What the panels of all the report's figures have in common.

use dagt_plot::{Axis, Interval, Series, all_points};

/// The most panels in a figure, and methods in a panel, that can still be read.
pub(super) const MAX_PANELS: usize = 12;
pub(super) const MAX_METHODS: usize = 14;

/// Values are far apart if the greatest is more than this many times the least.
const FAR_APART: f64 = 20.0;

/// A sentence to end a caption with, if there are more `things` than panels.
pub(super) fn truncation_note(count: usize, things: &str) -> String {
    if count > MAX_PANELS {
        format!(" These are the first {MAX_PANELS} of {count} {things}.")
    } else {
        String::new()
    }
}

/// An x axis that is logarithmic if the values are positive and far apart.
pub(super) fn x_axis_for(label: &str, series: &[Series]) -> Axis {
    let Interval { low, high } = Interval::spanning(all_points(series).map(|(x, _)| x));
    if low > 0.0 && high > FAR_APART * low {
        Axis::log(label)
    } else {
        Axis::linear(label)
    }
}

pub(super) fn iterations_axis() -> Axis {
    Axis::log("iterations")
}

/// The name of a figure on the axis at `index`. An axis's own name comes from the results file, and
/// goes into a file's name only if it is plain.
pub(super) fn file_name(prefix: &str, axis: &str, index: usize) -> String {
    if axis.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        format!("{prefix}-{axis}")
    } else {
        format!("{prefix}-axis-{}", index + 1)
    }
}
