//! A whole figure: its panels in rows, and its legend beneath them.

use dagt_equations::markup;

use crate::canvas::{Anchor, Canvas};
use crate::figure::Figure;
use crate::geometry::Rect;
use crate::label::{LINE_HEIGHT, SMALL_FONT, wrapped};
use crate::medium::{Medium, Width};
use crate::{heatmap, legend, panel};

/// A panel with names down its side has this height for each, and this much more.
const HEIGHT_OF_A_NAME: f64 = 14.0;
const HEIGHT_BESIDE_NAMES: f64 = 70.0;

/// A note names no more than this, and counts the rest.
const MAX_NAMES_LEFT_OUT: usize = 12;

/// The cells that the panels stand in.
struct Grid {
    columns: usize,
    cell_width: f64,
    cell_height: f64,
}

impl Grid {
    fn new(figure: &Figure, width: Option<Width>) -> Self {
        let panels = figure.panels.len();
        let columns = match width {
            None => figure.columns,
            Some(Width::Column) => 1,
            // A heatmap needs the room beside it for its colour bar.
            Some(Width::Page) if panels == 4 || figure.has_heatmap() => panels.clamp(1, 2),
            Some(Width::Page) => panels.clamp(1, 3),
        };
        let share_of = |paper| Medium::of(width).units_in(paper) / columns as f64;
        let (cell_width, usual_height) = match (width, columns) {
            (None, 0 | 1) => (520.0, 350.0),
            (None, 2) => (400.0, 300.0),
            (None, _) => (330.0, 280.0),
            (Some(paper), _) if panels == 1 => (share_of(paper), 230.0),
            (Some(paper), _) => (share_of(paper), 200.0),
        };
        let lists = figure.panels.iter().filter(|panel| panel.heatmap.is_none());
        let names = lists.map(|panel| panel.y.names.len()).max().unwrap_or(0);
        Self {
            columns,
            cell_width,
            cell_height: (HEIGHT_BESIDE_NAMES + HEIGHT_OF_A_NAME * names as f64).max(usual_height),
        }
    }

    fn cell(&self, index: usize) -> Rect {
        Rect {
            x: (index % self.columns) as f64 * self.cell_width,
            y: (index / self.columns) as f64 * self.cell_height,
            width: self.cell_width,
            height: self.cell_height,
        }
    }
}

pub(crate) fn svg(figure: &Figure, paper: Option<Width>) -> String {
    let mut canvas = Canvas::new(&figure.name);
    if figure.has_heatmap() {
        heatmap::define_patterns(&mut canvas);
    }
    let grid = Grid::new(figure, paper);
    let medium = Medium::of(paper);
    for (index, panel) in figure.panels.iter().enumerate() {
        let title = title(figure, index);
        panel::draw(&mut canvas, panel, grid.cell(index), &title, medium);
    }
    let width = (grid.cell_width * grid.columns as f64).round();
    let rows = figure.panels.len().div_ceil(grid.columns);
    let mut height = legend::draw(&mut canvas, figure, width, grid.cell_height * rows as f64);
    for line in wrapped(&what_is_left_out(figure), SMALL_FONT, width - 10.0) {
        height += LINE_HEIGHT;
        canvas.text((0.5 * width, height), SMALL_FONT, Anchor::Middle, &line);
    }
    height += 6.0;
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

/// A panel's title, after its letter if the figure has several.
fn title(figure: &Figure, index: usize) -> String {
    let title = &figure.panels[index].title;
    if figure.panels.len() == 1 {
        return title.clone();
    }
    format!("{} {title}", letter(index))
}

fn letter(index: usize) -> String {
    format!("({})", char::from(b'a' + (index % 26) as u8))
}

/// This is in the drawing, since a figure goes into a paper without its caption.
fn what_is_left_out(figure: &Figure) -> String {
    let panels = &figure.panels;
    let mut sentences = Vec::new();
    for (index, panel) in panels.iter().enumerate() {
        let is_alike = |&other: &usize| panels[other].left_out == panel.left_out;
        let alike: Vec<usize> = (0..panels.len()).filter(is_alike).collect();
        if panel.left_out.is_empty() || alike[0] != index {
            continue;
        }
        let letters: Vec<String> = alike.iter().copied().map(letter).collect();
        let place = match alike.len() == panels.len() {
            true => String::new(),
            false => format!(" in {}", letters.join(", ")),
        };
        let (named, rest) = panel
            .left_out
            .split_at(panel.left_out.len().min(MAX_NAMES_LEFT_OUT));
        let more = match rest.len() {
            0 => String::new(),
            count => format!("; and {count} more"),
        };
        sentences.push(format!("Not shown{place}: {}{more}.", named.join("; ")));
    }
    sentences.join(" ")
}
