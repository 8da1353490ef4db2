//! A whole figure: its panels in rows, and its legend beneath them.

use dagt_equations::markup;

use crate::canvas::Canvas;
use crate::figure::Figure;
use crate::geometry::Rect;
use crate::{heatmap, legend, panel};

pub(crate) fn svg(figure: &Figure) -> String {
    let mut canvas = Canvas::new(&figure.name);
    if figure.has_heatmap() {
        heatmap::define_patterns(&mut canvas);
    }
    let (cell_width, cell_height) = cell_size(figure.columns);
    for (index, panel) in figure.panels.iter().enumerate() {
        let cell = Rect {
            x: (index % figure.columns) as f64 * cell_width,
            y: (index / figure.columns) as f64 * cell_height,
            width: cell_width,
            height: cell_height,
        };
        panel::draw(&mut canvas, panel, cell, &title(figure, index));
    }
    let width = cell_width * figure.columns as f64;
    let rows = figure.panels.len().div_ceil(figure.columns);
    let height = legend::draw(&mut canvas, figure, width, cell_height * rows as f64) + 6.0;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" role=\"img\" \
         font-family=\"DejaVu Sans, Verdana, sans-serif\" fill=\"#111\">\n\
         <title>{}</title>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
         {}</svg>\n",
        markup(&figure.caption),
        canvas.finish()
    )
}

/// The width and the height that each panel gets.
fn cell_size(columns: usize) -> (f64, f64) {
    match columns {
        0 | 1 => (520.0, 350.0),
        2 => (400.0, 300.0),
        _ => (330.0, 280.0),
    }
}

/// A panel's title, after its letter if the figure has several.
fn title(figure: &Figure, index: usize) -> String {
    let title = &figure.panels[index].title;
    if figure.panels.len() == 1 {
        return title.clone();
    }
    let letter = char::from(b'a' + (index % 26) as u8);
    format!("({letter}) {title}")
}
