//! Says so when a JSON spec fails because of a comment, which the parsers do not.

use crate::Error;

/// What a comment begins with, in the languages that people write JSON from.
const COMMENT_MARKS: [&str; 3] = ["//", "/*", "#"];

/// The error for a comment, if the parser has stopped at one.
pub(super) fn at(text: &str, error: &serde_json::Error) -> Option<Error> {
    // The parser counts lines and bytes from 1, and stops at the first byte that is wrong.
    let line = text.lines().nth(error.line().checked_sub(1)?)?;
    let rest = line.get(error.column().checked_sub(1)?..)?;
    is_comment(rest).then(|| json_has_no_comments(error.line()))
}

/// The error for a text that would begin as JSON does, but for the comments above it.
pub(super) fn above(text: &str) -> Option<Error> {
    let mut rest = text.trim_start();
    let blank_lines = text[..text.len() - rest.len()].matches('\n').count();
    while is_comment(rest) {
        let end = if rest.starts_with("/*") { "*/" } else { "\n" };
        rest = rest.split_once(end)?.1.trim_start();
    }
    rest.starts_with('{')
        .then(|| json_has_no_comments(blank_lines + 1))
}

fn is_comment(text: &str) -> bool {
    COMMENT_MARKS.iter().any(|mark| text.starts_with(mark))
}

fn json_has_no_comments(line: usize) -> Error {
    Error::new("JSON has no comments")
        .remedy("remove the comment, or write the spec in TOML, where comments begin with `#`")
        .at_line(line)
}
