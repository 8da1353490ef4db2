//! A grid of iteration counts, with its colour bar.

use std::collections::BTreeMap;

use super::Axis;
use super::canvas::{Canvas, Point, Rect};
use super::panel::{SMALL_FONT, View};
use super::scale::Scale;

/// Five stops of van der Walt and Smith's viridis, from few iterations to many.
const STOPS: [[f64; 3]; 5] = [
    [253., 231., 37.],
    [94., 201., 98.],
    [33., 145., 140.],
    [59., 82., 139.],
    [68., 1., 84.],
];
const SHADES: u32 = 48;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tile {
    /// With its iterations.
    Converged(f64),
    Diverged,
    Unfinished,
    Absent,
}

/// Tiles by row, from the bottom. The panel's axes name the columns and the rows.
#[derive(Clone)]
pub(crate) struct Heatmap(pub Vec<Vec<Tile>>);

fn shade(share: f64) -> String {
    let along = (share.clamp(0.0, 1.0) * f64::from(SHADES)).round() / f64::from(SHADES) * 4.0;
    let (stop, rest) = ((along as usize).min(3), along - along.floor().min(3.0));
    let [r, g, b] =
        [0, 1, 2].map(|c| (STOPS[stop][c] * (1.0 - rest) + STOPS[stop + 1][c] * rest) as u8);
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// The names and the fills of the two ways to fail, which differ in pattern as well as in shade.
pub(super) fn failures(canvas: &Canvas) -> [(&'static str, String); 2] {
    ["diverged", "unfinished"].map(|name| (name, format!("url(#{}-{name})", canvas.prefix)))
}

pub(super) fn define_patterns(canvas: &mut Canvas) {
    let (prefix, tile) = (
        canvas.prefix.clone(),
        r#"width="6" height="6" patternUnits="userSpaceOnUse""#,
    );
    canvas.raw(format_args!(
        r##"<defs><pattern id="{prefix}-diverged" {tile}><rect width="6" height="6" fill="#c4c4c4"/><path d="M0 6L6 0" stroke="#777" stroke-width="0.8"/></pattern><pattern id="{prefix}-unfinished" {tile}><rect width="6" height="6" fill="#fff"/><circle cx="3" cy="3" r="0.8" fill="#777"/></pattern></defs>"##
    ));
}

impl Heatmap {
    pub(super) fn draw(&self, canvas: &mut Canvas, view: &View) {
        let count = |tile: &Tile| {
            if let Tile::Converged(count) = tile {
                Some(count.max(1.0))
            } else {
                None
            }
        };
        let axis = Axis::log("iterations");
        let scale = Scale::fit(&axis, self.0.iter().flatten().filter_map(count), 0.0);
        let [(_, diverged), (_, unfinished)] = failures(canvas);
        let fill = |tile: &Tile| match tile {
            Tile::Diverged => diverged.clone(),
            Tile::Unfinished => unfinished.clone(),
            _ => count(tile).map_or("none".to_owned(), |count| shade(scale.share(count))),
        };
        let mut by_fill: BTreeMap<String, Vec<[Point; 4]>> = BTreeMap::new();
        for (j, row) in self.0.iter().enumerate() {
            let (fills, mut left) = (row.iter().map(fill).collect::<Vec<_>>(), -0.5);
            for run in fills.chunk_by(|a, b| a == b) {
                let (right, low, high) = (left + run.len() as f64, j as f64 - 0.5, j as f64 + 0.5);
                let outline = [(left, low), (right, low), (right, high), (left, high)]
                    .map(|corner| view.place(corner));
                by_fill.entry(run[0].clone()).or_default().push(outline);
                left = right;
            }
        }
        // A hairline of the same fill closes the seams that antialiasing leaves.
        let paint = |canvas: &mut Canvas, outlines: &[[Point; 4]], fill: &str| {
            canvas.polygons(
                outlines.iter().map(|outline| &outline[..]),
                fill,
                &format!(r#"stroke="{fill}" stroke-width="0.5""#),
            );
        };
        by_fill
            .iter()
            .for_each(|(fill, outlines)| paint(canvas, outlines, fill));
        if !self.0.iter().flatten().any(|tile| count(tile).is_some()) {
            return;
        }
        let bar = Rect {
            x: view.rect.right() + 8.0,
            width: 10.0,
            ..view.rect
        };
        for k in 0..SHADES {
            let [low, high] = [k, k + 1].map(|k| f64::from(k) / f64::from(SHADES));
            paint(
                canvas,
                &[[
                    bar.at(0.0, low),
                    bar.at(1.0, low),
                    bar.at(1.0, high),
                    bar.at(0.0, high),
                ]],
                &shade(0.5 * (low + high)),
            );
        }
        canvas.frame(bar, "none");
        for (share, label) in scale.ticks(5) {
            let (x, y) = bar.at(1.0, share);
            canvas.line(
                (x, y),
                (x + if label.is_some() { 3.5 } else { 2.0 }, y),
                "#222",
                0.8,
            );
            label
                .iter()
                .for_each(|label| canvas.text((x + 5.0, y + 3.5), 9.5, "start", 0.0, label));
        }
        canvas.text(
            (bar.right() + 46.0, bar.at(0.0, 0.5).1),
            SMALL_FONT,
            "middle",
            -90.0,
            &axis.label,
        );
    }
}
