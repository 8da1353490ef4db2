//! A place in a text, the words and signs that follow it, and the errors that point there.

use super::source::Source;
use super::terms::{Dialect, Function, Item, Token};
use crate::pasted::describe;
use crate::{Error, Result};

pub(super) struct Scanner<'a> {
    pub source: &'a Source,
    text: &'a [char],
    /// The next character to read.
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self {
            source,
            text: &source.characters,
            at: 0,
        }
    }

    /// Skips spaces and line breaks, and returns the character after them.
    pub(super) fn peek(&mut self) -> Option<char> {
        self.skip(char::is_whitespace);
        self.text.get(self.at).copied()
    }

    fn skip(&mut self, wanted: impl Fn(char) -> bool) {
        let rest = self.text[self.at..].iter();
        self.at += rest.take_while(|&&c| wanted(c)).count();
    }

    /// Reads `token` if it comes next.
    pub(super) fn eat(&mut self, token: &str) -> bool {
        self.peek();
        let mut characters = token.chars().enumerate();
        let found = characters.all(|(k, c)| self.text.get(self.at + k) == Some(&c));
        if found {
            self.at += token.len();
        }
        found
    }

    /// Reads one of `operators`, if one comes next.
    pub(super) fn operator(&mut self, operators: &[(&str, Function)]) -> Option<Item> {
        self.peek();
        let at = self.at;
        let &(_, operator) = operators.iter().find(|(sign, _)| self.eat(sign))?;
        let token = Token::Call(operator);
        Some(Item { token, at })
    }

    /// Reads a name, if one comes next.
    pub(super) fn word(&mut self) -> Option<String> {
        self.peek().filter(|&c| c.is_alphabetic() || c == '_')?;
        let start = self.at;
        self.skip(|c| c.is_alphanumeric() || c == '_');
        Some(self.text[start..self.at].iter().collect())
    }

    /// The place just after the last character before here that is no space.
    fn end_of_previous(&self) -> usize {
        let last = self.text[..self.at]
            .iter()
            .rposition(|c| !c.is_whitespace());
        last.map_or(0, |place| place + 1)
    }

    pub(super) fn begins_a_line(&self) -> bool {
        self.text[self.end_of_previous()..self.at].contains(&'\n')
    }

    /// Where a line stops short, the mistake is at its end, and not at the start of the next.
    pub(super) fn expected(&mut self, what: &str, remedy: &str) -> Error {
        let (at, found) = match self.peek() {
            None => (self.end_of_previous(), "the formula ends".to_owned()),
            Some(_) if self.begins_a_line() => (self.end_of_previous(), "the line ends".to_owned()),
            Some(c) if !c.is_ascii() => (self.at, format!("found {}", describe(c))),
            Some(c) => (self.at, format!("found `{}`", c.escape_debug())),
        };
        let error = Error::new(format!("expected {what}, but {found}"));
        self.source.point(at, error.remedy(remedy))
    }

    pub(super) fn expected_in_formula(&mut self, what: &str) -> Error {
        let next = self.peek();
        let is_dot_and_name =
            matches!(self.text[self.at..], ['.', letter, ..] if letter.is_alphabetic());
        let remedy = match next {
            Some('=' | '!' | '<' | '>' | '≤' | '≥') => {
                "compare two values at a time, with <, <=, >, >= or ==, as in `a == b` and `0 <= v and v <= c`"
            }
            Some('.') if is_dot_and_name => {
                "call each function by its bare name, as in `sum(v)` and `transpose(M)`"
            }
            Some('\\') => "write `solve(M, v)`",
            Some('.') => "operators act on each coordinate as they are: write `*`, and not `.*`",
            Some('·' | '⋅' | '×') => "write `*`, or `dot(v, w)` for the product of two vectors",
            Some(':') => {
                "an index is one number; for several coordinates, write `[v[1], v[2]]`, and for a column `transpose(M)[1]`"
            }
            Some('&' | '|') => "join comparisons with `and`, `or` and `not`",
            Some(';') => "leave it out, and give each equation a line of its own",
            Some(c) if c.is_alphanumeric() => {
                "write every product with `*`, and `_` for each space in the title of a column"
            }
            _ => "write every product with `*`, and close every bracket",
        };
        self.expected(what, remedy)
    }

    /// The error for what follows a whole formula.
    pub(super) fn left_over(&mut self) -> Error {
        if self.peek() == Some(')') {
            let error = Error::new("this `)` closes nothing").remedy("remove it, or add its `(`");
            return self.source.point(self.at, error);
        }
        self.expected_in_formula("an operator")
    }

    /// Whether the next line is a new equation, and so no part of this one.
    pub(super) fn meets_an_equation(&mut self) -> bool {
        let start = self.at;
        let is_method = self.source.dialect == Dialect::Method;
        let found = self.begins_a_line()
            && self.word().is_some_and(|word| {
                self.eat("'");
                (is_method && word == "initial") || (self.eat("=") && !self.eat("="))
            });
        self.at = start;
        found
    }

    /// Whether `, name =` comes next.
    pub(super) fn meets_a_named_argument(&mut self) -> bool {
        let start = self.at;
        let found = self.eat(",") && self.word().is_some() && self.eat("=") && !self.eat("=");
        self.at = start;
        found
    }

    pub(super) fn number(&mut self) -> Result<Token> {
        let start = self.at;
        self.skip(|c| c.is_ascii_digit() || c == '.');
        // An `e` begins an exponent only if digits follow it.
        if let ['e' | 'E', '+' | '-', '0'..='9', ..] | ['e' | 'E', '0'..='9', ..] =
            self.text[self.at..]
        {
            self.at += 2;
            self.skip(|c| c.is_ascii_digit());
        }
        let written: String = self.text[start..self.at].iter().collect();
        match written.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Token::Number(value)),
            _ => {
                let error = Error::new("this is not a finite number");
                let error = error.remedy("write it like 2, 0.5 or 1e-3");
                Err(self.source.point(start, error))
            }
        }
    }

    /// Reads `word` if it comes next, as a word of its own and not as the start of an equation.
    pub(super) fn keyword(&mut self, word: &str) -> bool {
        self.peek();
        let start = self.at;
        let found = !self.meets_an_equation() && self.word().is_some_and(|next| next == word);
        if !found {
            self.at = start;
        }
        found
    }

    /// Whether `bracket` comes next, on the same line.
    pub(super) fn meets_on_this_line(&mut self, bracket: char) -> bool {
        self.peek() == Some(bracket) && !self.begins_a_line()
    }
}
