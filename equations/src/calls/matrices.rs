//! Products, transposes and linear systems.

use super::reductions::dot;
use crate::array::Array;
use crate::graph::{Binary, ExprGraph, Id};
use crate::scope::Scope;
use crate::shape::Shape;
use crate::value::Value;
use crate::{Error, Result};

/// The most entries that a product may have.
const MAX_ENTRIES: usize = 10_000_000;

/// The most multiplications of one product or one `solve`, at each agent. They take about a second.
const MAX_MULTIPLICATIONS: usize = 1_000_000_000;

/// A matrix whose condition number is beyond this may be singular but for rounding.
const MAX_CONDITION: f64 = 1e14;

/// `a @ b`. A vector is a row on the left and a column on the right, as in NumPy.
pub(super) fn product(operands: &[Value], scope: &mut impl Scope) -> Result<Value> {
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
                          `v @ M` is the transpose of M times v, and in a file the agent is the first axis";
            return Err(Error::new(cause).remedy(remedy));
        }
        (Vector(_), Vector(_)) if right.is_transposed_vector && !left.is_transposed_vector => {
            let cause =
                "a vector times a transposed one is a matrix in MATLAB, but a number in NumPy";
            let remedy =
                "write `transpose([[v]]) @ [[w]]` for the matrix, or `dot(v, w)` for the number";
            return Err(Error::new(cause).remedy(remedy));
        }
        _ => return dot(operands, scope),
    };
    let shape = match (left.shape, right.shape) {
        (Matrix { .. }, Matrix { .. }) => Matrix { rows, columns },
        _ => Shape::vector(rows * columns),
    };
    check_size(shape, inner)?;
    let graph = scope.graph();
    if graph.keeps_whole(left.shape) || graph.keeps_whole(right.shape) {
        let a = graph.join(&left.nodes);
        let b = graph.join(&right.nodes);
        let a = graph.spread(a, rows * inner);
        let b = graph.spread(b, inner * columns);
        let whole = graph.product(a, b, inner, false);
        return Ok(Value::of_pieces(graph, shape, &[whole]));
    }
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
    Ok(Value::new(shape, nodes))
}

/// Fails if a result of this shape is too much, where each entry is a sum of `terms` products.
fn check_size(shape: Shape, terms: usize) -> Result<()> {
    let cause = if shape.size() > MAX_ENTRIES {
        format!("this is {shape}, and a result may have at most {MAX_ENTRIES} entries")
    } else if shape.size().saturating_mul(terms) > MAX_MULTIPLICATIONS {
        format!("this takes more than {MAX_MULTIPLICATIONS} multiplications at each agent")
    } else {
        return Ok(());
    };
    Err(Error::new(cause)
        .remedy("multiply by the vector first, as in `M @ (W @ x)`, or give the result as data"))
}

/// A vector is its own transpose, as in NumPy.
pub(super) fn transpose(graph: &mut ExprGraph, value: &Value) -> Value {
    let Shape::Matrix { rows, columns } = value.shape else {
        return Value {
            is_transposed_vector: !value.is_transposed_vector,
            ..value.clone()
        };
    };
    let nodes: Vec<Id> = if graph.keeps_whole(value.shape) {
        vec![graph.transpose(value.nodes[0], rows)]
    } else {
        let entry = |k: usize| value.nodes[k % rows * columns + k / rows];
        (0..rows * columns).map(entry).collect()
    };
    let shape = Shape::Matrix {
        rows: columns,
        columns: rows,
    };
    Value::new(shape, nodes)
}

/// `solve(M, v)` is a product with the inverse, which is found only once if M never changes.
pub(super) fn solve(operands: &[Value], scope: &mut impl Scope) -> Result<Value> {
    let (matrix, right) = (&operands[0], &operands[1]);
    let size = match matrix.shape {
        Shape::Number => 1,
        Shape::Matrix { rows, columns } if rows == columns => rows,
        shape => {
            let error = Error::new(format!("`solve` needs a square matrix, not {shape}"));
            return Err(error.remedy("for least squares, write `solve(transpose(M) @ M, v @ M)`"));
        }
    };
    let right_rows = match right.shape {
        Shape::Matrix { rows, .. } => Some(rows),
        Shape::Uneven(_) => None,
        shape => Some(shape.size()),
    };
    if right_rows != Some(size) {
        let cause = format!(
            "the shapes do not match: solve({}, {})",
            matrix.shape, right.shape
        );
        return Err(Error::new(cause).remedy(format!("give a vector of {size} on the right")));
    }
    check_size(matrix.shape, size)?;
    let graph = scope.graph();
    let whole = graph.join(&matrix.nodes);
    let inverse = inverse_of(graph, whole, size)?;
    let square = Shape::Matrix {
        rows: size,
        columns: size,
    };
    let inverse = Value::of_pieces(graph, square, &[inverse]);
    product(&[inverse, right.clone()], scope)
}

/// That of data is computed and checked at once, and only once.
fn inverse_of(graph: &mut ExprGraph, matrix: Id, size: usize) -> Result<Id> {
    if let Some(&known) = graph.inverses.get(&matrix) {
        return Ok(known);
    }
    let inverse = graph.inverse(matrix);
    if graph.varies(matrix) {
        return Ok(inverse);
    }
    let arrays = graph.inspect(&[matrix, inverse])?;
    check_condition(&arrays[0], &arrays[1], size)?;
    let computed = graph.array(&arrays[1]);
    graph.inverses.insert(matrix, computed);
    Ok(computed)
}

/// Fails at a matrix that is singular, or too nearly so. The measure is Skeel's (1979), `‖ |M⁻¹| |M| ‖∞`,
/// in which the units of the rows do not count.
fn check_condition(matrices: &Array, inverses: &Array, size: usize) -> Result<()> {
    for agent in 0..matrices.agents() {
        let rows = matrices.of_agent(agent).chunks(size);
        let norms: Vec<f64> = rows
            .map(|row| row.iter().map(|entry| entry.abs()).sum())
            .collect();
        let is_sound = |row: &[f64]| {
            let terms = row
                .iter()
                .zip(&norms)
                .map(|(entry, norm)| entry.abs() * norm);
            terms.sum::<f64>() <= MAX_CONDITION
        };
        if !inverses.of_agent(agent).chunks(size).all(is_sound) {
            let place = matrices.at_agent(agent);
            let cause = format!("the matrix of `solve` is singular to working precision{place}");
            let remedy = "add a multiple of the identity; `transpose(M) @ M` needs M to have independent columns";
            return Err(Error::new(cause).remedy(remedy));
        }
    }
    Ok(())
}
