//! The legend, in centred rows beneath the panels.

use crate::canvas::{Anchor, Canvas};
use crate::figure::Figure;
use crate::geometry::{Point, Rect};
use crate::heatmap::Pattern;
use crate::label::{SMALL_FONT, fitted, text_width};
use crate::series::{Mark, Series};
use crate::view::{MARK_RADIUS, stroke_of};

const SWATCH_WIDTH: f64 = 26.0;
const ROW_HEIGHT: f64 = 17.0;

/// The sample that stands before a label.
enum Swatch<'a> {
    Series(&'a Series),
    Pattern(Pattern),
}

struct LegendItem<'a> {
    swatch: Swatch<'a>,
    label: String,
    /// Of the swatch, the label and the space around them.
    width: f64,
}

impl<'a> LegendItem<'a> {
    fn new(swatch: Swatch<'a>, label: &str, figure_width: f64) -> Self {
        let label = fitted(label, SMALL_FONT, figure_width - 80.0);
        let width = SWATCH_WIDTH + 22.0 + text_width(&label, SMALL_FONT);
        Self {
            swatch,
            label,
            width,
        }
    }

    /// `(x, y)` is the middle of its left edge.
    fn draw(&self, canvas: &mut Canvas, (x, y): Point) {
        let patch = Rect {
            x: x + 4.0,
            y: y - 5.0,
            width: SWATCH_WIDTH - 8.0,
            height: 10.0,
        };
        match self.swatch {
            Swatch::Pattern(pattern) => canvas.frame(patch, &pattern.fill(canvas)),
            Swatch::Series(series) => {
                if let Some(stroke) = stroke_of(series) {
                    canvas.line((x, y), (x + SWATCH_WIDTH, y), stroke);
                }
                if let Some(mark) = series.mark {
                    let centre = (x + 0.5 * SWATCH_WIDTH, y);
                    canvas.marks(&[centre], mark, series.colour, MARK_RADIUS);
                }
                if series.dash.is_none() && series.mark.is_none() {
                    canvas.rectangle(patch, series.colour, r#"fill-opacity="0.25""#);
                }
            }
        }
        let position = (x + SWATCH_WIDTH + 5.0, y + 3.8);
        canvas.text(position, SMALL_FONT, Anchor::Start, &self.label);
    }
}

/// Draws the legend of a figure that is `width` wide, from `top` down. Returns where it ends.
pub(crate) fn draw(canvas: &mut Canvas, figure: &Figure, width: f64, mut top: f64) -> f64 {
    let entries = entries(figure, width);
    let mut remaining = &entries[..];
    while !remaining.is_empty() {
        let (row, rest) = remaining.split_at(how_many_fit(remaining, width - 10.0));
        let mut x = 0.5 * (width - total_width(row)) + 8.0;
        for entry in row {
            entry.draw(canvas, (x, top + 0.5 * ROW_HEIGHT));
            x += entry.width;
        }
        remaining = rest;
        top += ROW_HEIGHT;
    }
    top
}

/// One entry for each label, in order of first appearance, but with the failures last.
fn entries(figure: &Figure, width: f64) -> Vec<LegendItem<'_>> {
    let mut listed: Vec<&Series> = Vec::new();
    for series in figure.panels.iter().flat_map(|panel| &panel.series) {
        let is_new = listed.iter().all(|other| other.label != series.label);
        if is_new && !series.is_empty() && !series.label.is_empty() {
            listed.push(series);
        }
    }
    listed.sort_by_key(|series| series.mark == Some(Mark::Cross));
    let mut entries: Vec<LegendItem> = listed
        .into_iter()
        .map(|series| LegendItem::new(Swatch::Series(series), &series.label, width))
        .collect();
    if figure.has_heatmap() {
        for pattern in Pattern::ALL {
            let swatch = Swatch::Pattern(pattern);
            entries.push(LegendItem::new(swatch, pattern.name(), width));
        }
    }
    entries
}

/// How many of the first entries fit into a row, which always takes one.
fn how_many_fit(entries: &[LegendItem], room: f64) -> usize {
    let mut count = 1;
    while count < entries.len() && total_width(&entries[..=count]) <= room {
        count += 1;
    }
    count
}

fn total_width(entries: &[LegendItem]) -> f64 {
    entries.iter().map(|entry| entry.width).sum()
}
