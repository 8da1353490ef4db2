//! Products in which a zero must win over an infinity, where floats would give NaN.
//!
//! A zero in the data switches its term off, whatever the rest of that term is. And in the chain rule, a
//! plain zero outweighs the infinite slope of a root. Only products that need it are guarded, since a
//! guard costs time in every iteration.

use super::function::Binary::{Add, Divide, Multiply, Power};
use super::function::Unary::{
    Abs, Acos, Asin, Cos, Cosh, Exp, Expm1, Log, Log1p, Log2, Log10, Negate, Sinh, Sqrt, Square,
    Tan,
};
use super::kernel::Kernel;
use super::node::{Id, Node};
use super::nodes::ExprGraph;

/// What is known of one node.
#[derive(Clone, Copy, Default)]
struct Traits {
    /// A factor of it that never changes, and may be 0 at some agent.
    switch: Option<Id>,
    /// It varies, and may be infinite or NaN at a finite point.
    may_fail: bool,
    /// It holds a root, whose slope may be infinite where its value is not.
    has_root: bool,
}

/// The traits of a graph's nodes, found as they are asked for.
#[derive(Default)]
pub(super) struct Zeros {
    traits: Vec<Traits>,
}

impl ExprGraph {
    /// Copies of `roots` in which each term is 0 at the agents whose data switches it off.
    pub fn with_terms_switched_off(&mut self, roots: &[Id]) -> Vec<Id> {
        let mut zeros = Zeros::default();
        let copies = self.rewrite(roots, |graph, id, copies| {
            if let Node::Kernel(Kernel::Product { inner, .. }, a, Some(b)) = graph.node(id) {
                let skips_zeros = zeros.must_skip(graph, [a, b], |traits| traits.may_fail);
                return Some(graph.product(copies[a], copies[b], inner, skips_zeros));
            }
            let Node::Binary(operation @ (Multiply | Divide), a, b) = graph.node(id) else {
                return None;
            };
            let switch = zeros.of(graph, id).switch?;
            zeros.of(graph, id).may_fail.then(|| {
                let product = graph.intern(Node::Binary(operation, copies[a], copies[b]));
                graph.unless_zero(switch, product)
            })
        });
        roots.iter().map(|&root| copies[root]).collect()
    }

    /// The factors that `root` divides by, as far as they vary and may change their sign. A tangent
    /// divides by a cosine.
    pub fn denominators_of(&mut self, root: Id) -> Vec<Id> {
        let mut is_factor = vec![false; self.size()];
        let mut factors = Vec::new();
        for id in self.needed_for(&[root], |_| false).into_iter().rev() {
            let node = self.node(id);
            if let Node::Binary(Divide, _, b) | Node::Binary(Power, b, _) = node {
                is_factor[b] = true;
            }
            if let Node::Unary(Tan, angle) = node
                && self.varies(angle)
            {
                factors.push(self.unary(Cos, angle));
            }
            match node {
                _ if !is_factor[id] || !self.varies(id) => {}
                Node::Unary(Negate | Abs | Square, _) | Node::Binary(Multiply, ..) => {
                    node.operands()
                        .for_each(|operand| is_factor[operand] = true);
                }
                Node::Unary(Exp | Cosh | Sqrt, _) => {}
                _ if self.exponent_beside_one(id).is_some() => {}
                _ => factors.push(id),
            }
        }
        factors
    }

    /// `value`, or 0 where `factor` is 0.
    pub(super) fn unless_zero(&mut self, factor: Id, value: Id) -> Id {
        let size = self.unary(Abs, factor);
        let zero = self.number(0.0);
        self.select(size, value, zero)
    }
}

impl Zeros {
    /// `product`, which is `a · b` in a derivative, or 0 where one of them is a plain zero and the other
    /// may be the slope of a root. In `sqrt(x)^2` the zero is a root too, and settles nothing.
    pub(super) fn guard(&mut self, graph: &mut ExprGraph, [a, b]: [Id; 2], product: Id) -> Id {
        for (factor, other) in [(a, b), (b, a)] {
            let traits = self.of(graph, factor);
            let may_be_zero = graph.varies(factor) || traits.switch.is_some();
            if may_be_zero && !traits.has_root && self.of(graph, other).has_root {
                return graph.unless_zero(factor, product);
            }
        }
        product
    }

    /// Whether a product of matrices in a derivative must skip the zeros in its data.
    pub(super) fn must_skip_in_slope(&mut self, graph: &mut ExprGraph, factors: [Id; 2]) -> bool {
        self.must_skip(graph, factors, |traits| traits.has_root)
    }

    /// Whether one factor is data with zeros, and the other `is_unsafe`.
    fn must_skip(
        &mut self,
        graph: &mut ExprGraph,
        [a, b]: [Id; 2],
        is_unsafe: fn(Traits) -> bool,
    ) -> bool {
        [(a, b), (b, a)].into_iter().any(|(factor, other)| {
            self.of(graph, factor).switch.is_some() && is_unsafe(self.of(graph, other))
        })
    }

    fn of(&mut self, graph: &mut ExprGraph, id: Id) -> Traits {
        for next in (self.traits.len()..=id.index()).map(Id::new) {
            let node = graph.node(next);
            let any = |has: fn(&Traits) -> bool| node.operands().any(|a| has(&self.traits[a]));
            let varies = graph.varies(next);
            let traits = Traits {
                may_fail: any(|traits| traits.may_fail) || (varies && may_fail(graph, node)),
                has_root: any(|traits| traits.has_root) || (varies && is_root(graph, next)),
                switch: self.switch_of(graph, next),
            };
            self.traits.push(traits);
        }
        self.traits[id]
    }

    fn switch_of(&self, graph: &mut ExprGraph, id: Id) -> Option<Id> {
        let switch = match graph.node(id) {
            Node::Data {
                array,
                from,
                length,
            } => {
                let array = &graph.arrays[array];
                let mut rows = array.numbers().chunks_exact(array.shape().size());
                let has_zero = rows.any(|row| row[from..][..length].contains(&0.0));
                has_zero.then_some(id)
            }
            Node::Kernel(Kernel::Transpose { .. }, a, _) if !graph.varies(id) => {
                self.traits[a].switch
            }
            Node::Unary(Negate | Abs | Sqrt | Square, a)
            | Node::Binary(Divide, a, _)
            | Node::Spread(a, _) => self.traits[a].switch,
            Node::Binary(Multiply, a, b) => match (self.traits[a].switch, self.traits[b].switch) {
                (Some(a), Some(b)) if graph.varies(id) => Some(graph.binary(Multiply, a, b)),
                (a, b) => a.or(b),
            },
            Node::Number(_) => None,
            // Such as 1 − y.
            _ => (!graph.varies(id)).then_some(id),
        };
        switch.map(|switch| if graph.varies(id) { switch } else { id })
    }
}

fn may_fail(graph: &ExprGraph, node: Node) -> bool {
    match node {
        Node::Unary(function, _) => matches!(
            function,
            Sqrt | Log | Log1p | Log2 | Log10 | Asin | Acos | Exp | Expm1 | Sinh | Cosh
        ),
        Node::Binary(Divide, _, b) => graph.varies(b),
        Node::Binary(operation, ..) => operation == Power,
        _ => false,
    }
}

/// A root counts unless a number keeps it from 0, as in `sqrt(1 + z^2)`, or it is guarded as in `norm`.
fn is_root(graph: &ExprGraph, id: Id) -> bool {
    let (Node::Unary(Sqrt, base) | Node::Binary(Power, base, _)) = graph.node(id) else {
        return false;
    };
    let is_positive = |term: Id| graph.value(term).is_some_and(|value| value > 0.0);
    let is_offset =
        matches!(graph.node(base), Node::Binary(Add, a, b) if is_positive(a) || is_positive(b));
    !is_offset && !graph.has(Node::Select(base, id, base))
}
