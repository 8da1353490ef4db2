//! SVG's primitives. All text passes through here, and is escaped.

use std::f64::consts::TAU;
use std::fmt::{self, Write};

use dagt_equations::markup;

use crate::geometry::{Point, Rect};
use crate::label::spans;
use crate::series::Mark;

/// How a line is drawn.
#[derive(Clone, Copy)]
pub(crate) struct Stroke {
    pub colour: &'static str,
    pub width: f64,
    /// SVG's `stroke-dasharray`.
    pub dash: &'static str,
}

impl Stroke {
    /// For frames and ticks.
    pub(crate) const AXIS: Self = Self::solid("#222", 0.8);

    pub(crate) const fn solid(colour: &'static str, width: f64) -> Self {
        Self {
            colour,
            width,
            dash: "none",
        }
    }
}

/// Which part of a text stands at its position.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Middle => "middle",
            Self::End => "end",
        }
    }
}

/// The turn, in degrees, of text that reads from the bottom up.
pub(crate) const UPWARDS: f64 = -90.0;

pub(crate) struct Canvas {
    svg: String,
    /// Ids begin with this, so that several figures can stand in one page.
    id_prefix: String,
    clip_count: usize,
}

impl Canvas {
    pub(crate) fn new(figure_name: &str) -> Self {
        Self {
            svg: String::new(),
            id_prefix: markup(figure_name),
            clip_count: 0,
        }
    }

    /// The elements that have been drawn.
    pub(crate) fn finish(self) -> String {
        self.svg
    }

    /// An id for an element, which no other figure has.
    pub(crate) fn id(&self, name: impl fmt::Display) -> String {
        format!("{}-{name}", self.id_prefix)
    }

    /// Adds SVG as it is, without escaping it.
    pub(crate) fn raw(&mut self, element: fmt::Arguments) {
        let _ = writeln!(self.svg, "{element}");
    }

    pub(crate) fn lines(&mut self, lines: &[impl AsRef<[Point]>], stroke: Stroke) {
        let Stroke {
            colour,
            width,
            dash,
        } = stroke;
        let data = path_data(lines, "");
        if !data.is_empty() {
            self.raw(format_args!(
                "<path d=\"{data}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" \
                 stroke-dasharray=\"{dash}\" stroke-linejoin=\"round\"/>"
            ));
        }
    }

    pub(crate) fn line(&mut self, from: Point, to: Point, stroke: Stroke) {
        self.lines(&[[from, to]], stroke);
    }

    /// `attributes` are further ones of the SVG element.
    pub(crate) fn polygons(
        &mut self,
        outlines: &[impl AsRef<[Point]>],
        fill: &str,
        attributes: &str,
    ) {
        let data = path_data(outlines, "Z");
        if !data.is_empty() {
            self.raw(format_args!(
                r#"<path d="{data}" fill="{fill}" {attributes}/>"#
            ));
        }
    }

    pub(crate) fn rectangle(&mut self, rect: Rect, fill: &str, attributes: &str) {
        self.polygons(&[rect.corners()], fill, attributes);
    }

    /// A rectangle with the outline of an axis.
    pub(crate) fn frame(&mut self, rect: Rect, fill: &str) {
        self.rectangle(rect, fill, &edge(Stroke::AXIS.colour, Stroke::AXIS.width));
    }

    pub(crate) fn text(&mut self, position: Point, size: f64, anchor: Anchor, label: &str) {
        self.turned_text(position, size, anchor, 0.0, label);
    }

    /// Text that is turned clockwise about its position.
    pub(crate) fn turned_text(
        &mut self,
        (x, y): Point,
        size: f64,
        anchor: Anchor,
        degrees: f64,
        label: &str,
    ) {
        let mut inner = String::new();
        let mut offset = 0.0;
        for span in spans(label) {
            let _ = write!(
                inner,
                r#"<tspan dy="{:.2}" font-size="{:.1}">{}</tspan>"#,
                (span.offset - offset) * size,
                size * span.relative_size(),
                markup(span.text)
            );
            offset = span.offset;
        }
        if !inner.is_empty() {
            self.raw(format_args!(
                "<text transform=\"translate({x:.2} {y:.2}) rotate({degrees})\" \
                 text-anchor=\"{}\">{inner}</text>",
                anchor.name()
            ));
        }
    }

    pub(crate) fn marks(&mut self, centres: &[Point], mark: Mark, colour: &str, radius: f64) {
        let shape = Shape::of(mark);
        let outlines: Vec<_> = centres
            .iter()
            .map(|&centre| shape.outline(centre, radius))
            .collect();
        let attributes = if mark == Mark::Star {
            edge("#fff", 0.9)
        } else {
            String::new()
        };
        self.polygons(&outlines, colour, &attributes);
    }

    /// Draws only within `rect`.
    pub(crate) fn clipped(&mut self, rect: Rect, draw: impl FnOnce(&mut Self)) {
        self.clip_count += 1;
        let id = self.id(self.clip_count);
        let data = path_data(&[rect.corners()], "Z");
        self.raw(format_args!(
            r#"<clipPath id="{id}"><path d="{data}"/></clipPath><g clip-path="url(#{id})">"#
        ));
        draw(self);
        self.raw(format_args!("</g>"));
    }
}

/// The attributes that give a polygon an outline.
pub(crate) fn edge(colour: &str, width: f64) -> String {
    format!(r#"stroke="{colour}" stroke-width="{width}""#)
}

/// The `d` attribute of some polylines, with `ending` after each.
fn path_data(lines: &[impl AsRef<[Point]>], ending: &str) -> String {
    let mut data = String::new();
    for line in lines
        .iter()
        .map(AsRef::as_ref)
        .filter(|line| line.len() > 1)
    {
        for (k, (x, y)) in line.iter().enumerate() {
            let command = if k == 0 { 'M' } else { 'L' };
            let _ = write!(data, "{command}{x:.2} {y:.2}");
        }
        data.push_str(ending);
    }
    data
}

/// The polygon of a mark. Its corners are at equal angles around its centre.
#[derive(Clone, Copy)]
struct Shape {
    corners: u32,
    /// Where the first corner is, in turns clockwise from the top.
    turn: f64,
    /// How far out every second corner is, relative to the others.
    dent: f64,
    /// How far out the others are, relative to the mark's radius.
    size: f64,
}

impl Shape {
    const CIRCLE: Self = Self::regular(14, 1.0);
    const SQUARE: Self = Self::regular(4, 1.25).turned(0.125);
    const TRIANGLE: Self = Self::regular(3, 1.35);
    const DIAMOND: Self = Self::regular(4, 1.3);
    const CROSS: Self = Self::regular(8, 1.6).turned(0.125).dented(0.22);
    const STAR: Self = Self::regular(10, 2.4).dented(0.45);

    const BY_STYLE: [Self; 5] = [
        Self::CIRCLE,
        Self::SQUARE,
        Self::TRIANGLE,
        Self::DIAMOND,
        Self::TRIANGLE.turned(0.5),
    ];

    const fn regular(corners: u32, size: f64) -> Self {
        Self {
            corners,
            turn: 0.0,
            dent: 1.0,
            size,
        }
    }

    const fn turned(self, turn: f64) -> Self {
        Self { turn, ..self }
    }

    const fn dented(self, dent: f64) -> Self {
        Self { dent, ..self }
    }

    fn of(mark: Mark) -> Self {
        match mark {
            Mark::Shape(style) => Self::BY_STYLE[style % Self::BY_STYLE.len()],
            Mark::Cross => Self::CROSS,
            Mark::Star => Self::STAR,
        }
    }

    fn outline(self, (x, y): Point, radius: f64) -> Vec<Point> {
        let corner = |k: u32| {
            let angle = TAU * (self.turn + f64::from(k) / f64::from(self.corners));
            let dent = if k % 2 == 1 { self.dent } else { 1.0 };
            let reach = radius * self.size * dent;
            (x + reach * libm::sin(angle), y - reach * libm::cos(angle))
        };
        (0..self.corners).map(corner).collect()
    }
}
