//! The text that the user wrote, and errors that point into it.

use super::terms::Dialect;
use crate::pasted::as_it_looks;
use crate::{Error, Result};

/// The most characters that a formula, or a method's equations, may have.
const MAX_LENGTH: usize = 100_000;

/// The most characters of a line that an error shows, so that they fit on a screen.
const SHOWN: usize = 70;

/// How many of those may come before the place of the error.
const SHOWN_BEFORE: usize = 40;

#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// With plain spaces, signs and primes, and with spaces in place of comments.
    pub characters: Vec<char>,
    pub has_lines: bool,
    pub dialect: Dialect,
}

impl Source {
    pub(super) fn new(text: &str, dialect: Dialect) -> Result<Self> {
        let mut characters = Vec::new();
        let mut in_comment = false;
        for character in as_it_looks(text).take(MAX_LENGTH + 1) {
            in_comment = character == '#' || (in_comment && character != '\n');
            characters.push(match character {
                '\n' => '\n',
                _ if in_comment || character.is_whitespace() => ' ',
                _ => character,
            });
        }
        if characters.len() > MAX_LENGTH {
            let subject = if dialect == Dialect::Method {
                "a method"
            } else {
                "a formula"
            };
            let cause = format!("{subject} may have at most {MAX_LENGTH} characters");
            return Err(Error::new(cause).remedy("move repeated numbers into columns or constants"));
        }
        // A formula with no named lines is one line, however it was broken.
        let has_lines = dialect == Dialect::Method || begins_with_a_definition(&characters);
        for character in characters
            .iter_mut()
            .filter(|character| !has_lines && **character == '\n')
        {
            *character = ' ';
        }
        Ok(Self {
            characters,
            has_lines,
            dialect,
        })
    }

    /// The line of character `at`, counted from 1.
    pub(crate) fn line_of(&self, at: usize) -> usize {
        let breaks = self.characters[..at].iter().filter(|&&c| c == '\n');
        breaks.count() + 1
    }

    /// Adds the text around character `at` to `error`, with a caret under it.
    pub(crate) fn point(&self, at: usize, error: Error) -> Error {
        let previous_break = self.characters[..at].iter().rposition(|&c| c == '\n');
        let line_start = previous_break.map_or(0, |place| place + 1);
        let from = line_start.max(at.saturating_sub(SHOWN_BEFORE));
        let rest_of_line = self.characters[from..].iter().take_while(|&&c| c != '\n');
        let shown: String = rest_of_line
            .take(SHOWN)
            .map(|&c| if c.is_control() { '\u{fffd}' } else { c })
            .collect();
        let indent = " ".repeat(at - from);
        let error = error.followed_by(&format!("\n    {}\n    {indent}^", shown.trim_end()));
        if self.dialect == Dialect::Method {
            error.at_line(self.line_of(at))
        } else if self.has_lines {
            error.about(format_args!("line {}", self.line_of(at)))
        } else {
            error.about(format_args!("character {}", at + 1))
        }
    }
}

/// Whether a text begins with `name =`.
fn begins_with_a_definition(characters: &[char]) -> bool {
    let text: String = characters.iter().collect();
    let text = text.trim_start();
    let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let after = rest.trim_start();
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && after.starts_with('=')
        && !after.starts_with("==")
}
