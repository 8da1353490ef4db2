//! The operations of a formula: the name and value of each.

use crate::Lane;

/// A function of one number. Each is named as in C, or else as in a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
#[repr(u8)] // The JIT passes it to a C function.
pub enum Unary {
    Negate,
    Square,
    Sqrt,
    Abs,
    Sign,
    /// To the nearest whole number, and from halfway to the even one, as in NumPy.
    Round,
    Floor,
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
    /// Moves the last twelve bits to the place of the sign and the exponent.
    ShiftUp,
    /// Moves the sign and the exponent to the place of the last twelve bits.
    ShiftDown,
}

/// An operation on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
#[repr(u8)] // The JIT passes it to a C function.
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    /// 1 where the left operand is the smaller, and otherwise 0.
    Less,
    /// 1 where the left operand is the smaller or they are equal, and otherwise 0.
    LessOrEqual,
    /// These two act on the bits.
    And,
    Or,
    /// The left operand, unless the right one is a huge angle. Then `libm`'s function of that.
    SinIfHuge,
    CosIfHuge,
}

/// How a product and one other term are combined, with a single rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Combination {
    /// `a b + c`
    Sum,
    /// `a b − c`
    ProductMinusOther,
    /// `c − a b`
    OtherMinusProduct,
}

impl Combination {
    #[inline(always)]
    pub(crate) fn apply<L: Lane>(self, a: L, b: L, c: L) -> L {
        match self {
            Self::Sum => a.fused_mul_add(b, c),
            Self::ProductMinusOther => a.fused_mul_add(b, -c),
            Self::OtherMinusProduct => (-a).fused_mul_add(b, c),
        }
    }
}

/// `then` where `condition` is above zero, and elsewhere `otherwise`.
#[inline(always)]
pub(crate) fn select<L: Lane>(condition: L, then: L, otherwise: L) -> L {
    L::splat(0.0).if_less(condition, then, otherwise)
}

impl Unary {
    pub(crate) const NAMED: [(&str, Self); 23] = [
        ("sqrt", Self::Sqrt),
        ("abs", Self::Abs),
        ("sign", Self::Sign),
        ("round", Self::Round),
        ("floor", Self::Floor),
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
    pub(crate) fn apply<L: Lane>(self, a: L) -> L {
        let zero = L::splat(0.0);
        let function: fn(f64) -> f64 = match self {
            Self::Negate => return -a,
            Self::Square => return a * a,
            Self::Sqrt => return a.sqrt(),
            Self::Abs => return a.abs(),
            Self::Sign => {
                return a.if_less(zero, L::splat(-1.0), zero.if_less(a, L::splat(1.0), a));
            }
            Self::Round => return a.map(f64::round_ties_even),
            Self::Floor => return a.map(f64::floor),
            Self::ShiftUp => return a.map(|a| f64::from_bits(a.to_bits() << 52)),
            Self::ShiftDown => return a.map(|a| f64::from_bits(a.to_bits() >> 52)),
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
            // log(1 + exp(z)), written so that exp never overflows.
            Self::Softplus => |z| z.greater(0.0) + libm::log1p(libm::exp(-z.abs())),
        };
        a.map(function)
    }
}

impl Binary {
    /// An angle above this in size is huge.
    pub(crate) const MAX_ANGLE: f64 = (1u64 << 32) as f64;

    pub(crate) const NAMED: [(&str, Self); 3] =
        [("min", Self::Min), ("max", Self::Max), ("pow", Self::Power)];

    #[inline(always)]
    pub(crate) fn apply<L: Lane>(self, a: L, b: L) -> L {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Min => a.lesser(b),
            Self::Max => a.greater(b),
            Self::Less => a.if_less(b, L::splat(1.0), L::splat(0.0)),
            Self::LessOrEqual => lane_by_lane(a, b, |a, b| f64::from(u8::from(a <= b))),
            Self::And => lane_by_lane(a, b, |a, b| f64::from_bits(a.to_bits() & b.to_bits())),
            Self::Or => lane_by_lane(a, b, |a, b| f64::from_bits(a.to_bits() | b.to_bits())),
            Self::Power => lane_by_lane(a, b, libm::pow),
            Self::SinIfHuge => if_huge(libm::sin, a, b),
            Self::CosIfHuge => if_huge(libm::cos, a, b),
        }
    }
}

#[inline(always)]
fn if_huge<L: Lane>(function: fn(f64) -> f64, usual: L, angle: L) -> L {
    lane_by_lane(usual, angle, |usual, angle| {
        match angle.abs() > Binary::MAX_ANGLE {
            true => function(angle),
            false => usual,
        }
    })
}

#[inline(always)]
fn lane_by_lane<L: Lane>(mut a: L, b: L, operation: impl Fn(f64, f64) -> f64) -> L {
    for (a, &b) in a.lanes_mut().iter_mut().zip(b.lanes()) {
        *a = operation(*a, b);
    }
    a
}
