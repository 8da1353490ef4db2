//! From a parsed formula to its value in a graph.

use std::borrow::Cow;

use crate::calls::call;
use crate::graph::ExprGraph;
use crate::scope::Scope;
use crate::shape::Shape;
use crate::syntax::{Dialect, Function, Item, Source, Token, parse_formula};
use crate::value::{Domain, Value};
use crate::{Error, Result};

/// A formula that has been parsed.
pub struct Formula {
    pub(crate) source: Source,
    pub(crate) items: Vec<Item>,
}

impl Formula {
    /// Fails, pointing at the character, unless `text` is one whole formula.
    pub fn parse(text: &str) -> Result<Self> {
        let (source, items) = parse_formula(text, Dialect::Formula)?;
        Ok(Self { source, items })
    }

    /// Parses a formula that may call `uniform` and `gaussian`.
    pub fn parse_draw(text: &str) -> Result<Self> {
        let (source, items) = parse_formula(text, Dialect::Draw)?;
        Ok(Self { source, items })
    }

    /// The names that it reads, as they are written.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        names_in(&self.items)
    }

    /// Adds it to the graph of `scope`.
    pub fn evaluate(&self, scope: &mut impl Scope) -> Result<Value> {
        evaluate(&self.source, &self.items, scope)
    }
}

pub(crate) fn names_in(items: &[Item]) -> impl Iterator<Item = &str> {
    items.iter().filter_map(|item| match &item.token {
        Token::Name(name) => Some(name.as_str()),
        _ => None,
    })
}

pub(crate) fn evaluate(source: &Source, items: &[Item], scope: &mut impl Scope) -> Result<Value> {
    evaluate_with(source, items, scope, |call, scope| {
        apply(call.function, call.operands, scope)
    })
}

/// A function or an operator, with its operands.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub function: Function,
    pub operands: &'a [Value],
    /// The character at which it was written.
    pub at: usize,
}

/// As `evaluate`, for a caller that has a say in each call.
pub(crate) fn evaluate_with<S: Scope>(
    source: &Source,
    items: &[Item],
    scope: &mut S,
    mut make: impl FnMut(Call, &mut S) -> Result<Value>,
) -> Result<Value> {
    let mut stack: Vec<Value> = Vec::new();
    let mut lines: Vec<Value> = Vec::new();
    for item in items {
        let value = match &item.token {
            Token::Number(value) => Ok(Value::number(scope.graph().number(*value))),
            Token::Name(name) => scope.name(name),
            Token::Next(name) => scope.next(name),
            Token::Line(index) => Ok(lines[*index].clone()),
            Token::Bind => scope.bind(source.line_of(item.at)),
            Token::Bound => scope.bound(),
            Token::EndOfLine => {
                lines.extend(stack.pop());
                continue;
            }
            &Token::Call(function) => {
                let operands = stack.split_off(stack.len() - function.arity());
                let call = Call {
                    function,
                    operands: &operands,
                    at: item.at,
                };
                make(call, scope)
            }
        };
        let value = value.or_else(|error| scope.recover(source.point(item.at, error)))?;
        let spent = scope.graph().spend(value.nodes.len());
        spent.map_err(|error| source.point(item.at, error))?;
        stack.push(value);
    }
    Ok(stack.pop().expect("the parser gives no empty formula"))
}

pub(crate) fn apply(
    function: Function,
    operands: &[Value],
    scope: &mut impl Scope,
) -> Result<Value> {
    let mut value = match function {
        // It knows where each of its arguments belongs.
        Function::Primitive(..) => call(function, operands, scope)?,
        _ => {
            let alike = in_one_domain(operands, scope)?;
            call(function, &alike, scope)?.within(alike[0].domain)
        }
    };
    for operand in operands {
        value.rounds = value.rounds.max(operand.rounds);
    }
    value.lone_vector = lone_vector_in(function, operands, scope.graph())?;
    Ok(value)
}

/// Whatever is computed from a value on links is on links too.
pub(crate) fn in_one_domain<'a>(
    operands: &'a [Value],
    scope: &mut impl Scope,
) -> Result<Cow<'a, [Value]>> {
    if operands.iter().all(|value| value.domain == Domain::Agents) {
        return Ok(Cow::Borrowed(operands));
    }
    operands.iter().map(|value| scope.on_links(value)).collect()
}

/// The lone vector that the result of `function` still stands for. It fails if that would be spread
/// over several coordinates.
fn lone_vector_in(
    function: Function,
    operands: &[Value],
    graph: &ExprGraph,
) -> Result<Option<String>> {
    let Some(name) = operands.iter().find_map(|value| value.lone_vector.clone()) else {
        return Ok(None);
    };
    let mut shapes = operands.iter().map(|value| value.shape);
    match (function, shapes.find(|&shape| shape != Shape::Number)) {
        (Function::Sum | Function::Dot | Function::Norm | Function::MatrixProduct, None) => {
            Ok(None)
        }
        (Function::Mean | Function::Extreme(_) | Function::Index(_) | Function::Join(_), _) => {
            Ok(None)
        }
        (Function::MatrixProduct, Some(_)) if is_product_over_one(operands) => Ok(None),
        // Beside one coordinate of x or u, it was meant as a number.
        (_, None) if operands.iter().any(|value| graph.varies(value.nodes[0])) => Ok(None),
        (_, None) => Ok(Some(name)),
        (_, Some(shape)) => Err(Error::new(format!(
            "the shapes do not match: {shape} and `{name}`, which has only the column `{name}_1`"
        ))
        .remedy(format!(
            "add `{name}_2` and the rest; for one number in every coordinate, write `{name}_1`"
        ))),
    }
}

/// Whether a matrix needs a vector of just one coordinate on the side where it has a number.
fn is_product_over_one(operands: &[Value]) -> bool {
    matches!(
        (operands[0].shape, operands[1].shape),
        (Shape::Matrix { columns: 1, .. }, _) | (_, Shape::Matrix { rows: 1, .. })
    )
}
