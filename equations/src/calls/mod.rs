//! What each function and operator of the language makes of its arguments.

mod compression;
mod conditions;
mod elementwise;
mod indexing;
mod matrices;
mod random;
mod reductions;

pub use compression::Encoding;
pub(crate) use compression::{check_count, quantize, top};
pub(crate) use conditions::is_condition;
use elementwise::each;

use crate::Result;
use crate::graph::{Binary, Unary};
use crate::scope::{Arguments, Scope};
use crate::syntax::Function;
use crate::value::Value;

pub(crate) fn call(
    function: Function,
    arguments: &[Value],
    scope: &mut impl Scope,
) -> Result<Value> {
    let graph = scope.graph();
    let first = &arguments[0];
    match function {
        Function::Unary(function) => each(graph, arguments, |graph, [a]| graph.unary(function, a)),
        Function::Binary(operation) => each(graph, arguments, |graph, [a, b]| {
            graph.binary(operation, a, b)
        }),
        // The result has the sign of the divisor, as in Python and MATLAB.
        Function::Mod => each(graph, arguments, |graph, [a, b]| {
            let ratio = graph.binary(Binary::Divide, a, b);
            let times = graph.unary(Unary::Floor, ratio);
            let multiple = graph.binary(Binary::Multiply, b, times);
            graph.binary(Binary::Subtract, a, multiple)
        }),
        Function::Clip => each(graph, arguments, |graph, [value, low, high]| {
            graph.clip(value, low, high)
        }),
        Function::Compare(comparison) => conditions::compare(graph, comparison, arguments),
        Function::Logic(logic) => conditions::combine(graph, logic, arguments),
        Function::Where => conditions::choose(graph, arguments),
        Function::Sum => Ok(Value::number(reductions::total(first, scope))),
        Function::Mean => Ok(reductions::mean(first, scope)),
        Function::Extreme(operation) => Ok(reductions::extreme(operation, first, scope)),
        Function::Dot => reductions::dot(arguments, scope),
        Function::Norm => reductions::norm(arguments, scope),
        Function::Cumsum => reductions::cumsum(graph, first),
        Function::Diff => indexing::diff(graph, first),
        Function::Index(_) => indexing::index(graph, first, &arguments[1..]),
        Function::Join(_) => indexing::join(graph, arguments),
        Function::Rows(_) => indexing::stack(graph, arguments),
        Function::MatrixProduct => matrices::product(arguments, scope),
        Function::Transpose => Ok(matrices::transpose(graph, first)),
        Function::Solve => matrices::solve(arguments, scope),
        Function::Primitive(primitive, keywords) => {
            let (unnamed, named) = arguments.split_at(primitive.arguments().len());
            let arguments = Arguments {
                unnamed,
                otherwise: named.first().filter(|_| keywords.otherwise),
                when: named.last().filter(|_| keywords.when),
            };
            scope.primitive(primitive, arguments)
        }
        Function::Random { law, .. } => random::draw(law, arguments, scope),
    }
}
