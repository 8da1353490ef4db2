//! The random numbers of a draw.

use super::elementwise::each;
use crate::graph::{Binary, ExprGraph};
use crate::scope::Scope;
use crate::shape::{MAX_DIM, Shape};
use crate::syntax::Law;
use crate::value::Value;
use crate::{Error, Result};

/// `uniform(low, high)` or `gaussian(mean, sd)`, with a number of its own for each coordinate. A length
/// may follow, or the rows and the columns of a matrix.
pub(super) fn draw(law: Law, arguments: &[Value], scope: &mut impl Scope) -> Result<Value> {
    let graph = scope.graph();
    let asked = match &arguments[2..] {
        [] => Shape::Number,
        [length] => Shape::vector(length_of(length, "third", graph)?),
        lengths => Shape::Matrix {
            rows: length_of(&lengths[0], "third", graph)?,
            columns: length_of(&lengths[1], "fourth", graph)?,
        },
    };
    let shape = arguments[0].shape.with(arguments[1].shape)?.with(asked)?;
    let standard = scope.random(law, shape)?;
    let standard = Value::of_array(scope.graph(), &standard);
    let operands = [arguments[0].clone(), arguments[1].clone(), standard];
    each(scope.graph(), &operands, |graph, [first, second, drawn]| {
        let spread = match law {
            Law::Uniform => graph.binary(Binary::Subtract, second, first),
            Law::Gaussian => second,
        };
        let offset = graph.binary(Binary::Multiply, spread, drawn);
        graph.binary(Binary::Add, first, offset)
    })
}

fn length_of(argument: &Value, ordinal: &str, graph: &ExprGraph) -> Result<usize> {
    let is_fit = |length: &f64| length.fract() == 0.0 && (1.0..=MAX_DIM as f64).contains(length);
    match graph.value(argument.nodes[0]).filter(is_fit) {
        Some(length) if argument.shape == Shape::Number => Ok(length as usize),
        _ => Err(
            Error::new(format!("the {ordinal} argument is no length")).remedy(format!(
                "give a whole number from 1 to {MAX_DIM}, the same for all agents"
            )),
        ),
    }
}
