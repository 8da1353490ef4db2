//! Operations on each coordinate.

use crate::Result;
use crate::graph::{ExprGraph, Id};
use crate::shape::Shape;
use crate::value::Value;

/// Applies `operation` to each coordinate of its `COUNT` operands.
pub(super) fn each<const COUNT: usize>(
    graph: &mut ExprGraph,
    operands: &[Value],
    operation: impl Fn(&mut ExprGraph, [Id; COUNT]) -> Id,
) -> Result<Value> {
    let mut shape = Shape::Number;
    for operand in operands {
        shape = shape.with(operand.shape)?;
    }
    let places = 0..graph.lengths_for(shape).len();
    let at = |place: usize| operation(graph, std::array::from_fn(|k| operands[k].at(place)));
    Ok(Value::new(shape, places.map(at).collect()))
}
