//! Operations are added to a graph here, and simplified on the way.

use super::function::Binary::{Add, Divide, Max, Min, Multiply, Power, Subtract};
use super::function::{Binary, Unary};
use super::node::{Id, Node};
use super::nodes::ExprGraph;

/// The largest whole exponent that is done by multiplying. The rounding error of that grows with
/// the exponent, and the error of `pow` does not.
const MAX_WHOLE_POWER: f64 = 64.0;

impl ExprGraph {
    /// `then` where `condition` is above zero, and elsewhere `otherwise`.
    pub fn select(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        let operands = [condition, then, otherwise];
        self.on_each(
            operands,
            |graph, [condition, then, otherwise]| match graph.value(condition) {
                Some(value) if value > 0.0 => then,
                Some(_) => otherwise,
                None if then == otherwise => then,
                None => graph.intern(Node::Select(condition, then, otherwise)),
            },
        )
    }

    /// `function(a)`, simplified.
    pub fn unary(&mut self, function: Unary, a: Id) -> Id {
        self.on_each([a], |graph, [a]| graph.simplified_unary(function, a))
    }

    /// `operation` on `a` and `b`, simplified.
    pub fn binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        self.on_each([a, b], |graph, [a, b]| {
            graph.simplified_binary(operation, a, b)
        })
    }

    /// An `operation` on each coordinate. What is the same in all is computed once, and then spread.
    fn on_each<const COUNT: usize>(
        &mut self,
        operands: [Id; COUNT],
        operation: impl FnOnce(&mut Self, [Id; COUNT]) -> Id,
    ) -> Id {
        let lengths = operands.map(|operand| self.length(operand));
        let result = operation(self, operands.map(|operand| self.unspread(operand)));
        self.spread(result, lengths.into_iter().fold(1, usize::max))
    }

    /// The nearest number to `value` from `low` to `high`. NaN stays NaN.
    pub fn clip(&mut self, value: Id, low: Id, high: Id) -> Id {
        let raised = self.binary(Max, value, low);
        self.binary(Min, raised, high)
    }

    /// The sum of `terms`, from the first to the last.
    pub fn sum(&mut self, terms: Vec<Id>) -> Id {
        let zero = self.number(0.0);
        let add = |total: Id, term: Id| self.binary(Add, total, term);
        terms.into_iter().fold(zero, add)
    }

    fn simplified_unary(&mut self, function: Unary, a: Id) -> Id {
        if let Some(value) = self.value(a) {
            return self.number(function.apply(value));
        }
        if function == Unary::Negate
            && let Some(inner) = self.negated(a)
        {
            return inner;
        }
        // log(1 + exp(z)) overflows as written, long before its value is large.
        let of_softplus = match function {
            Unary::Log => self.exponent_beside_one(a),
            Unary::Log1p => self.exponent_of(a),
            _ => None,
        };
        match of_softplus {
            Some(z) => self.intern(Node::Unary(Unary::Softplus, z)),
            None => self.intern(Node::Unary(function, a)),
        }
    }

    /// `z`, if the node is `exp(z)`.
    pub(super) fn exponent_of(&self, id: Id) -> Option<Id> {
        match self.node(id) {
            Node::Unary(Unary::Exp, z) => Some(z),
            _ => None,
        }
    }

    /// `z`, if the node is `1 + exp(z)`.
    pub(super) fn exponent_beside_one(&self, id: Id) -> Option<Id> {
        match self.node(id) {
            Node::Binary(Add, one, power) if self.value(one) == Some(1.0) => {
                self.exponent_of(power)
            }
            Node::Binary(Add, power, one) if self.value(one) == Some(1.0) => {
                self.exponent_of(power)
            }
            _ => None,
        }
    }

    fn simplified_binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        match (operation, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.number(operation.apply(a, b)),
            (Add, Some(0.0), _) => b,
            (Add | Subtract, _, Some(0.0)) => a,
            (Subtract, Some(0.0), _) => self.unary(Unary::Negate, b),
            (Multiply | Divide, Some(0.0), _) => a,
            (Multiply, _, Some(0.0)) => b,
            (Multiply, Some(1.0), _) => b,
            (Multiply | Divide | Power, _, Some(1.0)) => a,
            (Multiply, Some(-1.0), _) => self.unary(Unary::Negate, b),
            (Multiply, _, Some(-1.0)) => self.unary(Unary::Negate, a),
            (Multiply, ..) if a == b && self.length(a) > 1 => self.unary(Unary::Square, a),
            (Max, _, Some(f64::NEG_INFINITY)) | (Min, _, Some(f64::INFINITY)) => a,
            (Power, _, Some(0.0)) => self.number(1.0),
            (Power, _, Some(0.5)) => self.unary(Unary::Sqrt, a),
            (Power, _, Some(n)) if n.fract() == 0.0 && n.abs() <= MAX_WHOLE_POWER => {
                self.whole_power(a, n)
            }
            _ => {
                let node = self.shortened(operation, a, b);
                self.intern(node.unwrap_or(Node::Binary(operation, a, b)))
            }
        }
    }

    /// `operation` on a plain `number`, on the left, and `b`.
    pub(super) fn with_number(&mut self, number: f64, operation: Binary, b: Id) -> Id {
        let a = self.number(number);
        self.binary(operation, a, b)
    }

    /// The same value with one operation fewer in each iteration. Differentiation leaves many
    /// negations and doublings, and both can be moved without changing a bit.
    fn shortened(&mut self, operation: Binary, a: Id, b: Id) -> Option<Node> {
        match (operation, self.negated(a), self.negated(b)) {
            (Add, _, Some(minus_b)) => Some(Node::Binary(Subtract, a, minus_b)),
            (Add, Some(minus_a), _) => Some(Node::Binary(Subtract, b, minus_a)),
            (Subtract, _, Some(minus_b)) => Some(Node::Binary(Add, a, minus_b)),
            (Multiply, ..) if self.is_coefficient(b) => self.shortened_product(b, a),
            (Multiply, ..) if self.is_coefficient(a) => self.shortened_product(a, b),
            _ => None,
        }
    }

    /// `coefficient · term`, with a negation or doubling of the term moved into the coefficient.
    fn shortened_product(&mut self, coefficient: Id, term: Id) -> Option<Node> {
        if let Some(inner) = self.negated(term) {
            let negative = self.unary(Unary::Negate, coefficient);
            return Some(Node::Binary(Multiply, negative, inner));
        }
        let half = self.doubled(term)?;
        let two = self.number(2.0);
        let double = self.binary(Multiply, coefficient, two);
        Some(Node::Binary(Multiply, double, half))
    }

    /// Whether a node is a number or data.
    fn is_coefficient(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Number(_) | Node::Data { .. })
    }

    /// `z`, if the node is `−z`.
    fn negated(&self, id: Id) -> Option<Id> {
        match self.node(id) {
            Node::Unary(Unary::Negate, z) => Some(z),
            _ => None,
        }
    }

    /// `z`, if the node is `2 · z` or `z · 2`.
    fn doubled(&self, id: Id) -> Option<Id> {
        match self.node(id) {
            Node::Binary(Multiply, left, z) if self.value(left) == Some(2.0) => Some(z),
            Node::Binary(Multiply, z, right) if self.value(right) == Some(2.0) => Some(z),
            _ => None,
        }
    }

    /// Powers by squaring run on the lanes, which `pow` does not.
    fn whole_power(&mut self, base: Id, n: f64) -> Id {
        if n < 0.0 {
            let one = self.number(1.0);
            let exponent = self.number(-n);
            let denominator = self.binary(Power, base, exponent);
            return self.binary(Divide, one, denominator);
        }
        let half = self.number((n / 2.0).floor());
        let root = self.binary(Power, base, half);
        let square = self.unary(Unary::Square, root);
        if n % 2.0 == 0.0 {
            square
        } else {
            self.binary(Multiply, square, base)
        }
    }
}
