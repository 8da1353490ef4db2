//! exp, log and their kin, written out as operations that vector instructions have.
//!
//! `libm` takes one number at a time. These take a whole vector, and round alike on every CPU. The
//! reductions are those of Cody and Waite (1980), and the polynomials are plain Taylor series.

use std::f64::consts::{LN_2, LOG2_E, LOG10_E, SQRT_2};

use super::function::Binary::{Add, And, Divide, Less, LessOrEqual, Max, Multiply, Or, Subtract};
use super::function::{Binary, Combination, Unary};
use super::node::{Id, Node};
use super::nodes::ExprGraph;

/// A number near this has no bits below 1. So adding it rounds to a whole number, which then stands
/// in the last bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// What is missing from `LN_2`.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;

/// The exponent that a float's bits give to 1.
const BIAS: f64 = 1023.0;

/// Below this, exp is taken for 0, and so is never subnormal. Above the other it overflows.
const LEAST_EXPONENT: f64 = -708.4;
const GREATEST_EXPONENT: f64 = 710.0;

/// exp of minus this is lost beside 1.
const SATURATION: f64 = 40.0;

/// With so many terms, what is left out of each series is below a tenth of the last place.
const TERMS_OF_EXP: u32 = 13;
const TERMS_OF_LOG: u32 = 10;

/// `exp(x)` as `2 h (1 + q)`, where `h` is a power of two and `q` is small.
struct Reduced {
    h: Id,
    q: Id,
}

impl ExprGraph {
    /// `function(a)` in those operations, if it is one of the functions that are written out.
    pub fn written_out(&mut self, function: Unary, a: Id) -> Option<Id> {
        Some(match function {
            Unary::Exp => self.exp(a),
            Unary::Expm1 => {
                let half = self.half_expm1(a, GREATEST_EXPONENT);
                self.plain(Add, half, half)
            }
            // tanh(a) = e / (e + 2), with e = expm1(2a).
            Unary::Tanh => {
                let twice = self.plain(Add, a, a);
                let half = self.half_expm1(twice, SATURATION);
                let denominator = self.by_number(Add, half, 1.0);
                self.plain(Divide, half, denominator)
            }
            Unary::Sigmoid => {
                let negative = self.unary(Unary::Negate, a);
                let power = self.exp(negative);
                let denominator = self.by_number(Add, power, 1.0);
                self.with_number(1.0, Divide, denominator)
            }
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

    /// An operation that is not simplified.
    fn plain(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        self.intern(Node::Binary(operation, a, b))
    }

    fn by_number(&mut self, operation: Binary, a: Id, number: f64) -> Id {
        let b = self.number(number);
        self.plain(operation, a, b)
    }

    /// `a b + c`, rounded once.
    pub fn mul_add(&mut self, a: Id, b: Id, c: Id) -> Id {
        self.intern(Node::Fused(Combination::Sum, a, b, c))
    }

    /// The polynomial in `x` with these coefficients, lowest first. Its even and odd terms are two
    /// chains, which the processor can work on side by side.
    fn polynomial(&mut self, x: Id, coefficients: &[f64]) -> Id {
        let square = self.plain(Multiply, x, x);
        let mut chain = |first: usize| {
            let mut highest_first = coefficients[first..].iter().step_by(2).rev();
            let mut value = self.number(*highest_first.next().expect("there are several"));
            for &coefficient in highest_first {
                let coefficient = self.number(coefficient);
                value = self.mul_add(value, square, coefficient);
            }
            value
        };
        let even = chain(0);
        let odd = chain(1);
        self.mul_add(odd, x, even)
    }

    /// `x = n ln 2 + r`, with `n` whole and `|r| ≤ (ln 2)/2`. Then `h = 2ⁿ⁻¹` and `q = expm1(r)`.
    fn reduced(&mut self, x: Id, low: f64, high: f64) -> Reduced {
        let [low, high, log2_e] = [low, high, LOG2_E].map(|value| self.number(value));
        let x = self.clip(x, low, high);
        let offset = self.number(ROUNDER + BIAS - 1.0);
        let in_last_bits = self.mul_add(x, log2_e, offset);
        let n = self.plain(Subtract, in_last_bits, offset);
        let mut r = x;
        for part in [LN_2, LN_2_REST] {
            let part = self.number(-part);
            r = self.mul_add(n, part, r);
        }
        let mut factorial = 1.0;
        let mut coefficients = Vec::new();
        for k in 2..=TERMS_OF_EXP {
            factorial *= f64::from(k);
            coefficients.push(1.0 / factorial);
        }
        let rest = self.polynomial(r, &coefficients);
        let square = self.plain(Multiply, r, r);
        Reduced {
            h: self.intern(Node::Unary(Unary::ShiftUp, in_last_bits)),
            q: self.mul_add(rest, square, r),
        }
    }

    fn exp(&mut self, x: Id) -> Id {
        let Reduced { h, q } = self.reduced(x, LEAST_EXPONENT, GREATEST_EXPONENT);
        let half = self.mul_add(h, q, h);
        self.plain(Add, half, half)
    }

    /// `expm1(x) / 2`, for `x` up to `high`.
    fn half_expm1(&mut self, x: Id, high: f64) -> Id {
        let Reduced { h, q } = self.reduced(x, -SATURATION, high);
        let rest = self.by_number(Subtract, h, 0.5);
        self.mul_add(h, q, rest)
    }

    /// `x = 2ᵉ m`, with `m` near 1, and `log m = 2 atanh(s)` for `s = (m − 1)/(m + 1)`.
    fn log(&mut self, x: Id) -> Id {
        const LIFT: u32 = 54;
        const TWO_TO_52: f64 = (1u64 << 52) as f64;
        // A subnormal number has no leading 1, and is lifted until it has.
        let is_tiny = self.by_number(Less, x, f64::MIN_POSITIVE);
        let lifted = self.by_number(Multiply, x, (1u64 << LIFT) as f64);
        let normal = self.select(is_tiny, lifted, x);

        let fraction = self.by_number(And, normal, f64::from_bits((1 << 52) - 1));
        let mantissa = self.by_number(Or, fraction, 1.0);
        let root = self.number(SQRT_2);
        let is_large = self.plain(Less, root, mantissa);
        let halved = self.by_number(Multiply, mantissa, 0.5);
        let m = self.select(is_large, halved, mantissa);

        let exponent_bits = self.intern(Node::Unary(Unary::ShiftDown, normal));
        let in_last_bits = self.by_number(Or, exponent_bits, TWO_TO_52);
        let e = self.by_number(Subtract, in_last_bits, TWO_TO_52 + BIAS);
        let e = self.plain(Add, e, is_large);
        let lift = self.number(-f64::from(LIFT));
        let e = self.mul_add(is_tiny, lift, e);

        let above = self.by_number(Subtract, m, 1.0);
        let below = self.by_number(Add, m, 1.0);
        let s = self.plain(Divide, above, below);
        let square = self.plain(Multiply, s, s);
        let coefficients: Vec<f64> = (1..TERMS_OF_LOG)
            .map(|k| 2.0 / f64::from(2 * k + 1))
            .collect();
        let rest = self.polynomial(square, &coefficients);
        let cube = self.plain(Multiply, square, s);
        let twice = self.plain(Add, s, s);
        let log_m = self.mul_add(rest, cube, twice);
        let ln_2 = self.number(LN_2);
        let log = self.mul_add(e, ln_2, log_m);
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
    fn log1p(&mut self, x: Id) -> Id {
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
