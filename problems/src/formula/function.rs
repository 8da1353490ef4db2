//! The operations of a formula: the name, value and derivative of each.

use std::f64::consts::{LN_2, LN_10};

use super::expression::{Expressions, Id};
use crate::Lane;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Unary {
    Negate,
    Square,
    Sqrt,
    Abs,
    Sign,
    Exp,
    Expm1,
    Log,
    Log1p,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sigmoid,
    Softplus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    /// 1 where the left operand is the smaller, and otherwise 0.
    Less,
}

impl Unary {
    pub(super) const NAMED: [(&str, Self); 21] = [
        ("sqrt", Self::Sqrt),
        ("abs", Self::Abs),
        ("sign", Self::Sign),
        ("exp", Self::Exp),
        ("expm1", Self::Expm1),
        ("log", Self::Log),
        ("ln", Self::Log),
        ("log1p", Self::Log1p),
        ("log2", Self::Log2),
        ("log10", Self::Log10),
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("asin", Self::Asin),
        ("acos", Self::Acos),
        ("atan", Self::Atan),
        ("sinh", Self::Sinh),
        ("cosh", Self::Cosh),
        ("tanh", Self::Tanh),
        ("sigmoid", Self::Sigmoid),
        ("softplus", Self::Softplus),
    ];

    #[inline(always)]
    pub(super) fn apply<L: Lane>(self, a: L) -> L {
        let zero = L::splat(0.0);
        let function: fn(f64) -> f64 = match self {
            Self::Negate => return -a,
            Self::Square => return a * a,
            Self::Sqrt => return a.sqrt(),
            Self::Abs => return a.abs(),
            Self::Sign => {
                return a.if_less(zero, L::splat(-1.0), zero.if_less(a, L::splat(1.0), a));
            }
            Self::Exp => libm::exp,
            Self::Expm1 => libm::expm1,
            Self::Log => libm::log,
            Self::Log1p => libm::log1p,
            Self::Log2 => libm::log2,
            Self::Log10 => libm::log10,
            Self::Sin => libm::sin,
            Self::Cos => libm::cos,
            Self::Tan => libm::tan,
            Self::Asin => libm::asin,
            Self::Acos => libm::acos,
            Self::Atan => libm::atan,
            Self::Sinh => libm::sinh,
            Self::Cosh => libm::cosh,
            Self::Tanh => libm::tanh,
            Self::Sigmoid => |z| 1.0 / (1.0 + libm::exp(-z)),
            Self::Softplus => |z| z.greater(0.0) + libm::log1p(libm::exp(-z.abs())),
        };
        a.map(function)
    }

    /// The derivative at `a`, where the function's value is `value`.
    pub(super) fn derivative(self, e: &mut Expressions, a: Id, value: Id) -> Id {
        use Binary::{Add, Divide, Multiply, Subtract};
        let with = |e: &mut Expressions, number: f64, operation: Binary, other: Id| {
            let number = e.number(number);
            e.binary(operation, number, other)
        };
        let one_and_square = |e: &mut Expressions, operation: Binary, of: Id| {
            let square = e.unary(Self::Square, of);
            with(e, 1.0, operation, square)
        };
        match self {
            Self::Negate => e.number(-1.0),
            Self::Sign => e.number(0.0),
            Self::Square => with(e, 2.0, Multiply, a),
            Self::Sqrt => with(e, 0.5, Divide, value),
            Self::Abs => e.unary(Self::Sign, a),
            Self::Exp => value,
            Self::Expm1 => e.unary(Self::Exp, a),
            Self::Log => with(e, 1.0, Divide, a),
            Self::Log2 => with(e, 1.0 / LN_2, Divide, a),
            Self::Log10 => with(e, 1.0 / LN_10, Divide, a),
            Self::Log1p => {
                let below = with(e, 1.0, Add, a);
                with(e, 1.0, Divide, below)
            }
            Self::Sin => e.unary(Self::Cos, a),
            Self::Cos => {
                let sine = e.unary(Self::Sin, a);
                e.unary(Self::Negate, sine)
            }
            Self::Tan => one_and_square(e, Add, value),
            Self::Asin | Self::Acos => {
                let inside = one_and_square(e, Subtract, a);
                let below = e.unary(Self::Sqrt, inside);
                with(
                    e,
                    if self == Self::Asin { 1.0 } else { -1.0 },
                    Divide,
                    below,
                )
            }
            Self::Atan => {
                let below = one_and_square(e, Add, a);
                with(e, 1.0, Divide, below)
            }
            Self::Sinh => e.unary(Self::Cosh, a),
            Self::Cosh => e.unary(Self::Sinh, a),
            Self::Tanh => one_and_square(e, Subtract, value),
            Self::Sigmoid => {
                let rest = with(e, 1.0, Subtract, value);
                e.binary(Multiply, value, rest)
            }
            Self::Softplus => e.unary(Self::Sigmoid, a),
        }
    }
}

impl Binary {
    pub(super) const NAMED: [(&str, Self); 3] =
        [("min", Self::Min), ("max", Self::Max), ("pow", Self::Power)];

    #[inline(always)]
    pub(super) fn apply<L: Lane>(self, mut a: L, b: L) -> L {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Min => a.lesser(b),
            Self::Max => a.greater(b),
            Self::Less => a.if_less(b, L::splat(1.0), L::splat(0.0)),
            Self::Power => {
                for (base, &exponent) in a.lanes_mut().iter_mut().zip(b.lanes()) {
                    *base = libm::pow(*base, exponent);
                }
                a
            }
        }
    }

    /// The derivative in the `left` or the right operand, where the result is `value`.
    pub(super) fn derivative(
        self,
        e: &mut Expressions,
        [a, b]: [Id; 2],
        value: Id,
        left: bool,
    ) -> Id {
        let one = e.number(1.0);
        match (self, left) {
            (Self::Add, _) | (Self::Subtract, true) => one,
            (Self::Subtract, false) => e.number(-1.0),
            (Self::Less, _) => e.number(0.0),
            (Self::Multiply, true) => b,
            (Self::Multiply, false) => a,
            (Self::Divide, true) => e.binary(Self::Divide, one, b),
            (Self::Divide, false) => {
                let ratio = e.binary(Self::Divide, value, b);
                e.unary(Unary::Negate, ratio)
            }
            (Self::Power, true) => {
                let lowered = e.binary(Self::Subtract, b, one);
                let power = e.binary(Self::Power, a, lowered);
                e.binary(Self::Multiply, b, power)
            }
            (Self::Power, false) => {
                let log = e.unary(Unary::Log, a);
                e.binary(Self::Multiply, value, log)
            }
            (Self::Min | Self::Max, _) => {
                let [low, high] = if self == Self::Min { [b, a] } else { [a, b] };
                let takes_right = e.binary(Self::Less, low, high);
                if left {
                    e.binary(Self::Subtract, one, takes_right)
                } else {
                    takes_right
                }
            }
        }
    }
}
