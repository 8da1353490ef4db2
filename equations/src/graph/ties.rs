//! Which slope `max`, `min` and `abs` take where their two sides are equal.
//!
//! A smooth cost may be put together from pieces with kinks, whose slopes add up rightly only if all break
//! the tie alike. So it is broken as the graph's own comparison of the two sides breaks it. Failing that, a
//! kink on the bound of a variable takes the slope within the bound, and any other the mean of both.

use super::function::Binary::{Add, Divide, Less, LessOrEqual, Max, Min, Multiply, Subtract};
use super::function::Unary::{Abs, Negate, Sign};
use super::kernel::Kernel;
use super::node::{Id, Node};
use super::nodes::{Ends, ExprGraph};

/// A side is followed back to its variable through at most so many operations.
const MAX_DEPTH: usize = 8;

impl ExprGraph {
    /// Whether any `max`, `min` or `abs` varies.
    pub fn has_kinks(&self) -> bool {
        let is_kink = |id: Id| {
            matches!(
                self.node(id),
                Node::Unary(Abs, _) | Node::Binary(Max | Min, ..)
            )
        };
        self.ids().any(|id| is_kink(id) && self.varies(id))
    }

    /// Says that a `variable` stays between two nodes that never change.
    pub fn bound(&mut self, variable: Id, lower: Id, upper: Id) {
        self.bounds.insert(variable, Ends { lower, upper });
    }

    /// 1 where `a > b`, and −1 where `a < b`. On the tie it is either of those, or 0.
    pub(super) fn order_of(&mut self, a: Id, b: Id) -> Id {
        for (left, right, sign) in [(b, a, 1.0), (a, b, -1.0)] {
            for comparison in [Less, LessOrEqual] {
                if self.has(Node::Binary(comparison, left, right)) {
                    let holds = self.binary(comparison, left, right);
                    let [if_true, if_false] = [sign, -sign].map(|value| self.number(value));
                    return self.select(holds, if_true, if_false);
                }
            }
        }
        let difference = self.binary(Subtract, a, b);
        let order = self.unary(Sign, difference);
        let Some(ends) = self.at_the_bounds(difference, MAX_DEPTH) else {
            return order;
        };
        // The signs cancel where the kink lies between the bounds. On one, that of the other is left.
        let [at_lower, at_upper] = [ends.lower, ends.upper].map(|end| self.unary(Sign, end));
        let within = self.binary(Add, at_lower, at_upper);
        let zero = self.number(0.0);
        let is_above = self.binary(Less, zero, within);
        let is_below = self.binary(Less, within, zero);
        let on_the_tie = self.binary(Subtract, is_above, is_below);
        let size = self.unary(Abs, difference);
        self.select(size, order, on_the_tie)
    }

    /// The values of a node at the two bounds of its variable, if it reads just one, and just once.
    fn at_the_bounds(&mut self, id: Id, depth: usize) -> Option<Ends> {
        let node = self.node(id);
        let mut varying = node.operands().filter(|&operand| self.varies(operand));
        let (Some(operand), None) = (varying.next(), varying.next()) else {
            return self.bounds.get(&id).copied();
        };
        drop(varying);
        // Only a function that never turns has one sign between two ends that agree.
        let is_monotone = matches!(
            node,
            Node::Unary(Negate, _)
                | Node::Kernel(Kernel::Slice { .. }, ..)
                | Node::Binary(Add | Subtract | Multiply | Max | Min, ..)
        ) || matches!(node, Node::Binary(Divide, a, _) if a == operand);
        let ends = self.at_the_bounds(operand, depth.checked_sub(1).filter(|_| is_monotone)?)?;
        let mut at =
            |end: Id| self.intern(node.map(|other| if other == operand { end } else { other }));
        Some(Ends {
            lower: at(ends.lower),
            upper: at(ends.upper),
        })
    }
}
