//! One set of data in a panel, and how it looks.

use crate::geometry::Point;

/// Okabe and Ito's palette, which stays distinct under colour blindness.
const PALETTE: [&str; 7] = [
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000",
];
const DASHES: [&str; 5] = ["none", "6 3", "1.5 2.5", "8 2.5 1.5 2.5", "3.5 2"];
pub(crate) const GREY: &str = "#777777";

/// The style whose colour is black.
pub const BLACK: usize = 6;

/// What is drawn at each point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    /// The filled shape of a style.
    Shape(usize),
    /// Kept for runs that did not converge.
    Cross,
    /// For the best of some runs.
    Star,
}

/// How far a band reaches at one x.
#[derive(Clone, Copy)]
pub struct Band {
    /// Where it is.
    pub x: f64,
    /// Its lower edge.
    pub low: f64,
    /// Its upper edge.
    pub high: f64,
}

impl Band {
    pub(crate) fn bottom(self) -> Point {
        (self.x, self.low)
    }

    pub(crate) fn top(self) -> Point {
        (self.x, self.high)
    }
}

/// A line, marks or a shaded area, or several of them. The constructors take a `style`: a number
/// that picks a colour, a dash pattern and a shape.
#[derive(Clone)]
pub struct Series {
    /// Series with the same label share an entry in the legend. One with none has no entry.
    pub label: String,
    /// A point that is not finite breaks the line.
    pub points: Vec<Point>,
    /// Shaded, or drawn as whiskers if there are marks and no line.
    pub band: Vec<Band>,
    pub(crate) colour: &'static str,
    /// The pattern of the line through the points, if there is such a line.
    pub(crate) dash: Option<&'static str>,
    pub(crate) width: f64,
    pub(crate) mark: Option<Mark>,
}

impl Series {
    /// A line through the points.
    pub fn line(label: &str, style: usize, points: Vec<Point>) -> Self {
        Self {
            label: label.to_owned(),
            points,
            band: Vec::new(),
            colour: PALETTE[style % PALETTE.len()],
            dash: Some(DASHES[style % DASHES.len()]),
            width: 1.6,
            mark: None,
        }
    }

    /// A thin grey line, for something to compare with.
    pub fn guide(label: &str, points: Vec<Point>) -> Self {
        Self {
            colour: GREY,
            width: 0.8,
            ..Self::line(label, 0, points)
        }
    }

    /// A mark at each point, with no line.
    pub fn marks(label: &str, style: usize, points: Vec<Point>) -> Self {
        Self {
            dash: None,
            mark: Some(Mark::Shape(style)),
            ..Self::line(label, style, points)
        }
    }

    /// Black crosses, for runs that did not converge.
    pub fn crosses(label: &str, points: Vec<Point>) -> Self {
        Self::marks(label, BLACK, points).marked(Mark::Cross)
    }

    /// A star at `point`, if there is one.
    pub fn star(label: &str, style: usize, point: Option<Point>) -> Self {
        Self::marks(label, style, Vec::from_iter(point)).marked(Mark::Star)
    }

    /// A shaded band, with no line.
    pub fn area(label: &str, style: usize, band: Vec<Band>) -> Self {
        Self {
            dash: None,
            band,
            ..Self::line(label, style, Vec::new())
        }
    }

    /// With the width of its line multiplied by `factor`.
    pub fn thinned(self, factor: f64) -> Self {
        Self {
            width: self.width * factor,
            ..self
        }
    }

    /// With this mark at each point.
    pub fn marked(self, mark: Mark) -> Self {
        Self {
            mark: Some(mark),
            ..self
        }
    }

    /// With a band around it.
    pub fn banded(self, band: Vec<Band>) -> Self {
        Self { band, ..self }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.points.is_empty() && self.band.is_empty()
    }
}

/// The points of several series, one series after another.
pub fn all_points(series: &[Series]) -> impl Iterator<Item = Point> {
    series.iter().flat_map(|series| &series.points).copied()
}

/// Everything that the axes must reach: the points, and both edges of the bands.
pub(crate) fn points_and_bands(series: &[Series]) -> impl Iterator<Item = Point> {
    let bands = series.iter().flat_map(|series| &series.band);
    all_points(series).chain(bands.flat_map(|band| [band.bottom(), band.top()]))
}
