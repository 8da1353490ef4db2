//! One panel: its title, its axes and what they hold.

use crate::axes::Axes;
use crate::canvas::{Anchor, Canvas, UPWARDS};
use crate::figure::Panel;
use crate::geometry::{Rect, is_finite};
use crate::label::{LINE_HEIGHT, SMALL_FONT, fitted, text_width, wrapped};
use crate::medium::Medium;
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

/// What a title leaves free of its cell's width.
const BESIDE_THE_TITLE: f64 = 19.0;

/// A long title shrinks as far as the medium allows, then takes a second line, and is then shortened.
struct Title {
    lines: Vec<String>,
    size: f64,
}

impl Title {
    fn new(text: &str, cell: Rect, medium: Medium) -> Self {
        let room = cell.width - BESIDE_THE_TITLE;
        let size_that_fits = (room - 1.0) / text_width(text, 1.0);
        let size = size_that_fits.clamp(medium.least_font, medium.font);
        let mut lines = wrapped(text, size, room);
        if lines.len() > 2 {
            let rest = lines.split_off(1).join(" ");
            lines.push(fitted(&rest, size, room));
        }
        Self { lines, size }
    }

    fn height(&self) -> f64 {
        TITLE_HEIGHT + LINE_HEIGHT * self.lines.len().saturating_sub(1) as f64
    }

    /// Centres it over `area`, as far as `cell` allows.
    fn draw(&self, canvas: &mut Canvas, cell: Rect, area: Rect) {
        let (centre, _) = area.centre();
        for (index, line) in self.lines.iter().enumerate() {
            let x = centre.min(cell.right() - 0.5 * text_width(line, self.size) - 8.0);
            let y = cell.y + 17.0 + LINE_HEIGHT * index as f64;
            canvas.text((x, y), self.size, Anchor::Middle, line);
        }
    }
}

/// Draws `panel` in `cell`, under `title`.
pub(crate) fn draw(canvas: &mut Canvas, panel: &Panel, cell: Rect, title: &str, medium: Medium) {
    let points = || points_and_bands(&panel.series);
    // A line may run up to the frame, but a mark there would be cut in half.
    let has_marks = panel.series.iter().any(|series| series.mark.is_some());
    let x_margin = if has_marks { MARGIN } else { 0.0 };
    let x = Scale::fit(&panel.x, points().map(|(x, _)| x), x_margin);
    let y = Scale::fit(&panel.y, points().map(|(_, y)| y), MARGIN);

    // Each row of a list needs its name.
    let y_labels = match panel.heatmap {
        Some(_) => Y_LABELS,
        None => Y_LABELS.max(panel.y.names.len()),
    };
    let mut axes = Axes {
        x_ticks: x.ticks(X_LABELS),
        y_ticks: y.ticks(y_labels),
        font_size: SMALL_FONT,
        slanted: false,
    };
    axes.shorten_y_labels(0.5 * cell.width);
    let title = Title::new(title, cell, medium);
    let area_with = |axes: &Axes| data_area(panel, cell, axes, &title, medium);
    // A number can be read off its neighbours, but a name cannot.
    axes.slanted = !panel.x.names.is_empty() && axes.width_of_x_labels() > area_with(&axes).width;
    let area = area_with(&axes);
    axes.thin_out(area);
    title.draw(canvas, cell, area);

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
    draw_axis_labels(canvas, panel, cell, rect, medium.font);
    if panel.heatmap.is_none() && !points().any(|point| is_finite(view.place(point))) {
        let remark = "no value that these axes can show";
        canvas.text(rect.centre(), SMALL_FONT, Anchor::Middle, remark);
    }
    if let Some(range) = panel.inset {
        inset::draw(canvas, panel, &view, range);
    }
}

/// What is left of `cell` beside the title, the labels and a heatmap's colour bar.
fn data_area(panel: &Panel, cell: Rect, axes: &Axes, title: &Title, medium: Medium) -> Rect {
    let left = if panel.bare {
        10.0
    } else if panel.y.label.is_empty() {
        10.0 + axes.widest_y_label().max(30.0)
    } else {
        medium.left + axes.widest_y_label().max(30.0)
    };
    let right = if panel.heatmap.is_some() {
        72.0
    } else if panel.x.names.is_empty() {
        // The last number may stand at the very end of the axis.
        medium.right.max(0.5 * axes.widest_x_label() + 1.0)
    } else {
        medium.right
    };
    let below = if panel.bare {
        8.0
    } else {
        medium.below + axes.depth_of_slant()
    };
    Rect {
        x: cell.x + left,
        y: cell.y + title.height(),
        width: cell.width - left - right,
        height: cell.height - title.height() - below,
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

fn draw_axis_labels(canvas: &mut Canvas, panel: &Panel, cell: Rect, area: Rect, font: f64) {
    let (x, y) = area.centre();
    let x_label = fitted(&panel.x.label, font, cell.width - 10.0);
    let x = x.min(cell.right() - 0.5 * text_width(&x_label, font) - 5.0);
    canvas.text((x, cell.bottom() - 10.0), font, Anchor::Middle, &x_label);
    let y_label = fitted(&panel.y.label, font, cell.height - 20.0);
    let position = (cell.x + 1.5 * font - 1.0, y);
    canvas.turned_text(position, font, Anchor::Middle, UPWARDS, &y_label);
}
