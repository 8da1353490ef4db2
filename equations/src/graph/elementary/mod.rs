//! Elementary functions, written out as operations that vector instructions have.
//!
//! `libm` takes one number at a time. These take a whole vector, and round alike on every CPU. Each
//! reduces its argument to a short interval as Cody and Waite (1980) do, and uses a `series` there.
//!
//! `sin`, `cos` and powers leave rare arguments to `libm`. The JIT makes that call only for a vector
//! in which some lane needs it.

mod exponential;
mod logarithm;
mod power;
mod series;
mod trigonometric;

use std::f64::consts::{LOG2_E, LOG10_E};

use super::function::Binary::{Add, Less, Max, Multiply};
use super::function::Unary;
use super::node::Id;
use super::nodes::ExprGraph;

impl ExprGraph {
    /// `function(a)` in those operations, if it is one of the functions that are written out.
    pub fn written_out(&mut self, function: Unary, a: Id) -> Option<Id> {
        Some(match function {
            Unary::Exp => self.exp(a),
            Unary::Expm1 => self.expm1(a),
            Unary::Tanh => self.tanh(a),
            Unary::Sigmoid => self.sigmoid(a),
            Unary::Sin => self.sin(a),
            Unary::Cos => self.cos(a),
            Unary::Softplus => {
                let size = self.unary(Unary::Abs, a);
                let negative = self.unary(Unary::Negate, size);
                let power = self.exp(negative);
                let excess = self.log1p(power);
                let positive_part = self.by_number(Max, a, 0.0);
                self.plain(Add, positive_part, excess)
            }
            Unary::Log => self.log(a),
            Unary::Log1p => self.log1p(a),
            Unary::Log2 | Unary::Log10 => {
                let factor = if function == Unary::Log2 {
                    LOG2_E
                } else {
                    LOG10_E
                };
                let log = self.log(a);
                self.by_number(Multiply, log, factor)
            }
            Unary::Sign => {
                let [zero, one, minus_one] = [0.0, 1.0, -1.0].map(|value| self.number(value));
                let is_negative = self.plain(Less, a, zero);
                let otherwise = self.select(a, one, a);
                self.select(is_negative, minus_one, otherwise)
            }
            _ => return None,
        })
    }
}
