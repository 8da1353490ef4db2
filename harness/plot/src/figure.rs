//! What a figure shows: its panels, and their axes and contents.

use crate::geometry::Interval;
use crate::series::Series;

/// Some panels, with one legend below them.
pub struct Figure {
    /// The stem of its files' names.
    pub name: String,
    /// What a page says under it.
    pub caption: String,
    /// How many panels stand in a row: 1, 2 or 3.
    pub columns: usize,
    /// Row by row.
    pub panels: Vec<Panel>,
}

impl Figure {
    /// Two panels to a row, or three if there are exactly three.
    pub fn new(name: &str, caption: &str, panels: Vec<Panel>) -> Self {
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

    pub(crate) fn has_heatmap(&self) -> bool {
        self.panels.iter().any(|panel| panel.heatmap.is_some())
    }
}

/// One pair of axes, and what is drawn in them.
#[derive(Clone, Default)]
pub struct Panel {
    /// It stands above the axes.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// They are drawn in this order.
    pub series: Vec<Series>,
    /// A range of x to magnify, where curves lie too close to tell apart.
    pub inset: Option<Interval>,
    /// Tiles that fill the axes.
    pub heatmap: Option<Heatmap>,
    /// Whether to leave out the axes, and give both the same scale.
    pub bare: bool,
    /// The labels of what it does not show. The figure names them under its legend.
    pub left_out: Vec<String>,
}

impl Panel {
    /// A panel with no inset and no heatmap.
    pub fn new(title: &str, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self {
            title: title.to_owned(),
            x,
            y,
            series,
            ..Self::default()
        }
    }

    /// Counts those of `labels` as left out that have no point on its axes.
    pub fn note_the_missing(&mut self, labels: &[String]) {
        let fits = |axis: &Axis, value: f64| value.is_finite() && (value > 0.0 || !axis.log);
        let is_drawn = |series: &&Series| {
            let mut points = series.points.iter();
            points.any(|&(x, y)| fits(&self.x, x) && fits(&self.y, y))
        };
        let drawn: Vec<&Series> = self.series.iter().filter(is_drawn).collect();
        let is_missing = |label: &&String| drawn.iter().all(|series| series.label != **label);
        self.left_out = labels.iter().filter(is_missing).cloned().collect();
    }
}

/// The scale of one direction.
#[derive(Clone, Default)]
pub struct Axis {
    /// What it measures.
    pub label: String,
    /// Whether it is logarithmic.
    pub log: bool,
    /// Without one, the axis fits the data.
    pub range: Option<Interval>,
    /// Labels for the positions 0, 1, 2 and so on, in place of numbers.
    pub names: Vec<String>,
}

impl Axis {
    /// A linear axis that fits the data.
    pub fn linear(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            ..Self::default()
        }
    }

    /// A logarithmic axis that fits the data.
    pub fn log(label: &str) -> Self {
        Self {
            log: true,
            ..Self::linear(label)
        }
    }

    /// An axis on which the positions 0, 1, 2 and so on have these names.
    pub fn named(label: &str, names: Vec<String>) -> Self {
        Self {
            names,
            ..Self::linear(label)
        }
    }

    /// With this range, whatever the data.
    pub fn within(self, low: f64, high: f64) -> Self {
        Self {
            range: Some(Interval::new(low, high)),
            ..self
        }
    }
}

/// A grid of iteration counts. The panel's axes name the columns and the rows.
#[derive(Clone)]
pub struct Heatmap {
    /// From the bottom up.
    pub rows: Vec<Vec<Tile>>,
}

/// How the run at one place of a heatmap ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Tile {
    /// It reached the tolerance.
    Converged {
        /// How many it took.
        iterations: f64,
    },
    /// Its error blew up.
    Diverged,
    /// It reached its limit of iterations.
    Unfinished,
    /// There is no such run.
    Absent,
}
