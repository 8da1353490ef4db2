//! Numbers and users' text, as the messages and figures of every crate show them.

/// The most characters of the user's text that a message quotes, so that it fits on a line.
const MAX_QUOTED: usize = 60;

/// A misspelling has at most one slip for this many letters of the name that was meant.
const LETTERS_PER_SLIP: usize = 3;

/// Numbers of this size are written out, and others with an exponent.
const PLAIN: std::ops::Range<f64> = 1e-4..1e9;

/// `value` to `digits` significant digits, with no trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits - 1);
    number(rounded.parse().unwrap_or(value))
}

/// The shortest text that reads back as `value`.
pub fn number(value: f64) -> String {
    if value == 0.0 || PLAIN.contains(&value.abs()) || !value.is_finite() {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// Without the control characters that would steer a terminal or break XML.
pub fn printable(text: &str) -> String {
    let unfit = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars()
        .map(|c| if unfit(c) { ' ' } else { c })
        .collect()
}

/// For HTML and SVG, in text or in a quoted attribute.
pub fn markup(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: &[&'a str]) -> Option<&'a str> {
    let name = excerpt(name);
    candidates
        .iter()
        .map(|&candidate| (strsim::osa_distance(&name, candidate), candidate))
        .filter(|&(distance, candidate)| distance <= candidate.len() / LETTERS_PER_SLIP)
        .min()
        .map(|(_, candidate)| candidate)
}

/// A piece of the user's text, short and printable enough to quote.
pub fn excerpt(text: &str) -> String {
    let mut characters = text
        .chars()
        .map(|c| if c.is_control() { '\u{fffd}' } else { c });
    let mut short: String = characters.by_ref().take(MAX_QUOTED).collect();
    if characters.next().is_some() {
        short.push('…');
    }
    short
}
