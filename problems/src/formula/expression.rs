//! Expressions as a shared graph, simplified as they are built.

use std::collections::HashMap;

use super::function::Binary::{Add, Divide, Multiply, Power, Subtract};
use super::function::{Binary, Unary};

/// The place of a node in its [`Expressions`]. A node's operands always come before it.
pub(super) type Id = usize;

/// The largest whole exponent that is done by multiplying. The rounding error of that grows with
/// the exponent, and the error of `pow` does not.
const MAX_WHOLE_POWER: f64 = 64.0;

/// The lengths of `x_i` and of `u`.
#[derive(Clone, Copy)]
pub(super) struct Dims {
    pub x: usize,
    pub u: usize,
}

/// An argument of the cost, with its coordinate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    X(usize),
    U(usize),
    S(usize),
}

impl Variable {
    /// How far apart consecutive agents' values lie.
    #[inline(always)]
    pub(super) fn stride(self, dims: Dims) -> usize {
        match self {
            Self::X(_) => dims.x,
            Self::U(_) | Self::S(_) => dims.u,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of a number.
    Number(u64),
    /// A column of the data.
    Column(usize),
    Variable(Variable),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
}

impl Node {
    /// The nodes that it reads, each once.
    pub(super) fn operands(self) -> Vec<Id> {
        match self {
            Self::Number(_) | Self::Column(_) | Self::Variable(_) => Vec::new(),
            Self::Unary(_, a) => vec![a],
            Self::Binary(_, a, b) if a == b => vec![a],
            Self::Binary(_, a, b) => vec![a, b],
        }
    }
}

/// All the expressions of a problem. Equal subexpressions are one node, and so are computed once.
#[derive(Default)]
pub(super) struct Expressions {
    pub nodes: Vec<Node>,
    known: HashMap<Node, Id>,
}

impl Expressions {
    /// The place of `node`, which is added as it stands unless it is there already.
    pub(super) fn intern(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub(super) fn number(&mut self, value: f64) -> Id {
        self.intern(Node::Number(value.to_bits()))
    }

    /// The value of a node that is a plain number.
    pub(super) fn value(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// `function(a)`, simplified.
    pub(super) fn unary(&mut self, function: Unary, a: Id) -> Id {
        if let Some(value) = self.value(a) {
            return self.number(function.apply(value));
        }
        if function == Unary::Negate
            && let Some(inner) = self.negated(a)
        {
            return inner;
        }
        // log(1 + exp(z)) overflows as written, long before its value is large.
        if let Some(z) = self.softplus_argument(function, a) {
            return self.intern(Node::Unary(Unary::Softplus, z));
        }
        self.intern(Node::Unary(function, a))
    }

    /// `z`, if `function(a)` is `log(1 + exp(z))`.
    fn softplus_argument(&self, function: Unary, a: Id) -> Option<Id> {
        let added_to_one = match (function, self.nodes[a]) {
            (Unary::Log1p, _) => a,
            (Unary::Log, Node::Binary(Add, left, right)) if self.value(left) == Some(1.0) => right,
            (Unary::Log, Node::Binary(Add, left, right)) if self.value(right) == Some(1.0) => left,
            _ => return None,
        };
        match self.nodes[added_to_one] {
            Node::Unary(Unary::Exp, z) => Some(z),
            _ => None,
        }
    }

    /// `operation` on `a` and `b`, simplified.
    pub(super) fn binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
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

    /// Whether a node is a number or a column.
    fn is_coefficient(&self, id: Id) -> bool {
        matches!(self.nodes[id], Node::Number(_) | Node::Column(_))
    }

    /// `z`, if the node is `−z`.
    fn negated(&self, id: Id) -> Option<Id> {
        match self.nodes[id] {
            Node::Unary(Unary::Negate, z) => Some(z),
            _ => None,
        }
    }

    /// `z`, if the node is `2 · z` or `z · 2`.
    fn doubled(&self, id: Id) -> Option<Id> {
        match self.nodes[id] {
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

    /// For each node, whether it depends on a variable.
    pub(super) fn varying(&self) -> Vec<bool> {
        let mut varies: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            varies.push(match *node {
                Node::Number(_) | Node::Column(_) => false,
                Node::Variable(_) => true,
                Node::Unary(_, a) => varies[a],
                Node::Binary(_, a, b) => varies[a] || varies[b],
            });
        }
        varies
    }
}
