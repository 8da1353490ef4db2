//! Taking arrays apart, and putting them together.

use super::conditions::equal;
use super::elementwise::each;
use crate::array::Array;
use crate::graph::{Binary, ExprGraph, Id};
use crate::shape::{MAX_DIM, Shape};
use crate::text::number;
use crate::value::Value;
use crate::{Error, Result};

/// `v[2]`, `M[2, 3]`, or the row `M[2]`.
pub(super) fn index(graph: &mut ExprGraph, array: &Value, indices: &[Value]) -> Result<Value> {
    let mut part = match (array.shape, indices) {
        (Shape::Number | Shape::Vector(_), [index]) => row(graph, array, 1, index)?,
        (Shape::Matrix { columns, .. }, [index]) => row(graph, array, columns, index)?,
        (Shape::Matrix { columns, .. }, [first, second]) => {
            let whole_row = row(graph, array, columns, first)?;
            row(graph, &whole_row, 1, second)?
        }
        (Shape::Uneven(_), _) => {
            let error = Error::new(format!("an index cannot pick from {}", array.shape));
            return Err(error.remedy("use `sum`, `dot` or `phi(x)`"));
        }
        (shape, _) => {
            let error = Error::new(format!("{shape} does not take {} indices", indices.len()));
            return Err(error.remedy("write `v[2]` for a vector, and `M[2, 3]` for a matrix"));
        }
    };
    part.is_condition = array.is_condition;
    Ok(part)
}

/// One of the rows of `array`, which have `width` numbers each.
fn row(graph: &mut ExprGraph, array: &Value, width: usize, index: &Value) -> Result<Value> {
    let rows = array.shape.size() / width;
    let remedy = format!("give a whole number from 1 to {rows}");
    if index.shape != Shape::Number {
        return Err(Error::new(format!("the index is {}", index.shape)).remedy(remedy));
    }
    let index = index.nodes[0];
    if graph.varies(index) {
        return chosen_row(graph, array, rows, index);
    }
    let indices = match graph.value(index) {
        Some(given) => Array::new(Shape::Number, [given]),
        None => graph.inspect(&[index])?.remove(0),
    };
    for (agent, &given) in indices.numbers().iter().enumerate() {
        if given.fract() != 0.0 || !(1.0..=rows as f64).contains(&given) {
            let place = indices.at_agent(agent);
            let cause = format!("{} has no index {}{place}", array.shape, number(given));
            let hint = if indices.is_shared() {
                ""
            } else {
                "; `i` counts from 0, and an index within `where` needs `clip` too"
            };
            return Err(Error::new(cause).remedy(remedy + hint));
        }
    }
    let &[given] = &indices.numbers()[..] else {
        return chosen_row(graph, array, rows, index);
    };
    let pieces = array.part(graph, (given as usize - 1) * width, width);
    Ok(Value::vector(graph, &pieces))
}

/// The row at an index that differs between agents or iterations. It is NaN where there is no such row.
fn chosen_row(graph: &mut ExprGraph, array: &Value, rows: usize, index: Id) -> Result<Value> {
    let counting: Vec<f64> = (1..=rows).map(|row| row as f64).collect();
    let counting = Value::of_array(graph, &Array::new(Shape::vector(rows), counting));
    let zero = graph.number(0.0);
    let is_chosen = each(graph, &[counting], |graph, [row]| equal(graph, row, index))?;
    let found = graph.total(&is_chosen.nodes);
    let width = array.shape.size() / rows;
    let pieces = if graph.keeps_whole(array.shape) && width > 1 {
        let chooser = graph.join(&is_chosen.nodes);
        vec![graph.product(chooser, array.nodes[0], rows, true)]
    } else {
        let of_column = |column: usize| {
            let entries = array.nodes[column..].iter().step_by(width);
            let pairs = is_chosen.nodes.iter().zip(entries);
            let terms: Vec<Id> = pairs
                .map(|(&is, &entry)| graph.select(is, entry, zero))
                .collect();
            graph.total(&terms)
        };
        (0..width).map(of_column).collect()
    };
    let sums = Value::vector(graph, &pieces);
    each(graph, &[sums], |graph, [sum]| {
        graph.binary(Binary::Divide, sum, found)
    })
}

/// `[a, b]`. A vector among the elements gives all its coordinates.
pub(super) fn join(graph: &mut ExprGraph, elements: &[Value]) -> Result<Value> {
    let mut pieces = Vec::new();
    for element in elements {
        if !matches!(element.shape, Shape::Number | Shape::Vector(_)) {
            let error = Error::new(format!("a vector cannot hold {}", element.shape));
            return Err(
                error.remedy("list numbers or vectors, or write a matrix as `[[a, b], [c, d]]`")
            );
        }
        pieces.extend(&element.nodes);
    }
    if graph.total_length(&pieces) > MAX_DIM {
        let error = Error::new(format!("a vector may have at most {MAX_DIM} coordinates"));
        return Err(error.remedy("join fewer, or shorter ones"));
    }
    let mut vector = Value::vector(graph, &pieces);
    vector.is_condition = elements.iter().all(|element| element.is_condition);
    Ok(vector)
}

/// `[[a, b], [c, d]]`
pub(super) fn stack(graph: &mut ExprGraph, rows: &[Value]) -> Result<Value> {
    let columns = rows[0].shape.size();
    if let Some(other) = rows.iter().find(|row| row.shape != rows[0].shape) {
        let cause = format!("the rows have {columns} and {} numbers", other.shape.size());
        return Err(Error::new(cause).remedy("give every row of a matrix as many"));
    }
    let pieces: Vec<Id> = rows.iter().flat_map(|row| row.nodes.clone()).collect();
    let shape = Shape::Matrix {
        rows: rows.len(),
        columns,
    };
    Ok(Value::of_pieces(graph, shape, &pieces))
}

/// Each coordinate but the first, less the one before it.
pub(super) fn diff(graph: &mut ExprGraph, value: &Value) -> Result<Value> {
    let Shape::Vector(length) = value.shape else {
        let error = Error::new(format!("`diff` needs a vector, not {}", value.shape));
        return Err(error.remedy("give it at least two coordinates, and as many at every agent"));
    };
    let sides = [1, 0].map(|from| {
        let pieces = value.part(graph, from, length - 1);
        Value::vector(graph, &pieces)
    });
    each(graph, &sides, |graph, [later, earlier]| {
        graph.binary(Binary::Subtract, later, earlier)
    })
}
