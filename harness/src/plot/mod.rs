//! Figures: a description, its drawing as SVG, and the PNG and PDF made from that.
//!
//! The legend stands below the panels, so it never covers data. Fonts are built in, and so the
//! bytes are the same on any machine.

mod canvas;
mod export;
mod heatmap;
mod layout;
mod panel;
mod scale;

pub(crate) use canvas::math;
pub(crate) use export::save_all;
pub(crate) use heatmap::{Heatmap, Tile};

pub(crate) struct Figure {
    /// The stem of its files' names.
    pub name: String,
    pub caption: String,
    pub columns: usize,
    pub panels: Vec<Panel>,
}

impl Figure {
    /// Two panels to a row, or three if there are exactly three.
    pub(crate) fn new(name: &str, caption: &str, panels: Vec<Panel>) -> Self {
        let columns = if panels.len() == 3 {
            3
        } else {
            panels.len().clamp(1, 2)
        };
        Self {
            name: name.to_owned(),
            caption: caption.to_owned(),
            columns,
            panels,
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Axis {
    pub label: String,
    pub log: bool,
    /// Otherwise it fits the data.
    pub range: Option<(f64, f64)>,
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

    pub(crate) fn within(self, low: f64, high: f64) -> Self {
        Self {
            range: Some((low, high)),
            ..self
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// A range of x to magnify, where curves lie too close to tell apart.
    pub inset: Option<(f64, f64)>,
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    /// One of five filled shapes.
    Shape(usize),
    /// Kept for runs that did not converge.
    Cross,
    Star,
}

/// Okabe and Ito's palette, which stays distinct under colour blindness.
const PALETTE: [&str; 7] = [
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000",
];
const DASHES: [&str; 5] = ["none", "6 3", "1.5 2.5", "8 2.5 1.5 2.5", "3.5 2"];
const GREY: &str = "#777777";

#[derive(Clone)]
pub(crate) struct Series {
    /// Series with the same label share an entry in the legend. One with none has no entry.
    pub label: String,
    /// A point that is not finite breaks the line.
    pub points: Vec<(f64, f64)>,
    /// `(x, low, high)`: a shaded band, or whiskers if there are marks and no line.
    pub band: Vec<(f64, f64, f64)>,
    colour: &'static str,
    dash: Option<&'static str>,
    width: f64,
    mark: Option<Mark>,
}

impl Series {
    /// A line in the colour and dash pattern numbered `style`.
    pub(crate) fn line(label: &str, style: usize, points: Vec<(f64, f64)>) -> Self {
        let (colour, dash) = (
            PALETTE[style % PALETTE.len()],
            Some(DASHES[style % DASHES.len()]),
        );
        Self {
            label: label.to_owned(),
            points,
            band: Vec::new(),
            colour,
            dash,
            width: 1.6,
            mark: None,
        }
    }

    pub(crate) fn marks(label: &str, style: usize, points: Vec<(f64, f64)>) -> Self {
        Self {
            dash: None,
            mark: Some(Mark::Shape(style)),
            ..Self::line(label, style, points)
        }
    }

    pub(crate) fn area(label: &str, style: usize, band: Vec<(f64, f64, f64)>) -> Self {
        Self {
            dash: None,
            band,
            ..Self::line(label, style, Vec::new())
        }
    }

    /// A thin grey line, for something to compare with.
    pub(crate) fn guide(label: &str, points: Vec<(f64, f64)>) -> Self {
        Self {
            colour: GREY,
            width: 0.8,
            ..Self::line(label, 0, points)
        }
    }

    pub(crate) fn thinned(self, factor: f64) -> Self {
        Self {
            width: self.width * factor,
            ..self
        }
    }

    pub(crate) fn marked(self, mark: Mark) -> Self {
        Self {
            mark: Some(mark),
            ..self
        }
    }

    pub(crate) fn banded(self, band: Vec<(f64, f64, f64)>) -> Self {
        Self { band, ..self }
    }

    /// Black crosses, for runs that did not converge.
    pub(crate) fn crosses(label: &str, points: Vec<(f64, f64)>) -> Self {
        Self::marks(label, 6, points).marked(Mark::Cross)
    }
}
