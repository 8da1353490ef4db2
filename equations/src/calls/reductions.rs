//! Sums and extremes over the coordinates.

use super::elementwise::each;
use crate::graph::{Binary, Direction, ExprGraph, Id, Unary};
use crate::scope::Scope;
use crate::shape::Shape;
use crate::value::Value;
use crate::{Error, Result};

/// The nodes of `value`, with `neutral` in the coordinates that an agent lacks.
fn padded_with(neutral: f64, value: &Value, scope: &mut impl Scope) -> Vec<Id> {
    let mut nodes = value.nodes.clone();
    if matches!(value.shape, Shape::Uneven(_)) {
        let neutral = scope.graph().number(neutral);
        for (node, present) in nodes.iter_mut().zip(scope.presence()) {
            *node = scope.graph().select(present, *node, neutral);
        }
    }
    nodes
}

/// The sum of all the numbers of `value`, from the first to the last.
pub(super) fn total(value: &Value, scope: &mut impl Scope) -> Id {
    let terms = padded_with(0.0, value, scope);
    scope.graph().total(&terms)
}

pub(super) fn mean(value: &Value, scope: &mut impl Scope) -> Value {
    let sum = total(value, scope);
    let count = if matches!(value.shape, Shape::Uneven(_)) {
        let presence = scope.presence();
        scope.graph().sum(presence)
    } else {
        scope.graph().number(value.shape.size() as f64)
    };
    Value::number(scope.graph().binary(Binary::Divide, sum, count))
}

/// `max(v)` or `min(v)`.
pub(super) fn extreme(operation: Binary, value: &Value, scope: &mut impl Scope) -> Value {
    let sign = if operation == Binary::Max { -1.0 } else { 1.0 };
    let nodes = padded_with(sign * f64::INFINITY, value, scope);
    let graph = scope.graph();
    let first = graph.reduce(operation, nodes[0]);
    let combine = |so_far: Id, &node: &Id| graph.binary(operation, so_far, node);
    Value::number(nodes[1..].iter().fold(first, combine))
}

pub(super) fn dot(operands: &[Value], scope: &mut impl Scope) -> Result<Value> {
    let products = each(scope.graph(), operands, |graph, [a, b]| {
        graph.binary(Binary::Multiply, a, b)
    })?;
    Ok(Value::number(total(&products, scope)))
}

pub(super) fn norm(operands: &[Value], scope: &mut impl Scope) -> Result<Value> {
    let squares = each(scope.graph(), operands, |graph, [a]| {
        graph.unary(Unary::Square, a)
    })?;
    let square = total(&squares, scope);
    // The root has no derivative at zero. This way the norm gets the derivative 0 there.
    let graph = scope.graph();
    let root = graph.unary(Unary::Sqrt, square);
    Ok(Value::number(graph.select(square, root, square)))
}

pub(super) fn cumsum(graph: &mut ExprGraph, value: &Value) -> Result<Value> {
    if matches!(value.shape, Shape::Matrix { .. }) {
        let error = Error::new(format!("`cumsum` needs a vector, not {}", value.shape));
        return Err(error.remedy("take one row, as in `M[1]`"));
    }
    let mut nodes = value.nodes.clone();
    if graph.keeps_whole(value.shape) {
        nodes[0] = graph.scan(Direction::Forward, nodes[0]);
    }
    for k in 1..nodes.len() {
        nodes[k] = graph.binary(Binary::Add, nodes[k - 1], nodes[k]);
    }
    Ok(Value::new(value.shape, nodes))
}
