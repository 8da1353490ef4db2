//! The text of labels: subscripts, superscripts, and how wide it is.

use std::iter::once;
use std::sync::LazyLock;

use ttf_parser::Face;

/// Font sizes: for titles and the labels of axes, and for ticks and the legend.
pub(crate) const FONT: f64 = 12.0;
pub(crate) const SMALL_FONT: f64 = 10.5;

/// From one line of text to the next.
pub(crate) const LINE_HEIGHT: f64 = 13.0;

/// Within a label, these private-use characters move the text off the baseline and back.
const SUBSCRIPT: &str = "\u{e000}";
const SUPERSCRIPT: &str = "\u{e001}";
const BASELINE: &str = "\u{e002}";

/// The size of a subscript or superscript, relative to the text around it.
const SCRIPT_SIZE: f64 = 0.72;

/// A shortened label keeps fewer characters than this at each end, which bounds the search.
const MAX_KEPT: usize = 200;

static FACE: LazyLock<Option<Face>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());

/// Reads `_{..}` and `^{..}` in one of our own labels. Users' text never comes this way.
pub fn math(label: &str) -> String {
    label
        .replace("_{", SUBSCRIPT)
        .replace("^{", SUPERSCRIPT)
        .replace('}', BASELINE)
}

/// One of our own labels without its subscripts and superscripts, for where none can be drawn.
pub fn on_baseline(label: &str) -> String {
    let level = spans(label).filter(|span| span.offset == 0.0);
    level.map(|span| span.text).collect()
}

/// A piece of a label that stands at one height.
pub(crate) struct Span<'a> {
    pub text: &'a str,
    /// How far it is below the baseline, in ems.
    pub offset: f64,
}

impl Span<'_> {
    /// The size of its font, relative to the label's.
    pub(crate) fn relative_size(&self) -> f64 {
        if self.offset == 0.0 { 1.0 } else { SCRIPT_SIZE }
    }

    /// In ems of the label's font.
    fn width(&self) -> f64 {
        let widths = self.text.chars().map(|c| character_width(c).unwrap_or(1.0));
        widths.sum::<f64>() * self.relative_size()
    }
}

pub(crate) fn spans(label: &str) -> impl Iterator<Item = Span<'_>> {
    let is_shift = |c: char| {
        [SUBSCRIPT, SUPERSCRIPT, BASELINE]
            .iter()
            .any(|s| s.starts_with(c))
    };
    let offsets = label.matches(is_shift).map(|shift| match shift {
        SUBSCRIPT => 0.22,
        SUPERSCRIPT => -0.4,
        _ => 0.0,
    });
    label
        .split(is_shift)
        .zip(once(0.0).chain(offsets))
        .map(|(text, offset)| Span { text, offset })
        .filter(|span| !span.text.is_empty())
}

/// In ems, if the font has the character.
fn character_width(character: char) -> Option<f64> {
    let face = FACE.as_ref()?;
    let advance = face.glyph_hor_advance(face.glyph_index(character)?)?;
    Some(f64::from(advance) / f64::from(face.units_per_em()))
}

pub(crate) fn text_width(label: &str, size: f64) -> f64 {
    size * spans(label).map(|span| span.width()).sum::<f64>()
}

/// `label`, with its middle cut out if it would be wider than `room`.
pub(crate) fn fitted(label: &str, size: f64, room: f64) -> String {
    if text_width(label, size) <= room {
        return label.to_owned();
    }
    let characters: Vec<char> = label.chars().collect();
    for kept in (1..(characters.len() / 2).min(MAX_KEPT)).rev() {
        let start = &characters[..kept];
        let end = &characters[characters.len() - kept..];
        let shorter: String = start.iter().chain(&['…']).chain(end).collect();
        if text_width(&shorter, size) <= room {
            return shorter;
        }
    }
    String::new()
}

/// The words of `text`, in lines that are no wider than `room`.
pub(crate) fn wrapped(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {word}"), size) <= room => {
                *line += " ";
                *line += word;
            }
            _ => lines.push(fitted(word, size, room)),
        }
    }
    lines
}
