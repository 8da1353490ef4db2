//! `sin` and `cos`. Of one argument, they share all but their last few operations.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4};

use super::series::{ROUNDER, economized, factorial};
use crate::graph::function::Binary::{And, CosIfHuge, Multiply, SinIfHuge, Subtract};
use crate::graph::function::{Combination, Unary};
use crate::graph::node::Id;
use crate::graph::nodes::ExprGraph;

/// π/2 to 160 bits, which the arguments nearest to its multiples need.
const HALF_PI: [f64; 3] = [
    FRAC_PI_2,
    6.123_233_995_736_766e-17,
    -1.497_384_904_859_169_8e-33,
];

/// With so many terms after the leading ones, each series is within a fifth of the last place.
const TERMS: usize = 6;

/// The sine and the cosine of an angle.
struct Rotation {
    sin: Id,
    cos: Id,
}

/// `x = n π/2 + r`, with `n` whole and `|r| ≤ π/4`.
struct Reduced {
    /// By `n π/2`. Each of its parts is 0, 1 or −1.
    quarters: Rotation,
    /// By `r`.
    rest: Rotation,
}

/// The term of the sine's or the cosine's series that has this power.
fn taylor(power: u32) -> f64 {
    let sign = if power % 4 < 2 { 1.0 } else { -1.0 };
    sign / factorial(power)
}

impl ExprGraph {
    pub(super) fn sin(&mut self, x: Id) -> Id {
        let Reduced { quarters, rest } = self.in_quarters(x);
        let if_odd = self.plain(Multiply, quarters.sin, rest.cos);
        let sin = self.mul_add(quarters.cos, rest.sin, if_odd);
        self.plain(SinIfHuge, sin, x)
    }

    pub(super) fn cos(&mut self, x: Id) -> Id {
        let Reduced { quarters, rest } = self.in_quarters(x);
        let if_even = self.plain(Multiply, quarters.cos, rest.cos);
        let cos = self.combined(
            Combination::OtherMinusProduct,
            quarters.sin,
            rest.sin,
            if_even,
        );
        self.plain(CosIfHuge, cos, x)
    }

    fn in_quarters(&mut self, x: Id) -> Reduced {
        let [factor, rounder] = [FRAC_2_PI, ROUNDER].map(|value| self.number(value));
        let shifted = self.mul_add(x, factor, rounder);
        let n = self.plain(Subtract, shifted, rounder);
        let r = self.remainder(x, n, &HALF_PI);
        Reduced {
            quarters: self.quarter_turns(shifted),
            rest: self.small_rotation(r),
        }
    }

    /// `shifted` has `n` in its last bits. With `q = n mod 4 − 2`, the cosine is `|q| − 1` and the
    /// sine `q (|q| − 2)`.
    fn quarter_turns(&mut self, shifted: Id) -> Rotation {
        const TWO_TO_52: f64 = (1u64 << 52) as f64;
        // This keeps the exponent and the last two bits.
        let last_bits = self.by_number(And, shifted, TWO_TO_52 + 3.0);
        let q = self.by_number(Subtract, last_bits, TWO_TO_52 + 2.0);
        let size = self.plain_unary(Unary::Abs, q);
        let cos = self.by_number(Subtract, size, 1.0);
        let sin = self.combined(Combination::ProductMinusOther, q, cos, q);
        Rotation { sin, cos }
    }

    /// Both series are in `z = r²`: `sin r = r + r z (…)`, and `cos r = 1 + z (−1/2 + z (…))`.
    fn small_rotation(&mut self, r: Id) -> Rotation {
        let from_power =
            |first: u32| economized(|k| taylor(first + 2 * k), TERMS, 0.0, FRAC_PI_4 * FRAC_PI_4);
        let z = self.plain(Multiply, r, r);
        let cube = self.plain(Multiply, z, r);
        let of_sin = self.horner(z, &from_power(3));
        Rotation {
            sin: self.mul_add(of_sin, cube, r),
            cos: self.horner(z, &[vec![1.0, -0.5], from_power(4)].concat()),
        }
    }
}
