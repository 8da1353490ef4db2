//! The frame around a view, with its ticks and their labels.

use crate::canvas::{Anchor, Canvas, Stroke};
use crate::geometry::{Interval, Point, Rect};
use crate::label::{fitted, text_width};
use crate::scale::Tick;

/// A slanted label is shortened to this width.
const MAX_SLANTED_WIDTH: f64 = 90.0;
const SLANT_DEGREES: f64 = -32.0;

pub(crate) struct Axes {
    pub x_ticks: Vec<Tick>,
    pub y_ticks: Vec<Tick>,
    pub font_size: f64,
    /// Whether the labels of x are slanted, so that long ones do not overlap.
    pub slanted: bool,
}

impl Axes {
    pub(crate) fn widest_y_label(&self) -> f64 {
        self.widest_label(&self.y_ticks)
    }

    pub(crate) fn widest_x_label(&self) -> f64 {
        self.widest_label(&self.x_ticks)
    }

    /// The width that the labels of x need to stand side by side.
    pub(crate) fn width_of_x_labels(&self) -> f64 {
        let labelled = self.x_ticks.iter().filter(|tick| tick.label.is_some());
        (self.widest_label(&self.x_ticks) + 4.0) * labelled.count() as f64
    }

    /// How much further down the labels of x reach for being slanted.
    pub(crate) fn depth_of_slant(&self) -> f64 {
        if self.slanted {
            0.5 * self.widest_label(&self.x_ticks).min(MAX_SLANTED_WIDTH)
        } else {
            0.0
        }
    }

    pub(crate) fn shorten_y_labels(&mut self, room: f64) {
        for label in self.y_ticks.iter_mut().flat_map(|tick| &mut tick.label) {
            *label = fitted(label, self.font_size, room);
        }
    }

    /// Drops labels until those along the sides of `rect` stand clear of each other.
    pub(crate) fn thin_out(&mut self, rect: Rect) {
        let size = self.font_size;
        let is_slanted = self.slanted;
        thin_out(&mut self.y_ticks, rect.height, |_| 1.1 * size);
        thin_out(&mut self.x_ticks, rect.width, |label| match is_slanted {
            true => size / libm::sin(SLANT_DEGREES.to_radians()).abs(),
            false => text_width(label, size) + 0.5 * size,
        });
    }

    fn widest_label(&self, ticks: &[Tick]) -> f64 {
        ticks
            .iter()
            .filter_map(|tick| tick.label.as_ref())
            .map(|label| text_width(label, self.font_size))
            .fold(0.0, f64::max)
    }

    /// Draws a faint line across `rect` at each label of y.
    pub(crate) fn draw_grid(&self, canvas: &mut Canvas, rect: Rect) {
        let faint = Stroke::solid("#e6e6e6", 0.6);
        for tick in self.y_ticks.iter().filter(|tick| tick.label.is_some()) {
            canvas.line(rect.at(0.0, tick.share), rect.at(1.0, tick.share), faint);
        }
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas, rect: Rect) {
        let size = self.font_size;
        let mut strokes = Vec::new();
        for tick in &self.x_ticks {
            let (x, y) = rect.at(tick.share, 0.0);
            strokes.push([(x, y), (x, y + length(tick))]);
            if let Some(label) = &tick.label {
                self.draw_x_label(canvas, (x, y), label);
            }
        }
        for tick in &self.y_ticks {
            let (x, y) = rect.at(0.0, tick.share);
            strokes.push([(x, y), (x - length(tick), y)]);
            if let Some(label) = &tick.label {
                canvas.text((x - 6.0, y + 0.36 * size), size, Anchor::End, label);
            }
        }
        canvas.lines(&strokes, Stroke::AXIS);
        canvas.frame(rect, "none");
    }

    /// Draws a label below the point `(x, y)` of the axis.
    fn draw_x_label(&self, canvas: &mut Canvas, (x, y): Point, label: &str) {
        let size = self.font_size;
        if self.slanted {
            let label = fitted(label, size, MAX_SLANTED_WIDTH);
            let position = (x + 3.0, y + 13.0);
            canvas.turned_text(position, size, Anchor::End, SLANT_DEGREES, &label);
        } else {
            canvas.text((x, y + size + 5.5), size, Anchor::Middle, label);
        }
    }
}

fn length(tick: &Tick) -> f64 {
    if tick.label.is_some() { 4.0 } else { 2.0 }
}

/// Keeps every second label, or third and so on, if on an axis so long they would overlap by their `extent`.
fn thin_out(ticks: &mut [Tick], length: f64, extent: impl Fn(&str) -> f64) {
    let mut spans = Vec::new();
    for tick in ticks.iter() {
        let centre = Interval::new(tick.share * length, tick.share * length);
        spans.extend(
            tick.label
                .as_ref()
                .map(|label| centre.widened(0.5 * extent(label))),
        );
    }
    let is_clear = |&every: &usize| {
        let kept: Vec<&Interval> = spans.iter().step_by(every).collect();
        kept.windows(2).all(|pair| pair[0].high <= pair[1].low)
    };
    let every = (1..).find(is_clear).unwrap_or(1);
    let labelled = ticks.iter_mut().filter(|tick| tick.label.is_some());
    for (place, tick) in labelled.enumerate() {
        if place % every != 0 {
            tick.label = None;
        }
    }
}
