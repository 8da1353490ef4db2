//! SVG's primitives. All text passes through here, and is escaped.

use std::fmt::Write;
use std::sync::LazyLock;

use super::Mark;
use crate::text::markup;

pub(super) type Point = (f64, f64);

/// Private-use characters that begin a subscript, begin a superscript, and end either.
const SHIFTS: [char; 3] = ['\u{e000}', '\u{e001}', '\u{e002}'];
const SCRIPT_SIZE: f64 = 0.72;

/// Reads `_{..}` and `^{..}` in one of our own labels. Users' text never comes this way.
pub(crate) fn math(label: &str) -> String {
    let [down, up, back] = SHIFTS.map(String::from);
    label
        .replace("_{", &down)
        .replace("^{", &up)
        .replace('}', &back)
}

/// The pieces of a label, each with its offset below the baseline in ems.
fn spans(label: &str) -> impl Iterator<Item = (&str, f64)> {
    let offsets = label.matches(SHIFTS).map(|shift| {
        [0.22, -0.4, 0.0][SHIFTS
            .iter()
            .position(|&c| shift.starts_with(c))
            .unwrap_or(2)]
    });
    label
        .split(SHIFTS)
        .zip([0.0].into_iter().chain(offsets))
        .filter(|(text, _)| !text.is_empty())
}

pub(super) fn text_width(label: &str, size: f64) -> f64 {
    static FACE: LazyLock<Option<ttf_parser::Face>> =
        LazyLock::new(|| ttf_parser::Face::parse(dejavu::sans::regular(), 0).ok());
    let advance = |c: char| {
        let known = FACE.as_ref().and_then(|face| {
            Some(
                f64::from(face.glyph_hor_advance(face.glyph_index(c)?)?)
                    / f64::from(face.units_per_em()),
            )
        });
        known.unwrap_or(1.0)
    };
    let width = |(text, offset): (&str, f64)| {
        text.chars().map(advance).sum::<f64>() * if offset == 0.0 { 1.0 } else { SCRIPT_SIZE }
    };
    size * spans(label).map(width).sum::<f64>()
}

/// `label`, with its middle cut out if it would be wider than `room`.
pub(super) fn fitted(label: &str, size: f64, room: f64) -> String {
    let characters: Vec<char> = label.chars().collect();
    let cut = |keep: usize| {
        characters[..keep]
            .iter()
            .chain(&['…'])
            .chain(&characters[characters.len() - keep..])
            .collect()
    };
    let shorter = (1..(characters.len() / 2).min(200)).rev().map(cut);
    [label.to_owned()]
        .into_iter()
        .chain(shorter)
        .find(|text| text_width(text, size) <= room)
        .unwrap_or_default()
}

#[derive(Clone, Copy)]
pub(super) struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub(super) fn right(self) -> f64 {
        self.x + self.width
    }

    pub(super) fn bottom(self) -> f64 {
        self.y + self.height
    }

    /// The point at these shares of the width and the height, from the lower left.
    pub(super) fn at(self, across: f64, up: f64) -> Point {
        (
            self.x + across * self.width,
            self.bottom() - up * self.height,
        )
    }

    pub(super) fn corners(self) -> [Point; 4] {
        [
            self.at(0.0, 0.0),
            self.at(1.0, 0.0),
            self.at(1.0, 1.0),
            self.at(0.0, 1.0),
        ]
    }
}

pub(super) struct Canvas {
    pub svg: String,
    /// Ids begin with this, so that several figures can stand in one page.
    pub prefix: String,
    pub clips: usize,
}

/// The `d` attribute of some polylines.
fn path_data<'a>(lines: impl IntoIterator<Item = &'a [Point]>, close: &str) -> String {
    let mut data = String::new();
    for line in lines.into_iter().filter(|line| line.len() > 1) {
        for (k, (x, y)) in line.iter().enumerate() {
            let _ = write!(data, "{}{x:.2} {y:.2}", if k == 0 { 'M' } else { 'L' });
        }
        data.push_str(close);
    }
    data
}

impl Canvas {
    pub(super) fn raw(&mut self, element: std::fmt::Arguments) {
        let _ = writeln!(self.svg, "{element}");
    }

    pub(super) fn lines<'a>(
        &mut self,
        lines: impl IntoIterator<Item = &'a [Point]>,
        colour: &str,
        width: f64,
        dash: &str,
    ) {
        let data = path_data(lines, "");
        if !data.is_empty() {
            self.raw(format_args!(r#"<path d="{data}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dash}" stroke-linejoin="round"/>"#));
        }
    }

    pub(super) fn line(&mut self, from: Point, to: Point, colour: &str, width: f64) {
        self.lines([&[from, to][..]], colour, width, "none");
    }

    /// `extra` holds further attributes.
    pub(super) fn polygons<'a>(
        &mut self,
        outlines: impl IntoIterator<Item = &'a [Point]>,
        fill: &str,
        extra: &str,
    ) {
        let data = path_data(outlines, "Z");
        if !data.is_empty() {
            self.raw(format_args!(r#"<path d="{data}" fill="{fill}" {extra}/>"#));
        }
    }

    pub(super) fn frame(&mut self, rect: Rect, fill: &str) {
        self.polygons(
            [&rect.corners()[..]],
            fill,
            r##"stroke="#222" stroke-width="0.8""##,
        );
    }

    /// `anchor` is `start`, `middle` or `end`, and `turn` is in degrees.
    pub(super) fn text(&mut self, (x, y): Point, size: f64, anchor: &str, turn: f64, label: &str) {
        let (mut inner, mut level) = (String::new(), 0.0);
        for (text, offset) in spans(label) {
            let own = if offset == 0.0 {
                size
            } else {
                size * SCRIPT_SIZE
            };
            let _ = write!(
                inner,
                r#"<tspan dy="{:.2}" font-size="{own:.1}">{}</tspan>"#,
                (offset - level) * size,
                markup(text)
            );
            level = offset;
        }
        if !inner.is_empty() {
            self.raw(format_args!(r#"<text transform="translate({x:.2} {y:.2}) rotate({turn})" text-anchor="{anchor}">{inner}</text>"#));
        }
    }

    pub(super) fn marks(&mut self, centres: &[Point], mark: Mark, colour: &str, radius: f64) {
        let (corners, turn, dent, size) = match mark {
            Mark::Shape(k) => [
                (14, 0.0, 1.0, 1.0),
                (4, 0.125, 1.0, 1.25),
                (3, 0.0, 1.0, 1.35),
                (4, 0.0, 1.0, 1.3),
                (3, 0.5, 1.0, 1.35),
            ][k % 5],
            Mark::Cross => (8, 0.125, 0.22, 1.6),
            Mark::Star => (10, 0.0, 0.45, 2.4),
        };
        let outline = |&(x, y): &Point| -> Vec<Point> {
            let corner = |k: u32| {
                let angle = std::f64::consts::TAU * (turn + f64::from(k) / f64::from(corners));
                let reach = radius * size * if k % 2 == 1 { dent } else { 1.0 };
                (x + reach * libm::sin(angle), y - reach * libm::cos(angle))
            };
            (0..corners).map(corner).collect()
        };
        let outlines: Vec<_> = centres.iter().map(outline).collect();
        let edge = if mark == Mark::Star {
            r##"stroke="#fff" stroke-width="0.9""##
        } else {
            ""
        };
        self.polygons(outlines.iter().map(Vec::as_slice), colour, edge);
    }

    /// Draws only within `rect`.
    pub(super) fn clipped(&mut self, rect: Rect, draw: impl FnOnce(&mut Self)) {
        self.clips += 1;
        let (id, data) = (
            format!("{}-{}", self.prefix, self.clips),
            path_data([&rect.corners()[..]], "Z"),
        );
        self.raw(format_args!(
            r#"<clipPath id="{id}"><path d="{data}"/></clipPath><g clip-path="url(#{id})">"#
        ));
        draw(self);
        self.raw(format_args!("</g>"));
    }
}
