//! A rectangle of the page that shows data, and the drawing of series in it.

use std::collections::HashSet;

use crate::canvas::{Canvas, Stroke};
use crate::geometry::{Point, Rect, is_finite};
use crate::scale::Scale;
use crate::series::{Mark, Series};

pub(crate) const MARK_RADIUS: f64 = 3.0;

/// A series with more marks than this gets smaller ones.
const MANY_MARKS: usize = 30;
const SMALL_MARK_RADIUS: f64 = 2.0;

pub(crate) struct View<'a> {
    pub rect: Rect,
    pub x: Scale<'a>,
    pub y: Scale<'a>,
}

impl View<'_> {
    /// Where a point of the data lies on the page. That is not finite if the axes cannot show it.
    pub(crate) fn place(&self, (x, y): Point) -> Point {
        self.rect.at(self.x.share(x), self.y.share(y))
    }

    /// Draws all the bands first, so that none lies over a line or a mark.
    pub(crate) fn draw_series(&self, canvas: &mut Canvas, all: &[Series]) {
        canvas.clipped(self.rect, |canvas| {
            for series in all {
                self.draw_band(canvas, series);
            }
            for series in all {
                self.draw_points(canvas, series);
            }
        });
    }

    fn draw_band(&self, canvas: &mut Canvas, series: &Series) {
        let whiskers: Vec<[Point; 2]> = series
            .band
            .iter()
            .map(|band| [self.place(band.bottom()), self.place(band.top())])
            .filter(|&[bottom, top]| is_finite(bottom) && is_finite(top))
            .collect();
        if series.mark.is_some() && series.dash.is_none() {
            canvas.lines(&whiskers, Stroke::solid(series.colour, 1.1));
        } else {
            let bottoms = whiskers.iter().map(|&[bottom, _]| bottom);
            let tops = whiskers.iter().map(|&[_, top]| top);
            let outline: Vec<Point> = bottoms.chain(tops.rev()).collect();
            canvas.polygons(&[outline], series.colour, r#"fill-opacity="0.2""#);
        }
    }

    fn draw_points(&self, canvas: &mut Canvas, series: &Series) {
        let places: Vec<Point> = series
            .points
            .iter()
            .map(|&point| self.place(point))
            .collect();
        if let Some(stroke) = stroke_of(series) {
            let pieces: Vec<_> = places
                .split(|&place| !is_finite(place))
                .map(simplified)
                .collect();
            canvas.lines(&pieces, stroke);
        }
        if let Some(mark) = series.mark {
            draw_marks(canvas, places, mark, series.colour);
        }
    }
}

/// How the line of a series is drawn, if it has one.
pub(crate) fn stroke_of(series: &Series) -> Option<Stroke> {
    Some(Stroke {
        colour: series.colour,
        width: series.width,
        dash: series.dash?,
    })
}

/// Draws one mark in each square of two units, where further ones would only hide each other.
fn draw_marks(canvas: &mut Canvas, mut places: Vec<Point>, mark: Mark, colour: &str) {
    let mut squares = HashSet::new();
    places.retain(|&(x, y)| is_finite((x, y)) && squares.insert((x as i32 / 2, y as i32 / 2)));
    let radius = if places.len() > MANY_MARKS {
        SMALL_MARK_RADIUS
    } else {
        MARK_RADIUS
    };
    canvas.marks(&places, mark, colour, radius);
}

/// Of consecutive points within half a unit of width, keeps the first, the extremes and the last.
fn simplified(line: &[Point]) -> Vec<Point> {
    let strip = |&(x, _): &Point| (2.0 * x).floor();
    let mut kept = Vec::new();
    for points in line.chunk_by(|a, b| strip(a) == strip(b)) {
        let height = |k: usize| {
            let (_, y) = points[k];
            y
        };
        let by_height = |&a: &usize, &b: &usize| height(a).total_cmp(&height(b));
        let least = (0..points.len()).min_by(by_height).unwrap_or(0);
        let greatest = (0..points.len()).max_by(by_height).unwrap_or(0);
        let mut chosen = vec![0, least, greatest, points.len() - 1];
        chosen.sort_unstable();
        chosen.dedup();
        kept.extend(chosen.into_iter().map(|k| points[k]));
    }
    kept
}
