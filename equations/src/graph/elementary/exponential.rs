//! `exp`, and the functions that are made from it.

use std::f64::consts::{LN_2, LOG2_E};

use super::series::{BIAS, LN_2_REST, ROUNDER, economized, factorial};
use crate::graph::function::Binary::{Add, Divide, Multiply, Subtract};
use crate::graph::function::Unary;
use crate::graph::node::Id;
use crate::graph::nodes::ExprGraph;

/// Below this, exp is taken for 0, and so is never subnormal. Above the other it overflows.
const LEAST_EXPONENT: f64 = -708.4;
const GREATEST_EXPONENT: f64 = 710.0;

/// exp of minus this is lost beside 1.
const SATURATION: f64 = 40.0;

/// With so many terms after the linear one, the series is within a third of the last place.
const TERMS: usize = 10;

/// The even and the odd terms of `p`, where `p(r)/p(−r)` is the Padé approximant of degree 6 to `exp(r)`.
const PADE_EVEN: [f64; 4] = [665_280.0, 75_600.0, 840.0, 1.0];
const PADE_ODD: [f64; 3] = [332_640.0, 10_080.0, 42.0];

/// This multiple of `p` lies between 2/3 and 1, where rounding loses least.
const PADE_SCALE: f64 = 1.25 / (1 << 20) as f64;

/// `x` as `n ln 2 + r`, with `n` whole and `|r| ≤ (ln 2)/2`.
struct Reduced {
    /// Holds `n` in its last bits, and is made into a power of two by `ShiftUp`.
    shifted: Id,
    r: Id,
}

impl ExprGraph {
    fn clipped(&mut self, x: Id, low: f64, high: f64) -> Id {
        let [low, high] = [low, high].map(|value| self.number(value));
        self.clip(x, low, high)
    }

    /// The reduction of `x`, with `sign · n + offset` as the exponent in `shifted`.
    fn reduced(&mut self, x: Id, sign: f64, offset: f64) -> Reduced {
        let log2_e = self.number(sign * LOG2_E);
        let offset = self.number(ROUNDER + BIAS + offset);
        let shifted = self.mul_add(x, log2_e, offset);
        let signed = self.plain(Subtract, shifted, offset);
        Reduced {
            shifted,
            r: self.remainder(x, signed, &[sign * LN_2, sign * LN_2_REST]),
        }
    }

    /// `expm1(r)`, for `|r| ≤ (ln 2)/2`.
    pub(super) fn small_expm1(&mut self, r: Id) -> Id {
        let taylor = |k| 1.0 / factorial(k + 2);
        let rest = self.polynomial(r, &economized(taylor, TERMS, -LN_2 / 2.0, LN_2 / 2.0));
        let square = self.plain(Multiply, r, r);
        self.mul_add(rest, square, r)
    }

    /// `exp(x) = 2 h (1 + q)`. The whole power of two would overflow before the result does.
    pub(super) fn exp(&mut self, x: Id) -> Id {
        let x = self.clipped(x, LEAST_EXPONENT, GREATEST_EXPONENT);
        let Reduced { shifted, r } = self.reduced(x, 1.0, -1.0);
        let h = self.plain_unary(Unary::ShiftUp, shifted);
        let q = self.small_expm1(r);
        let half = self.mul_add(h, q, h);
        self.plain(Add, half, half)
    }

    /// `expm1(x) / 2`, for `x` up to `high`.
    fn half_expm1(&mut self, x: Id, high: f64) -> Id {
        let x = self.clipped(x, -SATURATION, high);
        let Reduced { shifted, r } = self.reduced(x, 1.0, -1.0);
        let h = self.plain_unary(Unary::ShiftUp, shifted);
        let q = self.small_expm1(r);
        let rest = self.by_number(Subtract, h, 0.5);
        self.mul_add(h, q, rest)
    }

    pub(super) fn expm1(&mut self, x: Id) -> Id {
        let half = self.half_expm1(x, GREATEST_EXPONENT);
        self.plain(Add, half, half)
    }

    /// `tanh(x) = e / (e + 2)`, with `e = expm1(2x)`.
    pub(super) fn tanh(&mut self, x: Id) -> Id {
        let twice = self.plain(Add, x, x);
        let half = self.half_expm1(twice, SATURATION);
        let denominator = self.by_number(Add, half, 1.0);
        self.plain(Divide, half, denominator)
    }

    /// `1 / (1 + exp(−x)) = p(r) / (p(r) + 2⁻ⁿ p(−r))`. It must divide anyway, so the quotient of
    /// two short polynomials costs less than one long one.
    pub(super) fn sigmoid(&mut self, x: Id) -> Id {
        let x = self.clipped(x, -GREATEST_EXPONENT, SATURATION);
        let Reduced { shifted, r } = self.reduced(x, -1.0, 0.0);
        let square = self.plain(Multiply, r, r);
        let even = self.horner(square, &PADE_EVEN.map(|term| term * PADE_SCALE));
        let odd = self.horner(square, &PADE_ODD.map(|term| term * PADE_SCALE));
        let odd = self.plain(Multiply, odd, r);
        let rising = self.plain(Add, even, odd);
        let falling = self.plain(Subtract, even, odd);
        let power = self.plain_unary(Unary::ShiftUp, shifted);
        let denominator = self.mul_add(power, falling, rising);
        self.plain(Divide, rising, denominator)
    }
}
