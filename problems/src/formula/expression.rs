//! Expressions as a shared graph, simplified as they are built, and their derivatives.

use std::collections::HashMap;

use super::function::{Binary, Unary};

/// The place of a node in its [`Expressions`]. A node's operands always come before it.
pub(super) type Id = usize;

/// An argument of the cost, with its coordinate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    X(usize),
    U(usize),
    S(usize),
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

/// All the expressions of a problem. Equal subexpressions are one node, and so are computed once.
#[derive(Default)]
pub(super) struct Expressions {
    pub nodes: Vec<Node>,
    known: HashMap<Node, Id>,
}

impl Expressions {
    pub(super) fn intern(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub(super) fn number(&mut self, value: f64) -> Id {
        self.intern(Node::Number(value.to_bits()))
    }

    pub(super) fn value(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub(super) fn unary(&mut self, function: Unary, a: Id) -> Id {
        let exponent = |id: Id| match self.nodes[id] {
            Node::Unary(Unary::Exp, z) => Some(z),
            _ => None,
        };
        // log(1 + exp(z)) overflows as written, long before its value is large.
        let softplus = match (function, self.nodes[a]) {
            (Unary::Log1p, _) => exponent(a),
            (Unary::Log, Node::Binary(Binary::Add, p, q)) if self.value(p) == Some(1.0) => {
                exponent(q)
            }
            (Unary::Log, Node::Binary(Binary::Add, p, q)) if self.value(q) == Some(1.0) => {
                exponent(p)
            }
            _ => None,
        };
        match (function, self.nodes[a], softplus) {
            (_, Node::Number(bits), _) => self.number(function.apply(f64::from_bits(bits))),
            (Unary::Negate, Node::Unary(Unary::Negate, inner), _) => inner,
            (.., Some(z)) => self.intern(Node::Unary(Unary::Softplus, z)),
            _ => self.intern(Node::Unary(function, a)),
        }
    }

    pub(super) fn binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        match (operation, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.number(operation.apply(a, b)),
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) | (Multiply, _, Some(0.0)) => b,
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide | Power, _, Some(1.0)) => a,
            (Multiply | Divide, Some(0.0), _) => a,
            (Subtract, Some(0.0), _) | (Multiply, Some(-1.0), _) => self.unary(Unary::Negate, b),
            (Multiply, _, Some(-1.0)) => self.unary(Unary::Negate, a),
            (Power, _, Some(0.0)) => self.number(1.0),
            (Power, _, Some(0.5)) => self.unary(Unary::Sqrt, a),
            (Power, _, Some(n)) if n.fract() == 0.0 && n.abs() <= 64.0 => self.whole_power(a, n),
            _ => self
                .shortened(operation, a, b)
                .unwrap_or_else(|| self.intern(Node::Binary(operation, a, b))),
        }
    }

    /// The same value with one operation fewer in each iteration. Differentiation leaves many
    /// negations and doublings, and both can be moved without changing a bit.
    fn shortened(&mut self, operation: Binary, a: Id, b: Id) -> Option<Id> {
        use Binary::{Add, Multiply, Subtract};
        let is_leaf = |id: Id| matches!(self.nodes[id], Node::Number(_) | Node::Column(_));
        let (a, b) = if operation == Multiply && is_leaf(b) {
            (b, a)
        } else {
            (a, b)
        };
        let scales = operation == Multiply && is_leaf(a) && !is_leaf(b);
        match (operation, self.nodes[a], self.nodes[b]) {
            (Add, _, Node::Unary(Unary::Negate, b)) => {
                Some(self.intern(Node::Binary(Subtract, a, b)))
            }
            (Add, Node::Unary(Unary::Negate, a), _) => {
                Some(self.intern(Node::Binary(Subtract, b, a)))
            }
            (Subtract, _, Node::Unary(Unary::Negate, b)) => {
                Some(self.intern(Node::Binary(Add, a, b)))
            }
            (_, _, Node::Unary(Unary::Negate, b)) if scales => {
                let factor = self.unary(Unary::Negate, a);
                Some(self.intern(Node::Binary(Multiply, factor, b)))
            }
            (_, _, Node::Binary(Multiply, two, b) | Node::Binary(Multiply, b, two))
                if scales && self.value(two) == Some(2.0) =>
            {
                let factor = self.binary(Multiply, a, two);
                Some(self.intern(Node::Binary(Multiply, factor, b)))
            }
            _ => None,
        }
    }

    /// Powers by squaring run on the lanes, which `pow` does not.
    fn whole_power(&mut self, base: Id, n: f64) -> Id {
        if n < 0.0 {
            let (one, power) = (self.number(1.0), self.number(-n));
            let below = self.binary(Binary::Power, base, power);
            return self.binary(Binary::Divide, one, below);
        }
        let half = self.number((n / 2.0).floor());
        let root = self.binary(Binary::Power, base, half);
        let square = self.unary(Unary::Square, root);
        if n % 2.0 == 0.0 {
            square
        } else {
            self.binary(Binary::Multiply, square, base)
        }
    }

    /// For each node up to the last of `roots`, whether a root depends on it.
    pub(super) fn needed_by(&self, roots: &[Id]) -> Vec<bool> {
        let mut needed = vec![false; roots.iter().max().map_or(0, |last| last + 1)];
        roots.iter().for_each(|&root| needed[root] = true);
        for id in (0..needed.len()).rev() {
            match self.nodes[id] {
                Node::Unary(_, a) if needed[id] => needed[a] = true,
                Node::Binary(_, a, b) if needed[id] => (needed[a], needed[b]) = (true, true),
                _ => {}
            }
        }
        needed
    }

    /// The derivatives of `root`, by one reverse sweep. A variable that is absent has none.
    pub(super) fn gradient(&mut self, root: Id) -> HashMap<Variable, Id> {
        let varies = self.varying();
        let mut adjoints = vec![self.number(0.0); root + 1];
        adjoints[root] = self.number(1.0);
        let mut gradient = HashMap::new();
        for id in (0..=root).rev() {
            let adjoint = adjoints[id];
            let partials = match self.nodes[id] {
                _ if !varies[id] || self.value(adjoint) == Some(0.0) => continue,
                Node::Unary(function, a) => vec![(a, function.derivative(self, a, id))],
                Node::Binary(operation, a, b) => {
                    let sides = [(a, true), (b, false)]
                        .into_iter()
                        .filter(|&(side, _)| varies[side]);
                    sides
                        .map(|(side, left)| (side, operation.derivative(self, [a, b], id, left)))
                        .collect()
                }
                Node::Variable(variable) => {
                    gradient.insert(variable, adjoint);
                    continue;
                }
                Node::Number(_) | Node::Column(_) => continue,
            };
            for (operand, partial) in partials {
                let term = self.scaled(adjoint, partial, &varies);
                adjoints[operand] = self.binary(Binary::Add, adjoints[operand], term);
            }
        }
        gradient
    }

    /// `factor · term`, with the factors that do not vary gathered, so that they are multiplied
    /// once and not in every iteration.
    fn scaled(&mut self, factor: Id, term: Id, varies: &[bool]) -> Id {
        match self.nodes[term] {
            Node::Binary(Binary::Multiply, a, b)
                if self.value(a).is_some() && varies.get(factor) == Some(&false) =>
            {
                let gathered = self.binary(Binary::Multiply, factor, a);
                self.binary(Binary::Multiply, gathered, b)
            }
            _ => self.binary(Binary::Multiply, factor, term),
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

impl Variable {
    /// How far apart consecutive agents' values lie, given the lengths of `x_i` and of `u`.
    #[inline(always)]
    pub(super) fn stride(self, dims: [usize; 2]) -> usize {
        dims[usize::from(!matches!(self, Self::X(_)))]
    }
}
