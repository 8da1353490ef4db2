//! From a parsed formula to its value in a graph, with vectors and matrices written out.

use crate::graph::{Binary, ExprGraph, Id, Node, Unary};
use crate::shape::Shape;
use crate::syntax::{Dialect, Function, Item, Law, Primitive, Source, Token, parse_formula};
use crate::value::Value;
use crate::{Array, Error, Result};

/// The longest vector that one call can draw.
const MAX_DRAWN: f64 = 10_000.0;

/// Gives the names of a formula their meaning.
pub trait Scope {
    /// The graph that values are added to.
    fn graph(&mut self) -> &mut ExprGraph;

    /// The value of a name.
    fn name(&mut self, name: &str) -> Result<Value>;

    /// The value of `name'`.
    fn next(&mut self, name: &str) -> Result<Value> {
        let cause = format!("`{name}'` is a next value, which only a method has");
        Err(Error::new(cause).remedy("for a product of vectors, write `dot(v, w)`"))
    }

    /// The value of a function that only methods have.
    fn primitive(&mut self, primitive: Primitive, _arguments: &[Value]) -> Result<Value> {
        Err(Error::new(format!(
            "only a method can call `{}`",
            primitive.name()
        )))
    }

    /// Standard random numbers for each agent, in this shape: on `[0, 1)`, or with mean 0 and variance 1.
    fn random(&mut self, _law: Law, _shape: Shape) -> Result<Array> {
        Err(Error::new("only a draw can call this"))
    }

    /// For each coordinate of an [uneven](Shape::Uneven) vector, 1 at the agents that have it.
    fn presence(&mut self) -> Vec<Id> {
        Vec::new()
    }
}

/// A formula that has been parsed.
pub struct Formula {
    source: Source,
    items: Vec<Item>,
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
    let mut stack: Vec<Value> = Vec::new();
    for item in items {
        let count = match item.token {
            Token::Number(_) | Token::Name(_) | Token::Next(_) => 0,
            Token::Call(function) => function.arguments().len(),
        };
        let operands = stack.split_off(stack.len() - count);
        let value = apply(&item.token, &operands, scope);
        let mut value = value.map_err(|error| source.point(item.at, error))?;
        for operand in &operands {
            value.rounds = value.rounds.max(operand.rounds);
        }
        if let Token::Call(function) = item.token {
            let lone = lone_vector_in(function, &operands, scope.graph());
            value.lone_vector = lone.map_err(|error| source.point(item.at, error))?;
        }
        let spent = scope.graph().spend(value.nodes.len());
        spent.map_err(|error| source.point(item.at, error))?;
        stack.push(value);
    }
    Ok(stack.pop().expect("the parser gives no empty formula"))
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

fn apply(token: &Token, operands: &[Value], scope: &mut impl Scope) -> Result<Value> {
    match *token {
        Token::Number(value) => Ok(Value::number(scope.graph().number(value))),
        Token::Name(ref name) => scope.name(name),
        Token::Next(ref name) => scope.next(name),
        Token::Call(function) => call(function, operands, scope),
    }
}

fn call(function: Function, arguments: &[Value], scope: &mut impl Scope) -> Result<Value> {
    let graph = scope.graph();
    match function {
        Function::Unary(function) => each(graph, arguments, |graph, [a]| graph.unary(function, a)),
        Function::Binary(operation) => each(graph, arguments, |graph, [a, b]| {
            graph.binary(operation, a, b)
        }),
        Function::Reversed(operation) => each(graph, arguments, |graph, [a, b]| {
            graph.binary(operation, b, a)
        }),
        Function::MatrixProduct => matrix_product(arguments, scope),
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
        Function::Where => {
            if !arguments[0].nodes.iter().all(|&id| is_condition(graph, id)) {
                let error = Error::new("the first argument of `where` is no comparison");
                return Err(error.remedy("write it as `where(a < b, p, q)`, with <, <=, > or >="));
            }
            each(graph, arguments, |graph, [condition, then, otherwise]| {
                graph.select(condition, then, otherwise)
            })
        }
        Function::Sum => Ok(total(&arguments[0], scope)),
        Function::Dot => dot(arguments, scope),
        Function::Norm => {
            let squares = each(graph, arguments, |graph, [a]| graph.unary(Unary::Square, a))?;
            let square = total(&squares, scope).nodes[0];
            // The root has no derivative at zero. This way the norm gets the derivative 0 there.
            let graph = scope.graph();
            let root = graph.unary(Unary::Sqrt, square);
            Ok(Value::number(graph.select(square, root, square)))
        }
        Function::Primitive(primitive) => scope.primitive(primitive, arguments),
        Function::Random { law, .. } => random(law, arguments, scope),
    }
}

/// `uniform(low, high)` or `gaussian(mean, sd)`, with a number of its own for each coordinate.
fn random(law: Law, arguments: &[Value], scope: &mut impl Scope) -> Result<Value> {
    let mut shape = arguments[0].shape.with(arguments[1].shape)?;
    if let Some(length) = arguments.get(2) {
        shape = shape.with(Shape::vector(length_of(length, scope.graph())?))?;
    }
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

fn length_of(argument: &Value, graph: &ExprGraph) -> Result<usize> {
    let is_fit = |length: &f64| length.fract() == 0.0 && (1.0..=MAX_DRAWN).contains(length);
    match graph.value(argument.nodes[0]).filter(is_fit) {
        Some(length) if argument.shape == Shape::Number => Ok(length as usize),
        _ => Err(
            Error::new("the third argument is no length").remedy(format!(
                "give a whole number from 1 to {MAX_DRAWN}, the same for all agents"
            )),
        ),
    }
}

fn is_condition(graph: &ExprGraph, id: Id) -> bool {
    matches!(graph.value(id), Some(0.0 | 1.0))
        || matches!(
            graph.node(id),
            Node::Binary(Binary::Less | Binary::LessOrEqual, ..)
        )
}

/// Applies `operation` to each coordinate of its `COUNT` operands.
fn each<const COUNT: usize>(
    graph: &mut ExprGraph,
    operands: &[Value],
    operation: impl Fn(&mut ExprGraph, [Id; COUNT]) -> Id,
) -> Result<Value> {
    let mut shape = Shape::Number;
    for operand in operands {
        shape = shape.with(operand.shape)?;
    }
    let at = |c: usize| operation(graph, std::array::from_fn(|k| operands[k].at(c)));
    Ok(Value::new(shape, (0..shape.size()).map(at).collect()))
}

/// The sum of all the numbers of `value`, from the first to the last.
fn total(value: &Value, scope: &mut impl Scope) -> Value {
    let mut terms = value.nodes.clone();
    if matches!(value.shape, Shape::Uneven(_)) {
        let zero = scope.graph().number(0.0);
        for (term, present) in terms.iter_mut().zip(scope.presence()) {
            *term = scope.graph().select(present, *term, zero);
        }
    }
    Value::number(scope.graph().sum(terms))
}

fn dot(operands: &[Value], scope: &mut impl Scope) -> Result<Value> {
    let products = call(Function::Binary(Binary::Multiply), operands, scope)?;
    Ok(total(&products, scope))
}

/// `a @ b`. A vector is a row on the left and a column on the right, as in NumPy.
fn matrix_product(operands: &[Value], scope: &mut impl Scope) -> Result<Value> {
    use Shape::{Matrix, Number, Vector};
    let (left, right) = (&operands[0], &operands[1]);
    let (rows, inner, columns) = match (left.shape, right.shape) {
        (Matrix { rows, columns }, Number) => (rows, columns, 1),
        (Number, Matrix { rows, columns }) => (1, rows, columns),
        (Matrix { rows, columns }, Vector(length)) if length == columns => (rows, columns, 1),
        (Vector(length), Matrix { rows, columns }) if length == rows => (1, rows, columns),
        (
            Matrix {
                rows,
                columns: inner,
            },
            Matrix {
                rows: other,
                columns,
            },
        ) if inner == other => (rows, inner, columns),
        (Matrix { .. }, _) | (_, Matrix { .. }) => {
            let cause = format!("the shapes do not match: {} @ {}", left.shape, right.shape);
            let remedy = "the left side needs as many columns as the right has rows; \
                          `v @ M` is the transpose of M times v";
            return Err(Error::new(cause).remedy(remedy));
        }
        _ => return dot(operands, scope),
    };
    let graph = scope.graph();
    graph.spend(rows * inner * columns)?;
    let mut nodes = Vec::new();
    for row in 0..rows {
        for column in 0..columns {
            let product = |k: usize| {
                let (a, b) = (left.at(row * inner + k), right.at(k * columns + column));
                graph.binary(Binary::Multiply, a, b)
            };
            let products = (0..inner).map(product).collect();
            nodes.push(graph.sum(products));
        }
    }
    Ok(match (left.shape, right.shape) {
        (Matrix { .. }, Matrix { .. }) => Value::new(Matrix { rows, columns }, nodes),
        _ => Value::vector(nodes),
    })
}
