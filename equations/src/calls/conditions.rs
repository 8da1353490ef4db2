//! Comparisons, what combines them, and `where`.

use super::elementwise::each;
use crate::graph::Binary::{Less, LessOrEqual};
use crate::graph::{ExprGraph, Id, Node};
use crate::syntax::{Comparison, Logic};
use crate::value::Value;
use crate::{Error, Result};

pub(super) fn compare(
    graph: &mut ExprGraph,
    comparison: Comparison,
    sides: &[Value],
) -> Result<Value> {
    let mut value = each(graph, sides, |graph, [a, b]| match comparison {
        Comparison::Less => graph.binary(Less, a, b),
        Comparison::LessOrEqual => graph.binary(LessOrEqual, a, b),
        Comparison::Greater => graph.binary(Less, b, a),
        Comparison::GreaterOrEqual => graph.binary(LessOrEqual, b, a),
        Comparison::Equal => equal(graph, a, b),
    })?;
    value.is_condition = true;
    Ok(value)
}

/// 1 where `a` equals `b`, and elsewhere 0.
pub(super) fn equal(graph: &mut ExprGraph, a: Id, b: Id) -> Id {
    let at_most = graph.binary(LessOrEqual, a, b);
    let at_least = graph.binary(LessOrEqual, b, a);
    let zero = graph.number(0.0);
    graph.select(at_most, at_least, zero)
}

pub(super) fn combine(graph: &mut ExprGraph, logic: Logic, operands: &[Value]) -> Result<Value> {
    if !operands.iter().all(|operand| is_condition(graph, operand)) {
        let error = Error::new(format!("`{}` needs comparisons", logic.word()));
        return Err(error.remedy("write them as in `a < b and not c == d`"));
    }
    let zero = graph.number(0.0);
    let one = graph.number(1.0);
    let mut value = match logic {
        Logic::And => each(graph, operands, |graph, [a, b]| graph.select(a, b, zero)),
        Logic::Or => each(graph, operands, |graph, [a, b]| graph.select(a, one, b)),
        Logic::Not => each(graph, operands, |graph, [a]| graph.select(a, zero, one)),
    }?;
    value.is_condition = true;
    Ok(value)
}

/// `where(condition, then, otherwise)`
pub(super) fn choose(graph: &mut ExprGraph, arguments: &[Value]) -> Result<Value> {
    if !is_condition(graph, &arguments[0]) {
        let error = Error::new("the first argument of `where` is no comparison");
        return Err(error.remedy("write it as `where(a < b, p, q)`, with <, <=, >, >= or =="));
    }
    each(graph, arguments, |graph, [condition, then, otherwise]| {
        graph.select(condition, then, otherwise)
    })
}

/// Whether `value` is known to be 0 or 1.
pub(crate) fn is_condition(graph: &ExprGraph, value: &Value) -> bool {
    let is_zero_or_one = |&id: &Id| {
        matches!(graph.value(id), Some(0.0 | 1.0))
            || matches!(graph.node(id), Node::Binary(Less | LessOrEqual, ..))
    };
    value.is_condition || value.nodes.iter().all(is_zero_or_one) || is_shared_mask(graph, value)
}

/// Whether it is an array of zeros and ones that all agents share.
fn is_shared_mask(graph: &ExprGraph, value: &Value) -> bool {
    value.nodes.iter().all(|&id| graph.is_shared(id)) && {
        let arrays = graph.tabulate(&value.nodes, 1);
        let mut numbers = arrays.iter().flat_map(|array| array.of_agent(0));
        numbers.all(|number| matches!(number, 0.0 | 1.0))
    }
}
