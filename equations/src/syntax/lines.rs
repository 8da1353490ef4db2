//! The lines of a method, and the named lines of a formula.
//!
//! ```text
//! equations = ((name | name "'" | "initial" name) "=" formula)*
//! cost      = (name "=" formula)* formula
//! ```
//!
//! A formula may go on over several lines, but each equation begins a line of its own.

use super::parser::Parser;
use super::scanner::Scanner;
use super::source::Source;
use super::terms::{Dialect, Item, Line, Role, Token};
use crate::{Error, Result};

/// The most equations of one method.
const MAX_LINES: usize = 200;

const HOW_TO_WRITE_A_LINE: &str =
    "write each line as `name = …`, `name' = …` or `initial name = …`";

/// One formula, with the text that its items point into.
pub(crate) fn parse_formula(text: &str, dialect: Dialect) -> Result<(Source, Vec<Item>)> {
    let source = Source::new(text, dialect)?;
    let mut parser = Parser::new(&source);
    while source.has_lines && (parser.lines.is_empty() || parser.scanner.meets_an_equation()) {
        named_line(&mut parser)?;
    }
    parser.formula()?;
    if parser.scanner.peek().is_some() {
        return Err(parser.scanner.left_over());
    }
    let items = parser.items;
    Ok((source, items))
}

/// `name = …` in a formula. Later lines read it in place of any other `name`.
fn named_line(parser: &mut Parser) -> Result<()> {
    let source = parser.scanner.source;
    parser.scanner.peek();
    let Line { name, at, .. } = left_side(&mut parser.scanner)?;
    if matches!(name.as_str(), "x" | "u") || parser.lines.contains(&name) {
        let error = Error::new(format!("`{name}` has a value already"));
        return Err(source.point(at, error.remedy("choose another name")));
    }
    parser.formula()?;
    if parser.scanner.peek().is_none() {
        let error = Error::new("no value follows the last named line").remedy(
            "write the value on a line of its own; if it begins with a sign, put it in brackets",
        );
        return Err(source.point(at, error));
    }
    if !parser.scanner.begins_a_line() {
        return Err(parser.scanner.left_over());
    }
    let token = Token::EndOfLine;
    parser.items.push(Item { token, at });
    parser.lines.push(name);
    Ok(())
}

/// The lines of a method, with the text that errors point into.
pub(crate) fn parse_equations(text: &str) -> Result<(Source, Vec<Line>)> {
    let source = Source::new(text, Dialect::Method)?;
    let mut parser = Parser::new(&source);
    let mut lines = Vec::new();
    while parser.scanner.peek().is_some() {
        if lines.len() == MAX_LINES {
            let error = Error::new(format!("a method may have at most {MAX_LINES} equations"));
            return Err(source.point(parser.scanner.at, error.remedy("join some of them")));
        }
        let mut line = left_side(&mut parser.scanner)?;
        parser.formula()?;
        line.formula = std::mem::take(&mut parser.items);
        lines.push(line);
        if parser.scanner.peek().is_some() && !parser.scanner.begins_a_line() {
            return Err(parser.scanner.left_over());
        }
    }
    Ok((source, lines))
}

/// A line up to its `=`. Only a method has states.
fn left_side(scanner: &mut Scanner) -> Result<Line> {
    let has_states = scanner.source.dialect == Dialect::Method;
    let mut at = scanner.at;
    let Some(mut name) = scanner.word() else {
        let error = Error::new("a line must begin with a name").remedy(HOW_TO_WRITE_A_LINE);
        return Err(scanner.source.point(at, error));
    };
    let mut role = Role::Value;
    if has_states && name == "initial" {
        scanner.peek();
        at = scanner.at;
        let state = scanner.word();
        name = state.ok_or_else(|| scanner.expected("a state's name", HOW_TO_WRITE_A_LINE))?;
        role = Role::Initial;
    } else if has_states && scanner.eat("'") {
        role = Role::Next;
    }
    if !scanner.eat("=") {
        let remedy = if has_states {
            HOW_TO_WRITE_A_LINE
        } else {
            "write each line as `name = …`"
        };
        return Err(scanner.expected("`=`", remedy));
    }
    Ok(Line {
        role,
        name,
        at,
        formula: Vec::new(),
    })
}
