//! What a figure shows: its panels, and their axes and contents.

use super::geometry::Interval;
use super::series::Series;

pub(crate) struct Figure {
    /// The stem of its files' names.
    pub name: String,
    pub caption: String,
    /// How many panels stand in a row: 1, 2 or 3.
    pub columns: usize,
    pub panels: Vec<Panel>,
}

impl Figure {
    /// Two panels to a row, or three if there are exactly three.
    pub(crate) fn new(name: &str, caption: &str, panels: Vec<Panel>) -> Self {
        let columns = match panels.len() {
            0 | 1 => 1,
            3 => 3,
            _ => 2,
        };
        Self {
            name: name.to_owned(),
            caption: caption.to_owned(),
            columns,
            panels,
        }
    }

    pub(super) fn has_heatmap(&self) -> bool {
        self.panels.iter().any(|panel| panel.heatmap.is_some())
    }
}

#[derive(Clone, Default)]
pub(crate) struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// A range of x to magnify, where curves lie too close to tell apart.
    pub inset: Option<Interval>,
    pub heatmap: Option<Heatmap>,
    /// Whether to leave out the axes, and give both the same scale.
    pub bare: bool,
}

impl Panel {
    pub(crate) fn new(title: &str, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self {
            title: title.to_owned(),
            x,
            y,
            series,
            ..Self::default()
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Axis {
    pub label: String,
    pub log: bool,
    /// Without one, the axis fits the data.
    pub range: Option<Interval>,
    /// Labels for the positions 0, 1, 2 and so on, in place of numbers.
    pub names: Vec<String>,
}

impl Axis {
    pub(crate) fn linear(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            ..Self::default()
        }
    }

    pub(crate) fn log(label: &str) -> Self {
        Self {
            log: true,
            ..Self::linear(label)
        }
    }

    /// An axis on which the positions 0, 1, 2 and so on have these names.
    pub(crate) fn named(label: &str, names: Vec<String>) -> Self {
        Self {
            names,
            ..Self::linear(label)
        }
    }

    pub(crate) fn within(self, low: f64, high: f64) -> Self {
        Self {
            range: Some(Interval::new(low, high)),
            ..self
        }
    }
}

/// A grid of iteration counts. The panel's axes name the columns and the rows.
#[derive(Clone)]
pub(crate) struct Heatmap {
    /// From the bottom up.
    pub rows: Vec<Vec<Tile>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tile {
    Converged { iterations: f64 },
    Diverged,
    Unfinished,
    Absent,
}
