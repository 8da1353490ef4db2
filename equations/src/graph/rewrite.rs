//! Copies of a graph's expressions, with some nodes replaced.

use super::function::{Binary, Combination, Unary};
use super::node::{Id, Node};
use super::nodes::ExprGraph;

impl ExprGraph {
    /// Adds a copy of `roots`, and returns the place of the copy of each node that they read.
    ///
    /// `replace` is asked about each node that varies. It gets the copies so far, and may give a
    /// node to stand for it. Nothing is simplified but choices, so the other nodes keep their bits.
    pub fn rewrite(
        &mut self,
        roots: &[Id],
        replace: impl FnMut(&mut Self, Id, &[Id]) -> Option<Id>,
    ) -> Vec<Id> {
        self.rewrite_onto(self.ids().collect(), roots, replace)
    }

    /// As `rewrite`, from these `copies` of the nodes that never change.
    pub(super) fn rewrite_onto(
        &mut self,
        mut copies: Vec<Id>,
        roots: &[Id],
        mut replace: impl FnMut(&mut Self, Id, &[Id]) -> Option<Id>,
    ) -> Vec<Id> {
        for id in self.needed_for(roots, |id| !self.varies(id)) {
            if self.varies(id) {
                copies[id] = match replace(self, id, &copies) {
                    Some(other) => self.spread(other, self.length(id)),
                    None => self.copy(self.node(id).map(|operand| copies[operand])),
                };
            }
        }
        copies
    }

    /// Copies `roots` of another graph into this one. The numbers of `arguments` take the place of
    /// those of its variables, in order.
    pub fn import(&mut self, other: &Self, roots: &[Id], arguments: &[Id]) -> Vec<Id> {
        let variables = other.ids().filter(|&id| other.node(id).is_variable());
        let variables = self.regroup(arguments, variables.map(|id| other.length(id)));
        self.import_with(other, roots, |id| match other.node(id) {
            Node::Variable { index, .. } => Some(variables[index]),
            _ => None,
        })
    }

    /// Copies `roots` of another graph into this one, down to the nodes for which `given` has one of ours.
    pub fn import_with(
        &mut self,
        other: &Self,
        roots: &[Id],
        given: impl Fn(Id) -> Option<Id>,
    ) -> Vec<Id> {
        let mut copies = vec![Id::default(); other.size()];
        for id in other.needed_for(roots, |id| given(id).is_some()) {
            if let Some(ours) = given(id) {
                copies[id] = ours;
                continue;
            }
            copies[id] = match other.node(id).map(|operand| copies[operand]) {
                Node::Data {
                    array,
                    from,
                    length,
                } => {
                    let whole = self.array(&other.arrays[array]);
                    self.slice(whole, from, length)
                }
                node => self.add(node),
            };
        }
        roots.iter().map(|&root| copies[root]).collect()
    }

    /// Adds an operation, simplified.
    pub fn add(&mut self, node: Node) -> Id {
        match node {
            Node::Unary(function, a) => self.unary(function, a),
            Node::Binary(operation, a, b) => self.binary(operation, a, b),
            Node::Select(test, a, b) => self.select(test, a, b),
            Node::Kernel(kernel, a, b) => self.kernel(kernel, a, b),
            _ => self.intern(node),
        }
    }

    fn copy(&mut self, node: Node) -> Id {
        match node {
            Node::Select(condition, then, otherwise) => self.select(condition, then, otherwise),
            _ => self.intern(node),
        }
    }

    /// For each node, whether it varies, and `roots` read it only once.
    ///
    /// Such a product may be fused with the sum that reads it. One that is read twice must be the
    /// same number both times, or `v − previous(v)` would never come to zero.
    pub fn read_once(&self, roots: &[Id]) -> Vec<bool> {
        let mut readers = vec![0usize; self.size()];
        let needed = self.needed_for(roots, |_| false);
        let operands = needed.iter().flat_map(|&id| self.node(id).operands());
        for id in operands.chain(roots.iter().copied()) {
            readers[id] += 1;
        }
        let is_lone = |id: Id| readers[id] == 1 && self.varies(id);
        self.ids().map(is_lone).collect()
    }

    fn factors(&self, id: Id) -> Option<(Id, Id)> {
        match self.node(id) {
            Node::Binary(Binary::Multiply, a, b) => Some((a, b)),
            Node::Unary(Unary::Square, a) => Some((a, a)),
            _ => None,
        }
    }

    /// For a `rewrite`: node `id` as it is run, if that is another way. Its function is written out, its
    /// division is a product, or it is fused with a product that `is_lone`.
    pub fn lowered(&mut self, id: Id, copies: &[Id], is_lone: impl Fn(Id) -> bool) -> Option<Id> {
        match self.node(id) {
            Node::Unary(function, a) => self.written_out(function, copies[a]),
            Node::Binary(Binary::Power, a, b) => Some(self.power_written_out(copies[a], copies[b])),
            Node::Binary(Binary::Divide, a, b) => {
                let inverse = self.number(exact_inverse(self.value(b)?)?);
                Some(self.intern(Node::Binary(Binary::Multiply, copies[a], inverse)))
            }
            _ => self.fused(id, copies, is_lone),
        }
    }

    /// For a `rewrite`: the sum or difference `id` as one operation with a product that `is_lone`.
    pub fn fused(&mut self, id: Id, copies: &[Id], is_lone: impl Fn(Id) -> bool) -> Option<Id> {
        // A product of two numbers is not repeated for each coordinate of the sum.
        let is_as_long = |operand: Id| self.length(operand) == self.length(id);
        let is_lone = |operand: Id| {
            is_lone(operand) && is_as_long(operand) && self.factors(operand).is_some()
        };
        let (combination, product, other) = match self.node(id) {
            Node::Binary(Binary::Add, a, b) if is_lone(b) => (Combination::Sum, b, a),
            Node::Binary(Binary::Add, a, b) if is_lone(a) => (Combination::Sum, a, b),
            // Two products that are equal must cancel, so both are rounded.
            Node::Binary(Binary::Subtract, a, b)
                if self.factors(a).and(self.factors(b)).is_some() =>
            {
                return None;
            }
            Node::Binary(Binary::Subtract, a, b) if is_lone(b) => {
                (Combination::OtherMinusProduct, b, a)
            }
            Node::Binary(Binary::Subtract, a, b) if is_lone(a) => {
                (Combination::ProductMinusOther, a, b)
            }
            _ => return None,
        };
        let (a, b) = self.factors(product)?;
        Some(self.intern(Node::Fused(
            combination,
            copies[a],
            copies[b],
            copies[other],
        )))
    }
}

/// The inverse of a power of two. A product with it has the bits of the quotient, and is several times quicker.
fn exact_inverse(divisor: f64) -> Option<f64> {
    const FRACTION: u64 = (1 << 52) - 1;
    let inverse = 1.0 / divisor;
    (divisor.to_bits() & FRACTION == 0 && inverse.is_normal()).then_some(inverse)
}

#[cfg(test)]
mod tests {
    use super::exact_inverse;

    #[test]
    fn only_a_power_of_two_with_a_normal_inverse_becomes_a_factor() {
        assert_eq!([2.0, -0.25].map(exact_inverse), [Some(0.5), Some(-4.0)]);
        for divisor in [
            3.0,
            0.1,
            0.0,
            f64::INFINITY,
            f64::NAN,
            5e-324,
            libm::exp2(1023.0),
        ] {
            assert_eq!(exact_inverse(divisor), None, "{divisor}");
        }
    }
}
