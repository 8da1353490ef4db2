//! Points, intervals and rectangles.

/// `(x, y)`, in the units of the data or of the page. On the page, y grows downwards.
pub type Point = (f64, f64);

/// Among the points of a line, this ends one piece and begins the next.
pub const LINE_BREAK: Point = (f64::NAN, f64::NAN);

pub(crate) fn is_finite((x, y): Point) -> bool {
    x.is_finite() && y.is_finite()
}

/// The numbers from `low` to `high`, with both ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Interval {
    /// The interval with these ends.
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// From the least of `values` to the greatest, ignoring NaN. With no values, `low` is above
    /// `high`.
    pub fn spanning(values: impl IntoIterator<Item = f64>) -> Self {
        let mut low = f64::MAX;
        let mut high = f64::MIN;
        for value in values {
            low = low.min(value);
            high = high.max(value);
        }
        Self { low, high }
    }

    /// Whether `value` lies in it.
    pub fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub(crate) fn length(self) -> f64 {
        self.high - self.low
    }

    /// With `margin` added at each end.
    pub(crate) fn widened(self, margin: f64) -> Self {
        Self::new(self.low - margin, self.high + margin)
    }
}

/// A rectangle of the page, by its upper left corner and its size.
#[derive(Clone, Copy)]
pub(crate) struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub(crate) fn right(self) -> f64 {
        self.x + self.width
    }

    pub(crate) fn bottom(self) -> f64 {
        self.y + self.height
    }

    /// The point at these shares of the width and the height, from the lower left.
    pub(crate) fn at(self, across: f64, up: f64) -> Point {
        (
            self.x + across * self.width,
            self.bottom() - up * self.height,
        )
    }

    pub(crate) fn centre(self) -> Point {
        self.at(0.5, 0.5)
    }

    pub(crate) fn corners(self) -> [Point; 4] {
        [
            self.at(0.0, 0.0),
            self.at(1.0, 0.0),
            self.at(1.0, 1.0),
            self.at(0.0, 1.0),
        ]
    }

    pub(crate) fn contains(self, (x, y): Point) -> bool {
        (self.x..self.right()).contains(&x) && (self.y..self.bottom()).contains(&y)
    }
}
