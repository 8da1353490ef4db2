//! The part of each line that holds its cells.

use crate::comments::{is_failed_cell, without_comments};
use crate::delimiter::DELIMITERS;
use crate::number::looks_numeric;

/// A file without its comments, its remarks and the attributes that networkx appends.
pub(crate) struct Stripped {
    /// Its lines keep their numbers.
    pub text: String,
    pub attributes: Attributes,
}

/// What the dictionaries of attributes had, such as `{'weight': 2}`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes {
    /// Whether any line had one, be it empty.
    pub present: bool,
    /// Whether any had a weight other than 1.
    pub weighted: bool,
}

pub(crate) fn strip(text: &str) -> Stripped {
    let mut stripped = String::with_capacity(text.len());
    let mut attributes = Attributes::default();
    for line in without_comments(text) {
        let mut line = without_remark(line);
        if let Some(at) = find_unquoted(line, '{', starts_attributes) {
            attributes.present = true;
            attributes.weighted |= has_weight(&line[at..]);
            // The separator before them goes too.
            line = &line[..at - 1];
        }
        stripped.push_str(line);
        stripped.push('\n');
    }
    Stripped {
        text: stripped,
        attributes,
    }
}

/// The first `mark` outside quotes that passes `test`, which gets the text before it and the rest.
fn find_unquoted(line: &str, mark: char, test: impl Fn(&str, &str) -> bool) -> Option<usize> {
    let mut quotes = 0;
    let mut counted_to = 0;
    for (at, _) in line.match_indices(mark) {
        quotes += line[counted_to..at].matches('"').count();
        counted_to = at;
        if quotes % 2 == 0 && test(&line[..at], &line[at..]) {
            return Some(at);
        }
    }
    None
}

fn without_remark(line: &str) -> &str {
    if !line.contains('#') {
        return line;
    }
    let is_delimited = line.contains(DELIMITERS);
    let is_remark = |before: &str, rest: &str| starts_remark(before, rest, is_delimited);
    &line[..find_unquoted(line, '#', is_remark).unwrap_or(line.len())]
}

/// A `#` after a space begins a remark, except in a name such as `Bus #2` between delimiters.
fn starts_remark(before: &str, rest: &str, is_delimited: bool) -> bool {
    if before.ends_with('\t') {
        return rest.starts_with("# ");
    }
    let Some(before) = before.strip_suffix(' ') else {
        return false;
    };
    if is_failed_cell(rest) {
        return false;
    }
    if !rest[1..].starts_with(|c: char| c.is_ascii_digit()) {
        return true;
    }
    let ends_word = |c: char| c == ' ' || DELIMITERS.contains(&c);
    let last_word = before.trim_end().rsplit(ends_word).next().unwrap_or("");
    looks_numeric(last_word) || !is_delimited
}

fn starts_attributes(before: &str, rest: &str) -> bool {
    before.ends_with(' ')
        || (before.ends_with(DELIMITERS) && rest[1..].starts_with(['}', '\'', '"']))
}

fn has_weight(attributes: &str) -> bool {
    let mut after_quotes = attributes
        .match_indices('\'')
        .map(|(at, _)| &attributes[at..]);
    let Some(rest) = after_quotes.find_map(|rest| rest.strip_prefix("'weight': ")) else {
        return false;
    };
    let value = rest.split([',', '}']).next().unwrap_or(rest);
    value.parse() != Ok(1.0)
}
