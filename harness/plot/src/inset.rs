//! A small view within a panel, which magnifies curves that lie too close to tell apart.

use std::iter::empty;

use crate::axes::Axes;
use crate::canvas::{Canvas, edge};
use crate::figure::{Axis, Panel};
use crate::geometry::{Interval, Point, Rect, is_finite};
use crate::scale::Scale;
use crate::series::{GREY, Series, points_and_bands};
use crate::view::View;

/// Curves are close if they are within this share of the panel's height.
const CLOSE: f64 = 0.04;

/// Magnifies the `range` of x of a panel that is drawn in `main`.
pub(crate) fn draw(canvas: &mut Canvas, panel: &Panel, main: &View, range: Interval) {
    let parts = close_parts(panel, main, range);
    let x_axis = Axis::linear("").within(range.low, range.high);
    let y_axis = Axis {
        range: None,
        ..panel.y.clone()
    };
    let x = Scale::fit(&x_axis, empty(), 0.0);
    let y = Scale::fit(&y_axis, points_and_bands(&parts).map(|(_, y)| y), 0.05);
    let axes = Axes {
        // x counts iterations, so a short range gets no labels between whole numbers.
        x_ticks: x.ticks((range.length() as usize).min(3)),
        y_ticks: y.ticks(4),
        font_size: 8.5,
        slanted: false,
    };

    let gutter = axes.widest_y_label() + 12.0;
    let points_hidden_by = |rect: &Rect| {
        let area = with_labels(*rect, gutter);
        points_and_bands(&panel.series)
            .filter(|&point| area.contains(main.place(point)))
            .count()
    };
    let Some(rect) = corners(main.rect, gutter)
        .into_iter()
        .min_by_key(points_hidden_by)
    else {
        return;
    };
    // White behind the labels clears the grid, but must not wipe out data.
    if points_hidden_by(&rect) == 0 {
        canvas.rectangle(with_labels(rect, gutter), "#fff", "");
    }
    canvas.frame(rect, "#fff");
    View { rect, x, y }.draw_series(canvas, &panel.series);
    axes.draw(canvas, rect);
    draw_box_around(canvas, main, &parts);
}

/// The curves within `range`, without any that is far from all others: to fit that one in would
/// merge the rest again.
fn close_parts(panel: &Panel, main: &View, range: Interval) -> Vec<Series> {
    let mut parts = panel.series.clone();
    for part in &mut parts {
        part.points.retain(|&(x, _)| range.contains(x));
    }
    let heights: Vec<f64> = parts
        .iter()
        .map(|part| starting_height(main, part))
        .collect();
    parts.retain(|part| {
        let start_height = starting_height(main, part);
        let is_close = |other: &&f64| (*other - start_height).abs() < CLOSE * main.rect.height;
        // Every curve is close to itself.
        heights.iter().filter(is_close).count() > 1
    });
    parts
}

/// Where on the page a curve begins; NaN if it has no points.
fn starting_height(view: &View, curve: &Series) -> f64 {
    let Some(&first) = curve.points.first() else {
        return f64::NAN;
    };
    let (_, y) = view.place(first);
    y
}

/// Where the inset may stand within `outer`, in order of preference. `gutter` is for its labels of
/// y.
fn corners(outer: Rect, gutter: f64) -> [Rect; 4] {
    let width = 0.3 * outer.width;
    let height = 0.32 * outer.height;
    let left = outer.x + gutter;
    let right = outer.right() - width - 12.0;
    let top = outer.y + 7.0;
    let bottom = outer.bottom() - height - 20.0;
    [(right, top), (right, bottom), (left, bottom), (left, top)].map(|(x, y)| Rect {
        x,
        y,
        width,
        height,
    })
}

/// The area that an inset at `rect` covers, with its labels.
fn with_labels(rect: Rect, gutter: f64) -> Rect {
    Rect {
        x: rect.x - gutter + 3.0,
        y: rect.y - 4.0,
        width: rect.width + gutter + 6.0,
        height: rect.height + 21.0,
    }
}

/// Shows, in the main view, which part is magnified.
fn draw_box_around(canvas: &mut Canvas, main: &View, parts: &[Series]) {
    let places: Vec<Point> = points_and_bands(parts)
        .map(|point| main.place(point))
        .filter(|&place| is_finite(place))
        .collect();
    if places.is_empty() {
        return;
    }
    let across = Interval::spanning(places.iter().map(|&(x, _)| x)).widened(2.5);
    let down = Interval::spanning(places.iter().map(|&(_, y)| y)).widened(2.5);
    let outline = Rect {
        x: across.low,
        y: down.low,
        width: across.length(),
        height: down.length(),
    };
    canvas.rectangle(outline, "none", &edge(GREY, 0.8));
}
