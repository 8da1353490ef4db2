//! The derivative of each operation on single coordinates.

use std::f64::consts::{LN_2, LN_10};

use super::function::Binary::{
    Add, Divide, Less, LessOrEqual, Max, Min, Multiply, Power, Subtract,
};
use super::function::{Binary, Unary};
use super::node::{Id, Node};
use super::nodes::ExprGraph;

/// The derivative of a node in one of its operands.
#[derive(Clone, Copy)]
pub struct Partial {
    /// The operand.
    pub operand: Id,
    /// The node of the derivative.
    pub value: Id,
}

#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

impl ExprGraph {
    /// The derivatives of node `id` in those of its operands that vary. It must be no kernel.
    pub fn partials(&mut self, id: Id) -> Vec<Partial> {
        let mut partials = Vec::new();
        let mut add = |operand: Id, value: Id| partials.push(Partial { operand, value });
        match self.node(id) {
            Node::Unary(function, operand) if self.varies(operand) => {
                let derivative = unary_derivative(self, function, operand, id);
                add(operand, derivative);
            }
            Node::Binary(operation, a, b) => {
                for (side, operand) in [(Side::Left, a), (Side::Right, b)] {
                    if self.varies(operand) {
                        let derivative = binary_derivative(self, operation, a, b, id, side);
                        add(operand, derivative);
                    }
                }
            }
            Node::Select(condition, then, otherwise) => {
                let zero = self.number(0.0);
                let one = self.number(1.0);
                for (operand, if_true, if_false) in [(then, one, zero), (otherwise, zero, one)] {
                    if self.varies(operand) {
                        let derivative = self.select(condition, if_true, if_false);
                        add(operand, derivative);
                    }
                }
            }
            Node::Spread(number, _) if self.varies(number) => add(number, self.number(1.0)),
            Node::Fused(..) => unreachable!("derivatives are taken before products are fused"),
            _ => {}
        }
        partials
    }
}

/// The derivative of `function` at `a`, where its value is `value`.
fn unary_derivative(graph: &mut ExprGraph, function: Unary, a: Id, value: Id) -> Id {
    match function {
        Unary::Negate => graph.number(-1.0),
        Unary::Sign | Unary::Round | Unary::Floor => graph.number(0.0),
        Unary::ShiftUp | Unary::ShiftDown => {
            unreachable!("derivatives are taken before bits are handled")
        }
        Unary::Square => graph.with_number(2.0, Multiply, a),
        Unary::Sqrt => graph.with_number(0.5, Divide, value),
        Unary::Abs => {
            let zero = graph.number(0.0);
            graph.order_of(a, zero)
        }
        Unary::Exp => value,
        Unary::Expm1 => graph.unary(Unary::Exp, a),
        Unary::Log => graph.with_number(1.0, Divide, a),
        Unary::Log2 => graph.with_number(1.0 / LN_2, Divide, a),
        Unary::Log10 => graph.with_number(1.0 / LN_10, Divide, a),
        Unary::Log1p => {
            let denominator = graph.with_number(1.0, Add, a);
            graph.with_number(1.0, Divide, denominator)
        }
        Unary::Sin => graph.unary(Unary::Cos, a),
        Unary::Cos => {
            let sine = graph.unary(Unary::Sin, a);
            graph.unary(Unary::Negate, sine)
        }
        Unary::Tan => one_plus_square(graph, value),
        Unary::Asin | Unary::Acos => {
            let sign = if function == Unary::Asin { 1.0 } else { -1.0 };
            let inside = one_minus_square(graph, a);
            let denominator = graph.unary(Unary::Sqrt, inside);
            graph.with_number(sign, Divide, denominator)
        }
        Unary::Atan => {
            let denominator = one_plus_square(graph, a);
            graph.with_number(1.0, Divide, denominator)
        }
        Unary::Sinh => graph.unary(Unary::Cosh, a),
        Unary::Cosh => graph.unary(Unary::Sinh, a),
        Unary::Tanh => one_minus_square(graph, value),
        Unary::Sigmoid => {
            let rest = graph.with_number(1.0, Subtract, value);
            graph.binary(Multiply, value, rest)
        }
        Unary::Softplus => graph.unary(Unary::Sigmoid, a),
    }
}

fn one_plus_square(graph: &mut ExprGraph, a: Id) -> Id {
    let square = graph.unary(Unary::Square, a);
    graph.with_number(1.0, Add, square)
}

fn one_minus_square(graph: &mut ExprGraph, a: Id) -> Id {
    let square = graph.unary(Unary::Square, a);
    graph.with_number(1.0, Subtract, square)
}

/// The derivative of `value`, which is `operation` on `a` and `b`, in the operand on one `side`.
fn binary_derivative(
    graph: &mut ExprGraph,
    operation: Binary,
    a: Id,
    b: Id,
    value: Id,
    side: Side,
) -> Id {
    let one = graph.number(1.0);
    match (operation, side) {
        (Add, _) | (Subtract, Side::Left) => one,
        (Subtract, Side::Right) => graph.number(-1.0),
        (Less | LessOrEqual, _) => graph.number(0.0),
        (Binary::And | Binary::Or | Binary::SinIfHuge | Binary::CosIfHuge, _) => {
            unreachable!("derivatives are taken before functions are written out")
        }
        (Multiply, Side::Left) => b,
        (Multiply, Side::Right) => a,
        (Divide, Side::Left) => graph.binary(Divide, one, b),
        (Divide, Side::Right) => {
            let ratio = graph.binary(Divide, value, b);
            graph.unary(Unary::Negate, ratio)
        }
        (Power, Side::Left) => {
            let lowered = graph.binary(Subtract, b, one);
            let power = graph.binary(Power, a, lowered);
            let product = graph.binary(Multiply, b, power);
            // a⁰ is flat at 0 too.
            graph.unless_zero(b, product)
        }
        (Power, Side::Right) => {
            // 0ᵇ is flat, though log 0 is infinite.
            let log = graph.unary(Unary::Log, a);
            let log = graph.unless_zero(a, log);
            graph.binary(Multiply, value, log)
        }
        // max(a, b) is (a + b + |a − b|)/2, and min(a, b) is (a + b − |a − b|)/2.
        (Min | Max, _) => {
            let order = graph.order_of(a, b);
            let is_taken_if_a_is_greater = (operation == Max) == matches!(side, Side::Left);
            let sign = if is_taken_if_a_is_greater { 0.5 } else { -0.5 };
            let half = graph.with_number(sign, Multiply, order);
            graph.with_number(0.5, Add, half)
        }
    }
}
