//! Copies of a graph's expressions, with some nodes replaced.

use super::function::{Binary, Combination, Unary};
use super::nodes::{ExprGraph, Id, Node};

impl ExprGraph {
    /// Adds a copy of `roots`, and returns the place of the copy of each node that they read.
    ///
    /// `replace` is asked about each node that varies. It gets the copies so far, and may give a
    /// node to stand for it. Nothing is simplified but choices, so the other nodes keep their bits.
    pub fn rewrite(
        &mut self,
        roots: &[Id],
        mut replace: impl FnMut(&mut Self, Id, &[Id]) -> Option<Id>,
    ) -> Vec<Id> {
        let mut copies: Vec<Id> = (0..self.size()).collect();
        for id in self.needed_for(roots, |id| !self.varies(id)) {
            if self.varies(id) {
                copies[id] = match replace(self, id, &copies) {
                    Some(other) => other,
                    None => self.copy(self.node(id).map(|operand| copies[operand])),
                };
            }
        }
        copies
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
        (0..self.size()).map(is_lone).collect()
    }

    fn factors(&self, id: Id) -> Option<(Id, Id)> {
        match self.node(id) {
            Node::Binary(Binary::Multiply, a, b) => Some((a, b)),
            Node::Unary(Unary::Square, a) => Some((a, a)),
            _ => None,
        }
    }

    /// For a `rewrite`: the sum or difference `id` as one operation with a product that `is_lone`.
    pub fn fused(&mut self, id: Id, copies: &[Id], is_lone: impl Fn(Id) -> bool) -> Option<Id> {
        let is_lone = |operand: Id| is_lone(operand) && self.factors(operand).is_some();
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
