//! A whole figure: its panels in rows, and its legend beneath them.

use super::canvas::{Canvas, Rect, fitted, text_width};
use super::panel::{self, SMALL_FONT};
use super::{Figure, Mark, Series, heatmap};
use crate::text::markup;

const SWATCH: f64 = 26.0;
const LEGEND_ROW: f64 = 17.0;

enum Swatch<'a> {
    Series(&'a Series),
    Fill(String),
}

impl Figure {
    pub(crate) fn svg(&self) -> String {
        let (width, height) =
            [(520.0, 350.0), (400.0, 300.0), (330.0, 280.0)][self.columns.clamp(1, 3) - 1];
        let mut canvas = Canvas {
            svg: String::new(),
            prefix: markup(&self.name),
            clips: 0,
        };
        let mut entries: Vec<(&str, Swatch)> = Vec::new();
        for series in self.panels.iter().flat_map(|panel| &panel.series) {
            let empty = series.points.is_empty() && series.band.is_empty();
            if !empty
                && !series.label.is_empty()
                && entries.iter().all(|(label, _)| *label != series.label)
            {
                entries.push((&series.label, Swatch::Series(series)));
            }
        }
        entries.sort_by_key(|(_, swatch)| matches!(swatch, Swatch::Series(series) if series.mark == Some(Mark::Cross)));
        if self.panels.iter().any(|panel| panel.heatmap.is_some()) {
            heatmap::define_patterns(&mut canvas);
            entries
                .extend(heatmap::failures(&canvas).map(|(name, fill)| (name, Swatch::Fill(fill))));
        }
        for (k, panel) in self.panels.iter().enumerate() {
            let cell = Rect {
                x: (k % self.columns) as f64 * width,
                y: (k / self.columns) as f64 * height,
                width,
                height,
            };
            let letter = if self.panels.len() > 1 {
                format!("({}) ", char::from(b'a' + (k % 26) as u8))
            } else {
                String::new()
            };
            panel::draw(&mut canvas, panel, cell, &(letter + &panel.title));
        }
        let width = width * self.columns as f64;
        let top = height * self.panels.len().div_ceil(self.columns) as f64;
        let height = draw_legend(&mut canvas, &entries, width, top) + 6.0;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             role=\"img\" font-family=\"DejaVu Sans, Verdana, sans-serif\" fill=\"#111\">\n<title>{}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
            markup(&self.caption),
            canvas.svg
        )
    }
}

/// Centred rows of entries. Returns where they end.
fn draw_legend(canvas: &mut Canvas, entries: &[(&str, Swatch)], width: f64, mut top: f64) -> f64 {
    let labels: Vec<String> = entries
        .iter()
        .map(|(label, _)| fitted(label, SMALL_FONT, width - 80.0))
        .collect();
    let widths: Vec<f64> = labels
        .iter()
        .map(|label| SWATCH + 22.0 + text_width(label, SMALL_FONT))
        .collect();
    let mut first = 0;
    while first < entries.len() {
        let used = |end: usize| widths[first..end].iter().sum::<f64>();
        let end = (first + 2..=entries.len())
            .take_while(|&end| used(end) <= width - 10.0)
            .last()
            .unwrap_or(first + 1);
        let (mut x, y) = (0.5 * (width - used(end)) + 8.0, top + 0.5 * LEGEND_ROW);
        for k in first..end {
            let patch = Rect {
                x: x + 4.0,
                y: y - 5.0,
                width: SWATCH - 8.0,
                height: 10.0,
            };
            match &entries[k].1 {
                Swatch::Fill(fill) => canvas.frame(patch, fill),
                Swatch::Series(series) => {
                    series.dash.iter().for_each(|dash| {
                        canvas.lines(
                            [&[(x, y), (x + SWATCH, y)][..]],
                            series.colour,
                            series.width,
                            dash,
                        )
                    });
                    series.mark.iter().for_each(|&mark| {
                        canvas.marks(&[(x + 0.5 * SWATCH, y)], mark, series.colour, 3.0)
                    });
                    if series.dash.is_none() && series.mark.is_none() {
                        canvas.polygons(
                            [&patch.corners()[..]],
                            series.colour,
                            r#"fill-opacity="0.25""#,
                        );
                    }
                }
            }
            canvas.text(
                (x + SWATCH + 5.0, y + 3.8),
                SMALL_FONT,
                "start",
                0.0,
                &labels[k],
            );
            x += widths[k];
        }
        (first, top) = (end, top + LEGEND_ROW);
    }
    top
}
