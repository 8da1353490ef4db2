//! `log` and `log1p`.

use std::f64::consts::{LN_2, SQRT_2};

use super::series::{BIAS, economized};
use crate::graph::function::Binary::{
    Add, And, Divide, Less, LessOrEqual, Max, Multiply, Or, Subtract,
};
use crate::graph::function::{Combination, Unary};
use crate::graph::node::Id;
use crate::graph::nodes::ExprGraph;

/// With so many terms after the first, the series is within a tenth of the last place.
const TERMS: usize = 7;

/// In the last bits of this number, a small whole one is written as it is.
const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// The largest `s` of [`Logarithm`].
const MAX_RATIO: f64 = (SQRT_2 - 1.0) / (SQRT_2 + 1.0);

/// `x = 2ᵉ (1 + f)` with `f` small, and `log(1 + f) = 2 atanh(s) = f + s t` for `s = f/(2 + f)`.
/// Both `e` and `f` are exact, and the rounded `s t` is at most a fifth of `f`. This form is fdlibm's.
pub(super) struct Logarithm {
    /// It is at least 1022 in size for an `x` that is negative, zero, subnormal, infinite or NaN.
    pub e: Id,
    pub f: Id,
    pub s: Id,
    pub t: Id,
}

impl ExprGraph {
    /// The binary digits of the whole number `|a|`, which is `⌈log₂(|a| + 1)⌉`. Infinity and NaN have 1,025.
    pub fn binary_digits(&mut self, a: Id) -> Id {
        let size = self.unary(Unary::Abs, a);
        let exponent_bits = self.unary(Unary::ShiftDown, size);
        let in_last_bits = self.by_number(Or, exponent_bits, TWO_TO_52);
        let digits = self.by_number(Subtract, in_last_bits, TWO_TO_52 + BIAS - 1.0);
        self.by_number(Max, digits, 0.0)
    }

    /// The parts of the logarithm of a positive, normal number.
    pub(super) fn logarithm(&mut self, x: Id) -> Logarithm {
        let fraction = self.by_number(And, x, f64::from_bits((1 << 52) - 1));
        let mantissa = self.by_number(Or, fraction, 1.0);
        let root = self.number(SQRT_2);
        let is_large = self.plain(Less, root, mantissa);
        let halved = self.by_number(Multiply, mantissa, 0.5);
        let m = self.select(is_large, halved, mantissa);

        let exponent_bits = self.plain_unary(Unary::ShiftDown, x);
        let in_last_bits = self.by_number(Or, exponent_bits, TWO_TO_52);
        let e = self.by_number(Subtract, in_last_bits, TWO_TO_52 + BIAS);
        let e = self.plain(Add, e, is_large);

        let f = self.by_number(Subtract, m, 1.0);
        let below = self.by_number(Add, m, 1.0);
        let s = self.plain(Divide, f, below);
        let square = self.plain(Multiply, s, s);
        let taylor = |k| 2.0 / f64::from(2 * k + 3);
        let rest = self.polynomial(
            square,
            &economized(taylor, TERMS, 0.0, MAX_RATIO * MAX_RATIO),
        );
        let t = self.combined(Combination::ProductMinusOther, square, rest, f);
        Logarithm { e, f, s, t }
    }

    pub(super) fn log(&mut self, x: Id) -> Id {
        const LIFT: u32 = 54;
        // A subnormal number has no leading 1, and is lifted until it has.
        let is_tiny = self.by_number(Less, x, f64::MIN_POSITIVE);
        let lifted = self.by_number(Multiply, x, (1u64 << LIFT) as f64);
        let normal = self.select(is_tiny, lifted, x);
        let Logarithm { e, f, s, t } = self.logarithm(normal);
        let lift = self.number(-f64::from(LIFT));
        let e = self.mul_add(is_tiny, lift, e);
        let of_mantissa = self.mul_add(s, t, f);
        let ln_2 = self.number(LN_2);
        let log = self.mul_add(e, ln_2, of_mantissa);
        self.log_at_the_ends(x, log)
    }

    /// `log` where `x` is finite and above zero, and elsewhere what the logarithm gives.
    fn log_at_the_ends(&mut self, x: Id, log: Id) -> Id {
        let [zero, least, none] =
            [0.0, f64::NEG_INFINITY, f64::NAN].map(|value| self.number(value));
        let is_finite = self.by_number(Less, x, f64::INFINITY);
        let if_positive = self.select(is_finite, log, x);
        let is_zero = self.plain(LessOrEqual, zero, x);
        let otherwise = self.select(is_zero, least, none);
        self.select(x, if_positive, otherwise)
    }

    /// The logarithm of the rounded `1 + x`, and the first-order effect of that rounding.
    pub(super) fn log1p(&mut self, x: Id) -> Id {
        let sum = self.by_number(Add, x, 1.0);
        let log = self.log(sum);
        let kept = self.by_number(Subtract, sum, 1.0);
        let lost = self.plain(Subtract, x, kept);
        let correction = self.plain(Divide, lost, sum);
        // It is NaN where the sum is zero or infinite.
        let size = self.unary(Unary::Abs, correction);
        let is_sound = self.by_number(Less, size, 1.0);
        let corrected = self.plain(Add, log, correction);
        self.select(is_sound, corrected, log)
    }
}
