//! The right side of an equation, for a reader that gives it a meaning other than a graph.

use crate::formula::apply;
use crate::graph::{Binary, ExprGraph, Unary};
use crate::scope::Scope;
use crate::shape::Shape;
use crate::syntax::{Function, Primitive, Token};
use crate::value::Value;
use crate::{Error, Result};

/// One item of a formula in postfix order, in which an operation follows its operands.
#[derive(Clone, Copy, Debug)]
pub enum Postfix<'a> {
    /// A number.
    Number(f64),
    /// A name.
    Name(&'a str),
    /// `name'`
    Next(&'a str),
    /// The variable of an `argmin`.
    Bound,
    /// `-a`
    Negate,
    /// An operation on two operands, such as `a + b`.
    Binary(Binary),
    /// A function that only methods have, with so many operands. The named ones come last.
    Primitive(Primitive, usize),
    /// Any other function or operator.
    Other(OtherFunction),
}

impl<'a> Postfix<'a> {
    pub(super) fn of(token: &'a Token) -> Self {
        match token {
            Token::Number(value) => Self::Number(*value),
            Token::Name(name) => Self::Name(name),
            Token::Next(name) => Self::Next(name),
            Token::Bind | Token::Bound => Self::Bound,
            Token::Line(_) | Token::EndOfLine => unreachable!("only a formula has named lines"),
            &Token::Call(function) => match function {
                Function::Unary(Unary::Negate) => Self::Negate,
                Function::Binary(operation) => Self::Binary(operation),
                Function::Primitive(primitive, _) => Self::Primitive(primitive, function.arity()),
                _ => Self::Other(OtherFunction(function)),
            },
        }
    }
}

/// A function that any formula may call.
#[derive(Clone, Copy, Debug)]
pub struct OtherFunction(Function);

impl From<Binary> for OtherFunction {
    fn from(operation: Binary) -> Self {
        Self(Function::Binary(operation))
    }
}

impl OtherFunction {
    /// How many operands it has.
    pub fn arity(self) -> usize {
        self.0.arity()
    }

    /// Its name, unless it is an operator.
    pub fn name(self) -> Option<&'static str> {
        Some(self.0.name()).filter(|name| !name.is_empty())
    }

    /// Its value on some numbers, if that is one finite number.
    pub fn of_numbers(self, numbers: &[f64]) -> Option<f64> {
        let mut scope = NoNames(ExprGraph::default());
        let number = |&value: &f64| Value::number(scope.0.number(value));
        let operands: Vec<Value> = numbers.iter().map(number).collect();
        let result = apply(self.0, &operands, &mut scope).ok()?;
        let value = scope.0.value(*result.nodes.first()?)?;
        (result.shape == Shape::Number && value.is_finite()).then_some(value)
    }
}

struct NoNames(ExprGraph);

impl Scope for NoNames {
    fn graph(&mut self) -> &mut ExprGraph {
        &mut self.0
    }

    fn name(&mut self, name: &str) -> Result<Value> {
        Err(Error::unknown("name", name, []))
    }
}
