//! Which expressions are affine in some variables, and their linear parts.

use super::function::{Binary, Unary};
use super::kernel::Kernel;
use super::node::{Id, Node};
use super::nodes::ExprGraph;

/// A sum is rounded by at most this share of its terms, unless it is long.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

impl Node {
    /// Whether it is affine in those of its operands that are `unknown`, with the others held fixed.
    pub(crate) fn is_affine(self, unknown: impl Fn(Id) -> bool) -> bool {
        match self {
            Self::Unary(Unary::Negate, _)
            | Self::Binary(Binary::Add | Binary::Subtract, ..)
            | Self::Spread(..)
            | Self::Kernel(
                Kernel::Slice { .. }
                | Kernel::Join
                | Kernel::Reduce(Binary::Add)
                | Kernel::Scan(_)
                | Kernel::Transpose { .. },
                ..,
            ) => true,
            Self::Binary(Binary::Multiply, a, b)
            | Self::Kernel(Kernel::Product { .. }, a, Some(b)) => !(unknown(a) && unknown(b)),
            Self::Binary(Binary::Divide, _, fixed) | Self::Select(fixed, ..) => !unknown(fixed),
            _ => !self.operands().any(unknown),
        }
    }
}

impl ExprGraph {
    /// For each node, whether it reads any of the `variables`.
    pub fn readers_of(&self, variables: &[Id]) -> Vec<bool> {
        let mut reads = vec![false; self.size()];
        for &variable in variables {
            reads[variable] = true;
        }
        for id in self.ids() {
            reads[id] |= self.node(id).operands().any(|operand| reads[operand]);
        }
        reads
    }

    /// Whether the `roots` are affine in all the variables together, by the form of their operations.
    pub fn are_affine(&self, roots: &[Id]) -> bool {
        let mut needed = self.needed_for(roots, |_| false).into_iter();
        needed.all(|id| self.node(id).is_affine(|operand| self.varies(operand)))
    }

    /// Some `roots` that are affine in the `variables`, without their constant terms. A difference of two
    /// values would lose digits to those.
    pub fn linear_parts(&mut self, roots: &[Id], variables: &[Id]) -> Vec<Id> {
        let reads = self.readers_of(variables);
        let zero = self.number(0.0);
        let mut parts = vec![zero; reads.len()];
        for id in self.needed_for(roots, |id| !reads[id]) {
            let node = self.node(id);
            let factor_or_part = |operand: Id| {
                if reads[operand] {
                    parts[operand]
                } else {
                    operand
                }
            };
            parts[id] = match node {
                _ if !reads[id] => self.spread(zero, self.length(id)),
                Node::Select(condition, a, b) => self.select(condition, parts[a], parts[b]),
                Node::Spread(a, length) => self.spread(parts[a], length),
                Node::Binary(Binary::Multiply | Binary::Divide, ..)
                | Node::Kernel(Kernel::Product { .. }, ..) => self.add(node.map(factor_or_part)),
                _ => self.add(node.map(|operand| parts[operand])),
            };
        }
        roots.iter().map(|&root| parts[root]).collect()
    }

    /// The `roots`, but 0 where their terms cancel up to rounding, as those of `0.1 + 0.2 - 0.3` do.
    pub fn without_residues(&mut self, roots: &[Id]) -> Vec<Id> {
        let zero = self.number(0.0);
        let mut sizes = vec![zero; self.size()];
        for id in self.needed_for(roots, |_| false) {
            sizes[id] = match self.node(id) {
                Node::Unary(Unary::Negate, a) => sizes[a],
                Node::Binary(Binary::Add | Binary::Subtract, a, b) => {
                    self.binary(Binary::Add, sizes[a], sizes[b])
                }
                Node::Select(condition, a, b) => self.select(condition, sizes[a], sizes[b]),
                node if node.is_affine(|_| true) && node.operands().next().is_some() => {
                    self.add(node.map(|operand| sizes[operand]))
                }
                _ => self.unary(Unary::Abs, id),
            };
        }
        let share = self.number(ROUNDING);
        let cleared = |&root: &Id| {
            let magnitude = self.unary(Unary::Abs, root);
            let rounding = self.binary(Binary::Multiply, share, sizes[root]);
            let is_a_residue = self.binary(Binary::Less, magnitude, rounding);
            self.select(is_a_residue, zero, root)
        };
        roots.iter().map(cleared).collect()
    }
}
