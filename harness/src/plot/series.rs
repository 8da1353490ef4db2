//! One set of data in a panel, and how it looks.

use super::geometry::Point;

/// Okabe and Ito's palette, which stays distinct under colour blindness.
const PALETTE: [&str; 7] = [
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000",
];
const DASHES: [&str; 5] = ["none", "6 3", "1.5 2.5", "8 2.5 1.5 2.5", "3.5 2"];
pub(super) const GREY: &str = "#777777";

/// The style whose colour is black.
pub(crate) const BLACK: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    /// The filled shape of a style.
    Shape(usize),
    /// Kept for runs that did not converge.
    Cross,
    Star,
}

/// How far a band reaches at one x.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    pub x: f64,
    pub low: f64,
    pub high: f64,
}

impl Band {
    pub(super) fn bottom(self) -> Point {
        (self.x, self.low)
    }

    pub(super) fn top(self) -> Point {
        (self.x, self.high)
    }
}

/// A line, marks or a shaded area, or several of them. The constructors take a `style`: a number
/// that picks a colour, a dash pattern and a shape.
#[derive(Clone)]
pub(crate) struct Series {
    /// Series with the same label share an entry in the legend. One with none has no entry.
    pub label: String,
    /// A point that is not finite breaks the line.
    pub points: Vec<Point>,
    /// Shaded, or drawn as whiskers if there are marks and no line.
    pub band: Vec<Band>,
    pub(super) colour: &'static str,
    /// The pattern of the line through the points, if there is such a line.
    pub(super) dash: Option<&'static str>,
    pub(super) width: f64,
    pub(super) mark: Option<Mark>,
}

impl Series {
    pub(crate) fn line(label: &str, style: usize, points: Vec<Point>) -> Self {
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
    pub(crate) fn guide(label: &str, points: Vec<Point>) -> Self {
        Self {
            colour: GREY,
            width: 0.8,
            ..Self::line(label, 0, points)
        }
    }

    pub(crate) fn marks(label: &str, style: usize, points: Vec<Point>) -> Self {
        Self {
            dash: None,
            mark: Some(Mark::Shape(style)),
            ..Self::line(label, style, points)
        }
    }

    /// Black crosses, for runs that did not converge.
    pub(crate) fn crosses(label: &str, points: Vec<Point>) -> Self {
        Self::marks(label, BLACK, points).marked(Mark::Cross)
    }

    /// A star at `point`, if there is one.
    pub(crate) fn star(label: &str, style: usize, point: Option<Point>) -> Self {
        Self::marks(label, style, Vec::from_iter(point)).marked(Mark::Star)
    }

    pub(crate) fn area(label: &str, style: usize, band: Vec<Band>) -> Self {
        Self {
            dash: None,
            band,
            ..Self::line(label, style, Vec::new())
        }
    }

    /// With the width of its line multiplied by `factor`.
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

    pub(crate) fn banded(self, band: Vec<Band>) -> Self {
        Self { band, ..self }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.points.is_empty() && self.band.is_empty()
    }
}

/// The points of several series, one series after another.
pub(crate) fn all_points(series: &[Series]) -> impl Iterator<Item = Point> {
    series.iter().flat_map(|series| &series.points).copied()
}

/// Everything that the axes must reach: the points, and both edges of the bands.
pub(super) fn points_and_bands(series: &[Series]) -> impl Iterator<Item = Point> {
    let bands = series.iter().flat_map(|series| &series.band);
    all_points(series).chain(bands.flat_map(|band| [band.bottom(), band.top()]))
}
