//! Polynomials, and the plain operations that every function here is made of.

use crate::graph::function::{Binary, Combination, Unary};
use crate::graph::node::{Id, Node};
use crate::graph::nodes::ExprGraph;

/// A number near this has no bits below 1. So adding it rounds to a whole number, which then stands
/// in the last bits.
pub(super) const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// The exponent that a float's bits give to 1.
pub(super) const BIAS: f64 = 1023.0;

/// What is missing from `LN_2`.
pub(super) const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;

/// So many terms of each series leave out far less than the last place.
const TAYLOR_TERMS: u32 = 14;

pub(super) fn factorial(n: u32) -> f64 {
    (1..=n).map(f64::from).product()
}

/// The first `terms` coefficients of a power series, changed so that they stand for all of it from
/// `low` to `high`. This is the economization of Lanczos (1938): the highest term is cancelled by a
/// multiple of a Chebyshev polynomial, which is as small on the interval as any of its degree.
pub(super) fn economized(
    taylor: impl Fn(u32) -> f64,
    terms: usize,
    low: f64,
    high: f64,
) -> Vec<f64> {
    let mut coefficients: Vec<f64> = (0..TAYLOR_TERMS).map(taylor).collect();
    for degree in (terms..coefficients.len()).rev() {
        let highest = coefficients[degree];
        for (coefficient, part) in coefficients.iter_mut().zip(chebyshev(degree, low, high)) {
            *coefficient -= highest * part;
        }
    }
    coefficients.truncate(terms);
    coefficients
}

/// The coefficients of the Chebyshev polynomial on an interval, scaled so that the highest is 1.
fn chebyshev(degree: usize, low: f64, high: f64) -> Vec<f64> {
    let centre = (low + high) / 2.0;
    let radius = (high - low) / 2.0;
    let mut before = Vec::new();
    let mut present = vec![1.0];
    for n in 0..degree {
        let weight = radius * radius / if n == 1 { 2.0 } else { 4.0 };
        // The next is (x − centre) · present − weight · before.
        let mut next = [&[0.0], &present[..]].concat();
        for (k, coefficient) in present.iter().enumerate() {
            next[k] -= centre * coefficient + weight * before.get(k).unwrap_or(&0.0);
        }
        before = std::mem::replace(&mut present, next);
    }
    present
}

impl ExprGraph {
    /// An operation that is not simplified.
    pub(super) fn plain(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        self.intern(Node::Binary(operation, a, b))
    }

    /// A function that is not simplified.
    pub(super) fn plain_unary(&mut self, function: Unary, a: Id) -> Id {
        self.intern(Node::Unary(function, a))
    }

    pub(super) fn by_number(&mut self, operation: Binary, a: Id, number: f64) -> Id {
        let b = self.number(number);
        self.plain(operation, a, b)
    }

    /// `a b + c`, rounded once.
    pub fn mul_add(&mut self, a: Id, b: Id, c: Id) -> Id {
        self.combined(Combination::Sum, a, b, c)
    }

    /// `a b` and `c`, combined with one rounding.
    pub(super) fn combined(&mut self, how: Combination, a: Id, b: Id, c: Id) -> Id {
        self.intern(Node::Fused(how, a, b, c))
    }

    /// `x − n c`, where the constant `c` is the sum of `parts`, the largest first.
    pub(super) fn remainder(&mut self, x: Id, n: Id, parts: &[f64]) -> Id {
        let mut rest = x;
        for part in parts {
            let negative = self.number(-part);
            rest = self.mul_add(n, negative, rest);
        }
        rest
    }

    /// The polynomial in `x` with these coefficients, lowest first, by Horner's rule.
    pub(super) fn horner(&mut self, x: Id, coefficients: &[f64]) -> Id {
        let (highest, others) = coefficients.split_last().expect("there is a coefficient");
        let mut value = self.number(*highest);
        for &coefficient in others.iter().rev() {
            let coefficient = self.number(coefficient);
            value = self.mul_add(value, x, coefficient);
        }
        value
    }

    /// The same, with its even and odd terms as two chains that the processor works on side by side.
    pub(super) fn polynomial(&mut self, x: Id, coefficients: &[f64]) -> Id {
        let square = self.plain(Binary::Multiply, x, x);
        let [even, odd] = [0, 1].map(|first| {
            let chain: Vec<f64> = coefficients[first..].iter().step_by(2).copied().collect();
            self.horner(square, &chain)
        });
        self.mul_add(odd, x, even)
    }
}
