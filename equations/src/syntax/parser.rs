//! The one parser, for costs and methods alike. It has the precedence of mathematics.
//!
//! ```text
//! equations = line*
//! line      = (name | name "'" | "initial" name) "=" formula
//! formula   = sum (("<" | "<=" | ">" | ">=") sum)?
//! sum       = product (("+" | "-") product)*
//! product   = signed (("*" | "/" | "@") signed)*
//! signed    = ("+" | "-") signed | atom (("^" | "**") signed)?
//! atom      = number | name | name "'" | name "(" formula ("," formula)* ")" | "(" formula ")"
//! ```
//!
//! A formula may go on over several lines, but each equation begins a line of its own.

use super::source::Source;
use super::terms::{Dialect, Function, Item, Line, Role, Token};
use crate::graph::{Binary, Unary};
use crate::pasted::describe;
use crate::{Error, Result};

/// The deepest that brackets, signs and powers may nest.
const MAX_DEPTH: usize = 100;

/// The most equations of one method.
const MAX_LINES: usize = 200;

/// The operators of each precedence. Where one begins another, the longer comes first.
const COMPARISONS: [(&str, Function); 4] = [
    ("<=", Function::Binary(Binary::LessOrEqual)),
    ("<", Function::Binary(Binary::Less)),
    (">=", Function::Reversed(Binary::LessOrEqual)),
    (">", Function::Reversed(Binary::Less)),
];
const SUMS: [(&str, Function); 2] = [
    ("+", Function::Binary(Binary::Add)),
    ("-", Function::Binary(Binary::Subtract)),
];
const PRODUCTS: [(&str, Function); 3] = [
    ("*", Function::Binary(Binary::Multiply)),
    ("/", Function::Binary(Binary::Divide)),
    ("@", Function::MatrixProduct),
];
const POWERS: [(&str, Function); 2] = [
    ("^", Function::Binary(Binary::Power)),
    ("**", Function::Binary(Binary::Power)),
];

const HOW_TO_WRITE_A_LINE: &str =
    "write each line as `name = …`, `name' = …` or `initial name = …`";

/// One formula, with the text that its items point into.
pub(crate) fn parse_formula(text: &str, dialect: Dialect) -> Result<(Source, Vec<Item>)> {
    let source = Source::new(text, dialect)?;
    let mut parser = Parser::new(&source);
    parser.formula()?;
    if parser.peek().is_some() {
        return Err(parser.left_over());
    }
    let items = parser.items;
    Ok((source, items))
}

/// The lines of a method, with the text that errors point into.
pub(crate) fn parse_equations(text: &str) -> Result<(Source, Vec<Line>)> {
    let source = Source::new(text, Dialect::Method)?;
    let mut parser = Parser::new(&source);
    let mut lines = Vec::new();
    while parser.peek().is_some() {
        if lines.len() == MAX_LINES {
            let error = Error::new(format!("a method may have at most {MAX_LINES} equations"));
            return Err(source.point(parser.at, error.remedy("join some of them")));
        }
        lines.push(parser.line()?);
        if parser.peek().is_some() && !parser.begins_a_line() {
            return Err(parser.left_over());
        }
    }
    Ok((source, lines))
}

struct Parser<'a> {
    source: &'a Source,
    text: &'a [char],
    /// The next character to read.
    at: usize,
    depth: usize,
    /// The formula so far.
    items: Vec<Item>,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source) -> Self {
        Self {
            source,
            text: &source.characters,
            at: 0,
            depth: 0,
            items: Vec::new(),
        }
    }

    /// Skips spaces and line breaks, and returns the character after them.
    fn peek(&mut self) -> Option<char> {
        self.skip(char::is_whitespace);
        self.text.get(self.at).copied()
    }

    fn skip(&mut self, wanted: impl Fn(char) -> bool) {
        let rest = self.text[self.at..].iter();
        self.at += rest.take_while(|&&c| wanted(c)).count();
    }

    /// Reads `token` if it comes next.
    fn eat(&mut self, token: &str) -> bool {
        self.peek();
        let mut characters = token.chars().enumerate();
        let found = characters.all(|(k, c)| self.text.get(self.at + k) == Some(&c));
        if found {
            self.at += token.len();
        }
        found
    }

    /// Reads one of `operators`, if one comes next.
    fn operator(&mut self, operators: &[(&str, Function)]) -> Option<Item> {
        self.peek();
        let at = self.at;
        let &(_, operator) = operators.iter().find(|(sign, _)| self.eat(sign))?;
        let token = Token::Call(operator);
        Some(Item { token, at })
    }

    /// Reads a name, if one comes next.
    fn word(&mut self) -> Option<String> {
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

    fn begins_a_line(&self) -> bool {
        self.text[self.end_of_previous()..self.at].contains(&'\n')
    }

    /// Where a line stops short, the mistake is at its end, and not at the start of the next.
    fn expected(&mut self, what: &str, remedy: &str) -> Error {
        let (at, found) = match self.peek() {
            None => (self.end_of_previous(), "the formula ends".to_owned()),
            Some(_) if self.begins_a_line() => (self.end_of_previous(), "the line ends".to_owned()),
            Some(c) if !c.is_ascii() => (self.at, format!("found {}", describe(c))),
            Some(c) => (self.at, format!("found `{}`", c.escape_debug())),
        };
        let error = Error::new(format!("expected {what}, but {found}"));
        self.source.point(at, error.remedy(remedy))
    }

    fn expected_in_formula(&mut self, what: &str) -> Error {
        let remedy = match self.peek() {
            Some('=' | '!' | '<' | '>' | '≤' | '≥') => {
                "compare two values at a time, with <, <=, > or >="
            }
            Some('.') => "operators act on each coordinate as they are: write `*`, and not `.*`",
            Some('·' | '⋅' | '×') => "write `*`, or `dot(v, w)` for the product of two vectors",
            Some('[') => "use round brackets; the coordinates of x are `x1`, `x2` and so on",
            Some(';') => "leave it out, and give each equation a line of its own",
            Some(c) if c.is_alphanumeric() => {
                "write every product with `*`, and `_` for each space in the title of a column"
            }
            _ => "write every product with `*`, and close every bracket",
        };
        self.expected(what, remedy)
    }

    /// The error for what follows a whole formula.
    fn left_over(&mut self) -> Error {
        if self.peek() == Some(')') {
            let error = Error::new("this `)` closes nothing").remedy("remove it, or add its `(`");
            return self.source.point(self.at, error);
        }
        self.expected_in_formula("an operator")
    }

    fn line(&mut self) -> Result<Line> {
        let mut at = self.at;
        let Some(mut name) = self.word() else {
            let error = Error::new("a line must begin with a name").remedy(HOW_TO_WRITE_A_LINE);
            return Err(self.source.point(at, error));
        };
        let mut role = Role::Value;
        if name == "initial" {
            self.peek();
            at = self.at;
            let state = self.word();
            name = state.ok_or_else(|| self.expected("a state's name", HOW_TO_WRITE_A_LINE))?;
            role = Role::Initial;
        } else if self.eat("'") {
            role = Role::Next;
        }
        if !self.eat("=") {
            return Err(self.expected("`=`", HOW_TO_WRITE_A_LINE));
        }
        self.formula()?;
        Ok(Line {
            role,
            name,
            at,
            formula: std::mem::take(&mut self.items),
        })
    }

    /// Whether the next line is a new equation, and so no part of this one.
    fn meets_an_equation(&mut self) -> bool {
        let start = self.at;
        let found = self.begins_a_line()
            && self.word().is_some_and(|word| {
                self.eat("'");
                word == "initial" || self.eat("=")
            });
        self.at = start;
        found
    }

    fn formula(&mut self) -> Result<()> {
        self.sum()?;
        if let Some(comparison) = self.operator(&COMPARISONS) {
            self.sum()?;
            self.items.push(comparison);
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<()> {
        self.product()?;
        while let Some(operator) = self.operator(&SUMS) {
            self.product()?;
            self.items.push(operator);
        }
        Ok(())
    }

    fn product(&mut self) -> Result<()> {
        self.signed()?;
        while let Some(operator) = self.operator(&PRODUCTS) {
            self.signed()?;
            self.items.push(operator);
        }
        Ok(())
    }

    /// Every recursion passes through here, so this is where the depth is limited.
    fn signed(&mut self) -> Result<()> {
        self.peek();
        let at = self.at;
        if self.depth > MAX_DEPTH {
            let cause = format!("a formula may nest at most {MAX_DEPTH} levels deep");
            let error = Error::new(cause).remedy("use fewer brackets within brackets");
            return Err(self.source.point(at, error));
        }
        self.depth += 1;
        if self.eat("-") {
            self.signed()?;
            let token = Token::Call(Function::Unary(Unary::Negate));
            self.items.push(Item { token, at });
        } else if self.eat("+") {
            self.signed()?;
        } else {
            self.atom()?;
            if let Some(power) = self.operator(&POWERS) {
                self.signed()?;
                self.items.push(power);
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Result<()> {
        let first = self.peek();
        let at = self.at;
        let token = if matches!(first, Some('0'..='9' | '.')) {
            self.number()?
        } else if self.eat("(") {
            self.formula()?;
            return self.close();
        } else if !self.meets_an_equation()
            && let Some(name) = self.word()
        {
            if self.eat("(") {
                self.call(&name, at)?
            } else if self.eat("'") {
                Token::Next(name)
            } else {
                Token::Name(name)
            }
        } else {
            return Err(self.expected_in_formula("a number, a name or `(`"));
        };
        self.items.push(Item { token, at });
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        if self.eat(")") {
            Ok(())
        } else {
            Err(self.expected_in_formula("`)`"))
        }
    }

    fn number(&mut self) -> Result<Token> {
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

    /// The arguments and the closing bracket of the function `name`, which is written `at`.
    fn call(&mut self, name: &str, at: usize) -> Result<Token> {
        let known = Function::named(self.source.dialect);
        let found = known
            .iter()
            .find(|(spelling, _)| spelling.eq_ignore_ascii_case(name));
        let Some(&(name, mut function)) = found else {
            let error = Error::unknown("function", name, known.iter().map(|&(name, _)| name));
            return Err(self.source.point(at, error));
        };
        let mut given = 1;
        self.formula()?;
        while self.eat(",") {
            self.formula()?;
            given += 1;
        }
        self.close()?;
        if let Function::Random { has_length, .. } = &mut function {
            *has_length = given > 2;
        }
        let wanted = function.arguments();
        if given != wanted.len() {
            let plural = if wanted.len() == 1 { "" } else { "s" };
            let cause = format!(
                "`{name}` takes {} argument{plural}, not {given}",
                wanted.len()
            );
            let remedy = format!("write it as `{name}({})`", wanted.join(", "));
            return Err(self.source.point(at, Error::new(cause).remedy(remedy)));
        }
        Ok(Token::Call(function))
    }
}
