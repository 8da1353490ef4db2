//! Counts and lists, as messages give them.

use dagt_equations::excerpt;

/// The most names that a message lists, since a wrong file can have thousands.
const MAX_LISTED: usize = 30;

/// `1 row`, `2 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}

/// `a, b, c`, with dots in place of the rest if there are many.
pub fn list_names<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let mut listed: Vec<String> = names.by_ref().take(MAX_LISTED).map(excerpt).collect();
    if names.next().is_some() {
        listed.push("…".to_owned());
    }
    listed.join(", ")
}

/// `a, b and c`. There must be two or more.
pub(crate) fn join_with_and(mut items: Vec<String>) -> String {
    let last = items.pop().unwrap_or_default();
    format!("{} and {last}", items.join(", "))
}

/// A computed number, with few enough digits to hide its rounding.
pub(crate) fn briefly(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-5..1e12).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// `x1 to x4, x7` for the `numbers` 1, 2, 3, 4 and 7, which must be in order, and the `prefix` `x`.
pub(crate) fn list_numbers(prefix: &str, numbers: &[usize]) -> String {
    let stretch = |numbers: &[usize]| match numbers {
        [first, .., last] => format!("{prefix}{first} to {prefix}{last}"),
        _ => format!("{prefix}{}", numbers[0]),
    };
    let stretches: Vec<String> = numbers.chunk_by(|a, b| a + 1 == *b).map(stretch).collect();
    list_names(stretches.iter().map(String::as_str))
}
