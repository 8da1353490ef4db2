//! `aᵇ` as `exp(b log a)`, with the large parts of `b log a` kept exact.

use std::f64::consts::{LN_2, LOG2_E};

use super::logarithm::Logarithm;
use super::series::{BIAS, LN_2_REST, ROUNDER};
use crate::graph::function::Binary::{
    Add, Divide, Less, LessOrEqual, Max, Multiply, Power, Subtract,
};
use crate::graph::function::Combination::ProductMinusOther;
use crate::graph::function::Unary;
use crate::graph::node::Id;
use crate::graph::nodes::ExprGraph;

/// The logarithm's rounding error is multiplied by `b`, so larger ones are left to `libm`.
const MAX_POWER: f64 = 12.0;

/// So are a base and a result beyond 2 to plus or minus this.
const MAX_BINARY_EXPONENT: f64 = 1000.0;

impl ExprGraph {
    /// `aᵇ` in the operations of [`written_out`](Self::written_out), with all of C's special cases.
    pub fn power_written_out(&mut self, a: Id, b: Id) -> Id {
        let [zero, one] = [0.0, 1.0].map(|value| self.number(value));
        let logarithm = self.logarithm(a);
        let is_usual = self.is_usual_power(logarithm.e, b);
        let usual = self.usual_power(&logarithm, b);

        // A base of zero is too common to leave to `libm`, as in `max(x, 0)^1.5`.
        let size = self.plain_unary(Unary::Abs, a);
        let is_zero = self.plain(LessOrEqual, size, zero);
        let vanishes = self.is_positive_fraction(b);
        let [factor, left_over] = [one, b].map(|otherwise| {
            let at_zero = self.select(vanishes, zero, otherwise);
            self.select(is_zero, at_zero, otherwise)
        });

        // One of these two factors is 1.
        let factor = self.select(is_usual, usual, factor);
        let left_over = self.select(is_usual, zero, left_over);
        let called = self.plain(Power, a, left_over);
        self.plain(Multiply, factor, called)
    }

    /// Whether `b` is above zero and not whole. Then `0ᵇ` is 0 whatever the sign of the base.
    fn is_positive_fraction(&mut self, b: Id) -> Id {
        let whole = self.unary(Unary::Floor, b);
        let is_fraction = self.binary(Less, whole, b);
        let zero = self.number(0.0);
        self.select(b, is_fraction, zero)
    }

    /// Whether the base, whose binary exponent is `e`, the power and the result are within the limits.
    fn is_usual_power(&mut self, e: Id, b: Id) -> Id {
        let [zero, one, limit] = [0.0, 1.0, MAX_POWER].map(|value| self.number(value));
        let size = self.unary(Unary::Abs, b);
        let is_small = self.binary(LessOrEqual, size, limit);
        let growth = self.binary(Max, size, one);
        let bound = self.with_number(MAX_BINARY_EXPONENT, Divide, growth);
        let bound = self.select(is_small, bound, zero);
        let size_of_e = self.plain_unary(Unary::Abs, e);
        self.plain(Less, size_of_e, bound)
    }

    /// `b log a = b e ln 2 + b f + b s t = n ln 2 + r`, with `n` whole and `|r| ≤ (ln 2)/2`.
    fn usual_power(&mut self, &Logarithm { e, f, s, t }: &Logarithm, b: Id) -> Id {
        let [log2_e, ln_2, ln_2_rest, offset] =
            [LOG2_E, LN_2, LN_2_REST, ROUNDER + BIAS].map(|value| self.number(value));
        let of_mantissa = self.mul_add(s, t, f);
        let log2 = self.mul_add(of_mantissa, log2_e, e);
        let shifted = self.mul_add(b, log2, offset);
        let n = self.plain(Subtract, shifted, offset);

        // r = (b e − n) ln 2 + b f + b s t. The first two terms nearly cancel.
        let excess = self.combined(ProductMinusOther, b, e, n);
        let product = self.plain(Multiply, b, f);
        let large = self.mul_add(excess, ln_2, product);
        let lost = self.combined(ProductMinusOther, b, f, product);
        let lost = self.mul_add(excess, ln_2_rest, lost);
        let tail = self.plain(Multiply, s, t);
        let small = self.mul_add(b, tail, lost);
        let r = self.plain(Add, large, small);

        let q = self.small_expm1(r);
        let power_of_two = self.plain_unary(Unary::ShiftUp, shifted);
        self.mul_add(power_of_two, q, power_of_two)
    }
}
