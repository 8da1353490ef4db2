//! One panel: its title, its axes and what they hold.

use crate::axes::Axes;
use crate::canvas::{Anchor, Canvas, UPWARDS};
use crate::figure::Panel;
use crate::geometry::{Rect, is_finite};
use crate::label::{FONT, SMALL_FONT, fitted, text_width};
use crate::scale::Scale;
use crate::series::points_and_bands;
use crate::view::View;
use crate::{heatmap, inset};

/// The share of the data's extent that is left free at each end of an axis.
const MARGIN: f64 = 0.04;

/// About how many labels each axis has at most.
const X_LABELS: usize = 6;
const Y_LABELS: usize = 7;

const TITLE_HEIGHT: f64 = 26.0;

/// A long title shrinks down to this size, and is then shortened.
const MIN_TITLE_FONT: f64 = 9.0;

/// Draws `panel` in `cell`, under `title`.
pub(crate) fn draw(canvas: &mut Canvas, panel: &Panel, cell: Rect, title: &str) {
    let points = || points_and_bands(&panel.series);
    // A line may run up to the frame, but a mark there would be cut in half.
    let has_marks = panel.series.iter().any(|series| series.mark.is_some());
    let x_margin = if has_marks { MARGIN } else { 0.0 };
    let x = Scale::fit(&panel.x, points().map(|(x, _)| x), x_margin);
    let y = Scale::fit(&panel.y, points().map(|(_, y)| y), MARGIN);

    let mut axes = Axes {
        x_ticks: x.ticks(X_LABELS),
        y_ticks: y.ticks(Y_LABELS),
        font_size: SMALL_FONT,
        slanted: false,
    };
    axes.slanted = axes.width_of_x_labels() > data_area(panel, cell, &axes).width;
    let area = data_area(panel, cell, &axes);
    draw_title(canvas, cell, area, title);

    let rect = if panel.bare {
        centred_square(area)
    } else {
        area
    };
    let view = View { rect, x, y };
    if let Some(heatmap) = &panel.heatmap {
        heatmap::draw(canvas, heatmap, &view);
    } else if !panel.bare {
        axes.draw_grid(canvas, rect);
    }
    view.draw_series(canvas, &panel.series);
    if panel.bare {
        return;
    }
    axes.draw(canvas, rect);
    draw_axis_labels(canvas, panel, cell, rect);
    if panel.heatmap.is_none() && !points().any(|point| is_finite(view.place(point))) {
        let remark = "no value that these axes can show";
        canvas.text(rect.centre(), SMALL_FONT, Anchor::Middle, remark);
    }
    if let Some(range) = panel.inset {
        inset::draw(canvas, panel, &view, range);
    }
}

/// What is left of `cell` beside the title, the labels and a heatmap's colour bar.
fn data_area(panel: &Panel, cell: Rect, axes: &Axes) -> Rect {
    let left = if panel.bare {
        10.0
    } else {
        32.0 + axes.widest_y_label().max(30.0)
    };
    let right = if panel.heatmap.is_some() { 72.0 } else { 24.0 };
    let below = if panel.bare {
        8.0
    } else {
        44.0 + axes.depth_of_slant()
    };
    Rect {
        x: cell.x + left,
        y: cell.y + TITLE_HEIGHT,
        width: cell.width - left - right,
        height: cell.height - TITLE_HEIGHT - below,
    }
}

fn centred_square(area: Rect) -> Rect {
    let (centre, _) = area.centre();
    Rect {
        x: centre - 0.5 * area.height,
        width: area.height,
        ..area
    }
}

/// Centres the title over `area`, as far as `cell` allows.
fn draw_title(canvas: &mut Canvas, cell: Rect, area: Rect, title: &str) {
    let size_that_fits = FONT * (cell.width - 20.0) / text_width(title, FONT);
    let size = size_that_fits.clamp(MIN_TITLE_FONT, FONT);
    let title = fitted(title, size, cell.width - 19.0);
    let (centre, _) = area.centre();
    let x = centre.min(cell.right() - 0.5 * text_width(&title, size) - 8.0);
    canvas.text((x, cell.y + 17.0), size, Anchor::Middle, &title);
}

fn draw_axis_labels(canvas: &mut Canvas, panel: &Panel, cell: Rect, area: Rect) {
    let (x, y) = area.centre();
    let x_label = fitted(&panel.x.label, FONT, area.width);
    canvas.text((x, cell.bottom() - 10.0), FONT, Anchor::Middle, &x_label);
    let y_label = fitted(&panel.y.label, FONT, cell.height - 20.0);
    canvas.turned_text((cell.x + 17.0, y), FONT, Anchor::Middle, UPWARDS, &y_label);
}
