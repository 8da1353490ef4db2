//! From the text of a formula to an expression, with the precedence of mathematics.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | atom (("^" | "**") signed)?
//! atom    = number | name | name "(" sum ("," sum)? ")" | "(" sum ")"
//! ```

use super::expression::{Expressions, Id, Node};
use super::function::{Binary, Unary};
use crate::{Error, Result};

/// The most characters that a formula may have.
const MAX_LENGTH: usize = 10_000;

/// The deepest that brackets, signs and powers may nest.
const MAX_DEPTH: usize = 100;

/// The most characters of a formula that an error shows, so that they fit on one line.
const SHOWN: usize = 70;

/// How many of those may come before the place of the error.
const SHOWN_BEFORE: usize = 40;

/// The minus sign of typeset text, which comes along when a formula is pasted from a paper.
const TYPESET_MINUS: char = '\u{2212}';

/// Gives the node that a name stands for.
pub(super) type Resolve<'a> = dyn FnMut(&str) -> Result<Node> + 'a;

/// Adds the formula in `text` to `expressions`, and returns its root.
pub(super) fn parse(
    text: &str,
    expressions: &mut Expressions,
    resolve: &mut Resolve,
) -> Result<Id> {
    let plain = |c: char| match c {
        TYPESET_MINUS => '-',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    let text: Vec<char> = text.chars().map(plain).take(MAX_LENGTH + 1).collect();
    if text.len() > MAX_LENGTH {
        return Err(Error::new(format!(
            "a formula may have at most {MAX_LENGTH} characters"
        ))
        .remedy("move repeated numbers into columns or constants"));
    }
    let mut parser = Parser {
        text,
        at: 0,
        depth: 0,
        expressions,
        resolve,
    };
    let root = parser.sum()?;
    match parser.peek() {
        None => Ok(root),
        Some(')') => Err(parser.point(parser.at, Error::new("this `)` closes nothing"))),
        Some(_) => Err(parser.expected("an operator")),
    }
}

struct Parser<'a, 'r> {
    text: Vec<char>,
    /// The next character to read.
    at: usize,
    depth: usize,
    expressions: &'a mut Expressions,
    resolve: &'a mut Resolve<'r>,
}

impl Parser<'_, '_> {
    /// Skips spaces, and returns the character after them.
    fn peek(&mut self) -> Option<char> {
        self.skip(|c| c == ' ');
        self.text.get(self.at).copied()
    }

    fn skip(&mut self, wanted: impl Fn(char) -> bool) {
        self.at += self.text[self.at..]
            .iter()
            .take_while(|&&c| wanted(c))
            .count();
    }

    /// Reads `token` if it comes next.
    fn eat(&mut self, token: &str) -> bool {
        self.peek();
        let found = token
            .chars()
            .enumerate()
            .all(|(k, c)| self.text.get(self.at + k) == Some(&c));
        if found {
            self.at += token.len();
        }
        found
    }

    /// Shows the formula around character `at`, with a caret under it.
    fn point(&self, at: usize, error: Error) -> Error {
        let from = at.saturating_sub(SHOWN_BEFORE);
        let shown: String = self.text[from..]
            .iter()
            .take(SHOWN)
            .filter(|c| !c.is_control())
            .collect();
        let caret = format!("\n    {shown}\n    {}^", " ".repeat(at - from));
        error
            .about(format_args!("character {}", at + 1))
            .followed_by(&caret)
    }

    fn expected(&mut self, what: &str) -> Error {
        let error = match self.peek() {
            None => Error::new(format!("expected {what}, but the formula ends")),
            Some(c) => Error::new(format!("expected {what}, but found `{}`", c.escape_debug())),
        };
        self.point(
            self.at,
            error.remedy("write every product with `*`, and close every bracket"),
        )
    }

    fn sum(&mut self) -> Result<Id> {
        let mut left = self.product()?;
        loop {
            let operation = if self.eat("+") {
                Binary::Add
            } else if self.eat("-") {
                Binary::Subtract
            } else {
                return Ok(left);
            };
            let right = self.product()?;
            left = self.expressions.binary(operation, left, right);
        }
    }

    fn product(&mut self) -> Result<Id> {
        let mut left = self.signed()?;
        loop {
            let operation = if self.eat("*") {
                Binary::Multiply
            } else if self.eat("/") {
                Binary::Divide
            } else {
                return Ok(left);
            };
            let right = self.signed()?;
            left = self.expressions.binary(operation, left, right);
        }
    }

    /// Every recursion passes through here, so this is where the depth is limited.
    fn signed(&mut self) -> Result<Id> {
        if self.depth > MAX_DEPTH {
            let cause = format!("a formula may nest at most {MAX_DEPTH} levels deep");
            return Err(self.point(self.at, Error::new(cause)));
        }
        self.depth += 1;
        let result = if self.eat("-") {
            let operand = self.signed()?;
            self.expressions.unary(Unary::Negate, operand)
        } else if self.eat("+") {
            self.signed()?
        } else {
            let base = self.atom()?;
            if self.eat("^") || self.eat("**") {
                let exponent = self.signed()?;
                self.expressions.binary(Binary::Power, base, exponent)
            } else {
                base
            }
        };
        self.depth -= 1;
        Ok(result)
    }

    fn atom(&mut self) -> Result<Id> {
        match self.peek() {
            Some('0'..='9' | '.') => self.number(),
            Some(c) if c.is_alphabetic() || c == '_' => self.name(),
            _ if self.eat("(") => self.sum_before(")"),
            _ => Err(self.expected("a number, a name or `(`")),
        }
    }

    /// A sum, and then the `token` that must follow it.
    fn sum_before(&mut self, token: &str) -> Result<Id> {
        let inner = self.sum()?;
        if self.eat(token) {
            Ok(inner)
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    fn number(&mut self) -> Result<Id> {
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
            Ok(value) if value.is_finite() => Ok(self.expressions.number(value)),
            _ => Err(self.point(start, Error::new("this is not a finite number"))),
        }
    }

    fn name(&mut self) -> Result<Id> {
        let start = self.at;
        self.skip(|c| c.is_alphanumeric() || c == '_');
        let name: String = self.text[start..self.at].iter().collect();
        if self.eat("(") {
            return self.call(&name, start);
        }
        match (self.resolve)(&name) {
            Ok(node) => Ok(self.expressions.intern(node)),
            Err(error) => Err(self.point(start, error)),
        }
    }

    /// The arguments and the closing bracket of the function `name`, which is written at `start`.
    fn call(&mut self, name: &str, start: usize) -> Result<Id> {
        for (known, function) in Unary::NAMED {
            if known.eq_ignore_ascii_case(name) {
                let operand = self.sum_before(")")?;
                return Ok(self.expressions.unary(function, operand));
            }
        }
        for (known, operation) in Binary::NAMED {
            if known.eq_ignore_ascii_case(name) {
                let a = self.sum_before(",")?;
                let b = self.sum_before(")")?;
                return Ok(self.expressions.binary(operation, a, b));
            }
        }
        let mut known = Vec::from(Unary::NAMED.map(|(name, _)| name));
        known.extend(Binary::NAMED.map(|(name, _)| name));
        Err(self.point(start, Error::unknown("function", name, known)))
    }
}
