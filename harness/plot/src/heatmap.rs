//! The drawing of a grid of iteration counts, with its colour bar.

use std::collections::BTreeMap;

use crate::canvas::{Anchor, Canvas, Stroke, UPWARDS, edge};
use crate::figure::{Axis, Heatmap, Tile};
use crate::geometry::{Point, Rect};
use crate::label::SMALL_FONT;
use crate::scale::Scale;
use crate::view::View;

/// Five stops of van der Walt and Smith's viridis, from few iterations to many. Each is red, green
/// and blue.
const STOPS: [[f64; 3]; 5] = [
    [253., 231., 37.],
    [94., 201., 98.],
    [33., 145., 140.],
    [59., 82., 139.],
    [68., 1., 84.],
];

/// Colours are rounded to this many steps, so that many tiles share one path of the SVG.
const SHADES: u32 = 48;

const BAR_LABEL: &str = "iterations";

/// The two ways to fail. Their fills differ in pattern as well as in shade.
#[derive(Clone, Copy)]
pub(crate) enum Pattern {
    Diverged,
    Unfinished,
}

impl Pattern {
    pub(crate) const ALL: [Self; 2] = [Self::Diverged, Self::Unfinished];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Diverged => "diverged",
            Self::Unfinished => "unfinished",
        }
    }

    /// The `fill` attribute, which needs `define_patterns`.
    pub(crate) fn fill(self, canvas: &Canvas) -> String {
        format!("url(#{})", canvas.id(self.name()))
    }

    fn definition(self, canvas: &Canvas) -> String {
        let id = canvas.id(self.name());
        let background = match self {
            Self::Diverged => "#c4c4c4",
            Self::Unfinished => "#fff",
        };
        let motif = match self {
            Self::Diverged => r##"<path d="M0 6L6 0" stroke="#777" stroke-width="0.8"/>"##,
            Self::Unfinished => r##"<circle cx="3" cy="3" r="0.8" fill="#777"/>"##,
        };
        format!(
            "<pattern id=\"{id}\" width=\"6\" height=\"6\" patternUnits=\"userSpaceOnUse\">\
             <rect width=\"6\" height=\"6\" fill=\"{background}\"/>{motif}</pattern>"
        )
    }
}

pub(crate) fn define_patterns(canvas: &mut Canvas) {
    let definitions = Pattern::ALL.map(|pattern| pattern.definition(canvas));
    canvas.raw(format_args!("<defs>{}</defs>", definitions.concat()));
}

pub(crate) fn draw(canvas: &mut Canvas, heatmap: &Heatmap, view: &View) {
    let counts: Vec<f64> = heatmap.rows.iter().flatten().filter_map(count).collect();
    let axis = Axis::log(BAR_LABEL);
    let scale = Scale::fit(&axis, counts.iter().copied(), 0.0);
    draw_tiles(canvas, heatmap, view, &scale);
    if !counts.is_empty() {
        let bar = Rect {
            x: view.rect.right() + 8.0,
            width: 10.0,
            ..view.rect
        };
        draw_colour_bar(canvas, bar, &scale);
    }
}

/// The iterations of a tile that converged: at least 1, since the scale is logarithmic.
fn count(tile: &Tile) -> Option<f64> {
    match tile {
        Tile::Converged { iterations } => Some(iterations.max(1.0)),
        _ => None,
    }
}

fn fill(canvas: &Canvas, tile: &Tile, scale: &Scale) -> String {
    if let Some(count) = count(tile) {
        return shade(scale.share(count));
    }
    match tile {
        Tile::Diverged => Pattern::Diverged.fill(canvas),
        Tile::Unfinished => Pattern::Unfinished.fill(canvas),
        _ => "none".to_owned(),
    }
}

/// The colour at a share of the way from few iterations to many.
fn shade(share: f64) -> String {
    let segments = STOPS.len() - 1;
    let rounded = (share.clamp(0.0, 1.0) * f64::from(SHADES)).round() / f64::from(SHADES);
    let position = rounded * segments as f64;
    let segment = (position as usize).min(segments - 1);
    let along = position - segment as f64;
    let mut colour = String::from("#");
    for (from, to) in STOPS[segment].iter().zip(STOPS[segment + 1]) {
        let channel = (from * (1.0 - along) + to * along) as u8;
        colour += &format!("{channel:02x}");
    }
    colour
}

/// Neighbours in a row that have the same fill are drawn as one rectangle.
fn draw_tiles(canvas: &mut Canvas, heatmap: &Heatmap, view: &View, scale: &Scale) {
    let mut by_fill: BTreeMap<String, Vec<[Point; 4]>> = BTreeMap::new();
    for (y, row) in heatmap.rows.iter().enumerate() {
        let fills: Vec<String> = row.iter().map(|tile| fill(canvas, tile, scale)).collect();
        let bottom = y as f64 - 0.5;
        let top = y as f64 + 0.5;
        let mut left = -0.5;
        for alike in fills.chunk_by(|a, b| a == b) {
            let right = left + alike.len() as f64;
            let corners = [(left, bottom), (right, bottom), (right, top), (left, top)];
            let outline = corners.map(|corner| view.place(corner));
            by_fill.entry(alike[0].clone()).or_default().push(outline);
            left = right;
        }
    }
    for (fill, outlines) in &by_fill {
        paint(canvas, outlines, fill);
    }
}

fn draw_colour_bar(canvas: &mut Canvas, bar: Rect, scale: &Scale) {
    for k in 0..SHADES {
        let low = f64::from(k) / f64::from(SHADES);
        let high = f64::from(k + 1) / f64::from(SHADES);
        let outline = [
            bar.at(0.0, low),
            bar.at(1.0, low),
            bar.at(1.0, high),
            bar.at(0.0, high),
        ];
        paint(canvas, &[outline], &shade(0.5 * (low + high)));
    }
    canvas.frame(bar, "none");
    for tick in scale.ticks(5) {
        let (x, y) = bar.at(1.0, tick.share);
        let length = if tick.label.is_some() { 3.5 } else { 2.0 };
        canvas.line((x, y), (x + length, y), Stroke::AXIS);
        if let Some(label) = &tick.label {
            canvas.text((x + 5.0, y + 3.5), 9.5, Anchor::Start, label);
        }
    }
    let (_, middle) = bar.centre();
    let position = (bar.right() + 46.0, middle);
    canvas.turned_text(position, SMALL_FONT, Anchor::Middle, UPWARDS, BAR_LABEL);
}

/// Fills rectangles. A hairline of the same fill closes the seams that antialiasing leaves.
fn paint(canvas: &mut Canvas, outlines: &[[Point; 4]], fill: &str) {
    canvas.polygons(outlines, fill, &edge(fill, 0.5));
}
