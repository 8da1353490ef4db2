//! Exact derivatives of expressions, which are expressions in their turn.

use std::collections::HashMap;
use std::f64::consts::{LN_2, LN_10};

use super::expression::{Expressions, Id, Node, Variable};
use super::function::Binary::{Add, Divide, Less, Max, Min, Multiply, Power, Subtract};
use super::function::{Binary, Unary};

/// The derivatives of one expression in each variable.
pub(super) struct Gradient {
    partials: HashMap<Variable, Id>,
    zero: Id,
}

impl Gradient {
    /// Differentiates `root` by one reverse sweep. A node's adjoint is the derivative of `root` in
    /// that node, and is complete once every later node has passed its own on by the chain rule.
    pub(super) fn of(expressions: &mut Expressions, root: Id) -> Self {
        let varies = expressions.varying();
        let zero = expressions.number(0.0);
        let mut adjoints = vec![zero; root + 1];
        adjoints[root] = expressions.number(1.0);
        let mut partials = HashMap::new();
        for id in (0..=root).rev() {
            let adjoint = adjoints[id];
            if !varies[id] || expressions.value(adjoint) == Some(0.0) {
                continue;
            }
            if let Node::Variable(variable) = expressions.nodes[id] {
                partials.insert(variable, adjoint);
            }
            for Slope { operand, slope } in slopes(expressions, id, &varies) {
                let term = scaled(expressions, adjoint, slope, &varies);
                adjoints[operand] = expressions.binary(Add, adjoints[operand], term);
            }
        }
        Self { partials, zero }
    }

    /// The derivatives in the first `dim` coordinates of a vector, such as `Variable::X`.
    pub(super) fn in_vector(&self, vector: fn(usize) -> Variable, dim: usize) -> Vec<Id> {
        (0..dim)
            .map(|c| self.partials.get(&vector(c)).copied().unwrap_or(self.zero))
            .collect()
    }
}

/// The derivative of a node in one of its operands.
struct Slope {
    operand: Id,
    slope: Id,
}

#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

/// The derivatives of node `id` in those of its operands that vary.
fn slopes(expressions: &mut Expressions, id: Id, varies: &[bool]) -> Vec<Slope> {
    let mut slopes = Vec::new();
    match expressions.nodes[id] {
        Node::Unary(function, operand) => {
            let slope = unary_slope(expressions, function, operand, id);
            slopes.push(Slope { operand, slope });
        }
        Node::Binary(operation, a, b) => {
            for (side, operand) in [(Side::Left, a), (Side::Right, b)] {
                if varies[operand] {
                    let slope = binary_slope(expressions, operation, a, b, id, side);
                    slopes.push(Slope { operand, slope });
                }
            }
        }
        Node::Number(_) | Node::Column(_) | Node::Variable(_) => {}
    }
    slopes
}

/// `factor · term`, with the factors that do not vary gathered, so that they are multiplied once
/// and not in every iteration.
fn scaled(expressions: &mut Expressions, factor: Id, term: Id, varies: &[bool]) -> Id {
    // A node that the sweep itself made is beyond `varies`, and is taken to vary.
    let factor_is_fixed = varies.get(factor) == Some(&false);
    if factor_is_fixed
        && let Node::Binary(Multiply, number, rest) = expressions.nodes[term]
        && expressions.value(number).is_some()
    {
        let gathered = expressions.binary(Multiply, factor, number);
        return expressions.binary(Multiply, gathered, rest);
    }
    expressions.binary(Multiply, factor, term)
}

/// The derivative of `function` at `a`, where its value is `value`.
fn unary_slope(expressions: &mut Expressions, function: Unary, a: Id, value: Id) -> Id {
    match function {
        Unary::Negate => expressions.number(-1.0),
        Unary::Sign => expressions.number(0.0),
        Unary::Square => expressions.with_number(2.0, Multiply, a),
        Unary::Sqrt => expressions.with_number(0.5, Divide, value),
        Unary::Abs => expressions.unary(Unary::Sign, a),
        Unary::Exp => value,
        Unary::Expm1 => expressions.unary(Unary::Exp, a),
        Unary::Log => expressions.with_number(1.0, Divide, a),
        Unary::Log2 => expressions.with_number(1.0 / LN_2, Divide, a),
        Unary::Log10 => expressions.with_number(1.0 / LN_10, Divide, a),
        Unary::Log1p => {
            let denominator = expressions.with_number(1.0, Add, a);
            expressions.with_number(1.0, Divide, denominator)
        }
        Unary::Sin => expressions.unary(Unary::Cos, a),
        Unary::Cos => {
            let sine = expressions.unary(Unary::Sin, a);
            expressions.unary(Unary::Negate, sine)
        }
        Unary::Tan => one_plus_square(expressions, value),
        Unary::Asin | Unary::Acos => {
            let sign = if function == Unary::Asin { 1.0 } else { -1.0 };
            let inside = one_minus_square(expressions, a);
            let denominator = expressions.unary(Unary::Sqrt, inside);
            expressions.with_number(sign, Divide, denominator)
        }
        Unary::Atan => {
            let denominator = one_plus_square(expressions, a);
            expressions.with_number(1.0, Divide, denominator)
        }
        Unary::Sinh => expressions.unary(Unary::Cosh, a),
        Unary::Cosh => expressions.unary(Unary::Sinh, a),
        Unary::Tanh => one_minus_square(expressions, value),
        Unary::Sigmoid => {
            let rest = expressions.with_number(1.0, Subtract, value);
            expressions.binary(Multiply, value, rest)
        }
        Unary::Softplus => expressions.unary(Unary::Sigmoid, a),
    }
}

fn one_plus_square(expressions: &mut Expressions, a: Id) -> Id {
    let square = expressions.unary(Unary::Square, a);
    expressions.with_number(1.0, Add, square)
}

fn one_minus_square(expressions: &mut Expressions, a: Id) -> Id {
    let square = expressions.unary(Unary::Square, a);
    expressions.with_number(1.0, Subtract, square)
}

/// The derivative of `value`, which is `operation` on `a` and `b`, in the operand on one `side`.
fn binary_slope(
    expressions: &mut Expressions,
    operation: Binary,
    a: Id,
    b: Id,
    value: Id,
    side: Side,
) -> Id {
    let one = expressions.number(1.0);
    match (operation, side) {
        (Add, _) | (Subtract, Side::Left) => one,
        (Subtract, Side::Right) => expressions.number(-1.0),
        (Less, _) => expressions.number(0.0),
        (Multiply, Side::Left) => b,
        (Multiply, Side::Right) => a,
        (Divide, Side::Left) => expressions.binary(Divide, one, b),
        (Divide, Side::Right) => {
            let ratio = expressions.binary(Divide, value, b);
            expressions.unary(Unary::Negate, ratio)
        }
        (Power, Side::Left) => {
            let lowered = expressions.binary(Subtract, b, one);
            let power = expressions.binary(Power, a, lowered);
            expressions.binary(Multiply, b, power)
        }
        (Power, Side::Right) => {
            let log = expressions.unary(Unary::Log, a);
            expressions.binary(Multiply, value, log)
        }
        // The slope is 1 in the operand that is taken, which at a tie is the left one.
        (Min | Max, _) => {
            let takes_right = if operation == Min {
                expressions.binary(Less, b, a)
            } else {
                expressions.binary(Less, a, b)
            };
            match side {
                Side::Left => expressions.binary(Subtract, one, takes_right),
                Side::Right => takes_right,
            }
        }
    }
}
