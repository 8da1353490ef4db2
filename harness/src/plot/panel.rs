//! One panel: its axes, its series and its inset.

use super::canvas::{Canvas, Point, Rect, fitted, text_width};
use super::scale::{Scale, Tick};
use super::{Axis, GREY, Panel, Series};

pub(super) const FONT: f64 = 12.0;
pub(super) const SMALL_FONT: f64 = 10.5;

/// A rectangle of the page, and the data that it shows.
pub(super) struct View<'a> {
    pub rect: Rect,
    pub x: Scale<'a>,
    pub y: Scale<'a>,
}

impl View<'_> {
    pub(super) fn place(&self, (x, y): Point) -> Point {
        self.rect.at(self.x.share(x), self.y.share(y))
    }
}

fn extent(series: &[Series]) -> impl Iterator<Item = Point> + Clone + '_ {
    let bands = series
        .iter()
        .flat_map(|series| &series.band)
        .flat_map(|&(x, low, high)| [(x, low), (x, high)]);
    series
        .iter()
        .flat_map(|series| &series.points)
        .copied()
        .chain(bands)
}

fn widest(ticks: &[Tick], size: f64) -> f64 {
    ticks
        .iter()
        .filter_map(|(_, label)| label.as_ref())
        .map(|label| text_width(label, size))
        .fold(0.0, f64::max)
}

/// Draws `panel` in `cell`, under `title`.
pub(super) fn draw(canvas: &mut Canvas, panel: &Panel, cell: Rect, title: &str) {
    let points = extent(&panel.series);
    let has_marks = panel.series.iter().any(|series| series.mark.is_some());
    let x = Scale::fit(
        &panel.x,
        points.clone().map(|p| p.0),
        if has_marks { 0.04 } else { 0.0 },
    );
    let y = Scale::fit(&panel.y, points.map(|p| p.1), 0.04);
    let (x_ticks, y_ticks) = (x.ticks(6), y.ticks(7));
    let left = if panel.bare {
        10.0
    } else {
        32.0 + widest(&y_ticks, SMALL_FONT).max(30.0)
    };
    let right = if panel.heatmap.is_some() { 72.0 } else { 24.0 };
    let labels = x_ticks.iter().filter(|(_, label)| label.is_some()).count() as f64;
    let slanted = (widest(&x_ticks, SMALL_FONT) + 4.0) * labels > cell.width - left - right;
    let below = if panel.bare {
        8.0
    } else {
        44.0 + if slanted {
            0.5 * widest(&x_ticks, SMALL_FONT).min(90.0)
        } else {
            0.0
        }
    };
    let mut rect = Rect {
        x: cell.x + left,
        y: cell.y + 26.0,
        width: cell.width - left - right,
        height: cell.height - 26.0 - below,
    };
    let size = (FONT * (cell.width - 20.0) / text_width(title, FONT)).clamp(9.0, FONT);
    let title = fitted(title, size, cell.width - 19.0);
    let middle = rect
        .at(0.5, 0.0)
        .0
        .min(cell.right() - 0.5 * text_width(&title, size) - 8.0);
    canvas.text((middle, cell.y + 17.0), size, "middle", 0.0, &title);
    if panel.bare {
        rect = Rect {
            x: rect.at(0.5, 0.0).0 - 0.5 * rect.height,
            width: rect.height,
            ..rect
        };
    }
    let view = View { rect, x, y };
    if let Some(heatmap) = &panel.heatmap {
        heatmap.draw(canvas, &view);
    } else if !panel.bare {
        for (share, _) in y_ticks.iter().filter(|(_, label)| label.is_some()) {
            canvas.line(rect.at(0.0, *share), rect.at(1.0, *share), "#e6e6e6", 0.6);
        }
    }
    draw_series(canvas, &view, &panel.series);
    if panel.bare {
        return;
    }
    draw_axes(canvas, rect, [&x_ticks, &y_ticks], SMALL_FONT, slanted);
    canvas.text(
        (rect.at(0.5, 0.0).0, cell.bottom() - 10.0),
        FONT,
        "middle",
        0.0,
        &fitted(&panel.x.label, FONT, rect.width),
    );
    canvas.text(
        (cell.x + 17.0, rect.at(0.0, 0.5).1),
        FONT,
        "middle",
        -90.0,
        &fitted(&panel.y.label, FONT, cell.height - 20.0),
    );
    if panel.heatmap.is_none() && !extent(&panel.series).any(|point| is_placed(&view.place(point)))
    {
        canvas.text(
            rect.at(0.5, 0.5),
            SMALL_FONT,
            "middle",
            0.0,
            "no value that these axes can show",
        );
    }
    if let Some(range) = panel.inset {
        draw_inset(canvas, panel, &view, range);
    }
}

fn is_placed(point: &Point) -> bool {
    point.0.is_finite() && point.1.is_finite()
}

fn draw_axes(
    canvas: &mut Canvas,
    rect: Rect,
    [x_ticks, y_ticks]: [&[Tick]; 2],
    size: f64,
    slanted: bool,
) {
    let mut strokes = Vec::new();
    for (share, label) in x_ticks {
        let (x, y) = rect.at(*share, 0.0);
        strokes.push([(x, y), (x, y + if label.is_some() { 4.0 } else { 2.0 })]);
        match label {
            Some(label) if slanted => canvas.text(
                (x + 3.0, y + 13.0),
                size,
                "end",
                -32.0,
                &fitted(label, size, 90.0),
            ),
            Some(label) => canvas.text((x, y + size + 5.5), size, "middle", 0.0, label),
            None => {}
        }
    }
    for (share, label) in y_ticks {
        let (x, y) = rect.at(0.0, *share);
        strokes.push([(x, y), (x - if label.is_some() { 4.0 } else { 2.0 }, y)]);
        label
            .iter()
            .for_each(|label| canvas.text((x - 6.0, y + 0.36 * size), size, "end", 0.0, label));
    }
    canvas.lines(
        strokes.iter().map(|stroke| &stroke[..]),
        "#222",
        0.8,
        "none",
    );
    canvas.frame(rect, "none");
}

fn draw_series(canvas: &mut Canvas, view: &View, all: &[Series]) {
    canvas.clipped(view.rect, |canvas| {
        for series in all {
            let edges = series
                .band
                .iter()
                .map(|&(x, low, high)| [view.place((x, low)), view.place((x, high))]);
            let edges: Vec<_> = edges.filter(|edge| edge.iter().all(is_placed)).collect();
            if series.mark.is_some() && series.dash.is_none() {
                canvas.lines(
                    edges.iter().map(|edge| &edge[..]),
                    series.colour,
                    1.1,
                    "none",
                );
            } else {
                let outline: Vec<_> = edges
                    .iter()
                    .map(|edge| edge[0])
                    .chain(edges.iter().rev().map(|edge| edge[1]))
                    .collect();
                canvas.polygons([&outline[..]], series.colour, r#"fill-opacity="0.2""#);
            }
        }
        for series in all {
            let mut placed: Vec<Point> = series
                .points
                .iter()
                .map(|&point| view.place(point))
                .collect();
            if let Some(dash) = series.dash {
                let pieces: Vec<_> = placed
                    .split(|point| !is_placed(point))
                    .map(thinned)
                    .collect();
                canvas.lines(
                    pieces.iter().map(Vec::as_slice),
                    series.colour,
                    series.width,
                    dash,
                );
            }
            if let Some(mark) = series.mark {
                let mut seen = std::collections::HashSet::new();
                placed.retain(|point| {
                    is_placed(point) && seen.insert((point.0 as i32 / 2, point.1 as i32 / 2))
                });
                canvas.marks(
                    &placed,
                    mark,
                    series.colour,
                    if placed.len() > 30 { 2.0 } else { 3.0 },
                );
            }
        }
    });
}

/// Of consecutive points within half a unit of width, keeps the first, the extremes and the last.
fn thinned(line: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for run in line.chunk_by(|a, b| (2.0 * a.0).floor() == (2.0 * b.0).floor()) {
        let by_height = |a: &usize, b: &usize| run[*a].1.total_cmp(&run[*b].1);
        let mut chosen: Vec<usize> = [
            Some(0),
            (0..run.len()).min_by(by_height),
            (0..run.len()).max_by(by_height),
            Some(run.len() - 1),
        ]
        .into_iter()
        .flatten()
        .collect();
        chosen.sort_unstable();
        chosen.dedup();
        kept.extend(chosen.into_iter().map(|k| run[k]));
    }
    kept
}

/// The inset takes the corner that has the least data.
fn draw_inset(canvas: &mut Canvas, panel: &Panel, main: &View, (from, to): (f64, f64)) {
    let near = |series: &Series| Series {
        points: series
            .points
            .iter()
            .copied()
            .filter(|p| (from..=to).contains(&p.0))
            .collect(),
        ..series.clone()
    };
    let mut parts: Vec<Series> = panel.series.iter().map(near).collect();
    // A curve that is far from the rest is left out, or they would merge again.
    let middle = |series: &Series| {
        series
            .points
            .first()
            .map_or(f64::NAN, |point| main.place(*point).1)
    };
    let heights: Vec<f64> = parts.iter().map(middle).collect();
    parts.retain(|part| {
        heights
            .iter()
            .filter(|height| (*height - middle(part)).abs() < 0.04 * main.rect.height)
            .count()
            > 1
    });
    let (x_axis, y_axis) = (
        Axis::linear("").within(from, to),
        Axis {
            range: None,
            ..panel.y.clone()
        },
    );
    let (x, y) = (
        Scale::fit(&x_axis, [].into_iter(), 0.0),
        Scale::fit(&y_axis, extent(&parts).map(|p| p.1), 0.05),
    );
    let (x_ticks, y_ticks) = (
        x.ticks(if to - from < 3.0 {
            (to - from) as usize
        } else {
            3
        }),
        y.ticks(4),
    );
    let (outer, gutter) = (main.rect, widest(&y_ticks, 8.5) + 12.0);
    let (width, height) = (0.3 * outer.width, 0.32 * outer.height);
    let (lefts, tops) = (
        [outer.right() - width - 12.0, outer.x + gutter],
        [outer.y + 7.0, outer.bottom() - height - 20.0],
    );
    let corners = [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(i, j)| Rect {
        x: lefts[i],
        y: tops[j],
        width,
        height,
    });
    let backdrop = |rect: Rect| Rect {
        x: rect.x - gutter + 3.0,
        y: rect.y - 4.0,
        width: width + gutter + 6.0,
        height: height + 21.0,
    };
    let covered = |rect: &Rect| {
        let area = backdrop(*rect);
        extent(&panel.series)
            .map(|point| main.place(point))
            .filter(|p| {
                (area.x..area.right()).contains(&p.0) && (area.y..area.bottom()).contains(&p.1)
            })
            .count()
    };
    let Some(rect) = corners.into_iter().min_by_key(covered) else {
        return;
    };
    if covered(&rect) == 0 {
        canvas.polygons([&backdrop(rect).corners()[..]], "#fff", "");
    }
    canvas.frame(rect, "#fff");
    draw_series(canvas, &View { rect, x, y }, &panel.series);
    draw_axes(canvas, rect, [&x_ticks, &y_ticks], 8.5, false);

    let places: Vec<Point> = extent(&parts)
        .map(|point| main.place(point))
        .filter(is_placed)
        .collect();
    let span = |of: fn(&Point) -> f64| {
        places
            .iter()
            .map(of)
            .fold((f64::MAX, f64::MIN), |(low, high), v| {
                (low.min(v - 2.5), high.max(v + 2.5))
            })
    };
    let ((left, right), (top, bottom)) = (span(|p| p.0), span(|p| p.1));
    if !places.is_empty() {
        let outline = Rect {
            x: left,
            y: top,
            width: right - left,
            height: bottom - top,
        };
        canvas.polygons(
            [&outline.corners()[..]],
            "none",
            &format!(r#"stroke="{GREY}" stroke-width="0.8""#),
        );
    }
}
