//! The arithmetic of a method's expressions, as far as it is linear.

use dagt_equations::{Binary, OtherFunction};
use num_traits::{Signed, ToPrimitive, Zero};

use super::signal::Signal;
use crate::rational::{Rational, decimal, whole};

/// A coefficient may have this many bits above and below its line: those of some nine parameters in full.
const MAX_BITS: u64 = 512;

/// A value may have been mixed this many times in an iteration.
const MAX_DEGREE: usize = 8;

/// A whole exponent up to this size is applied exactly.
const MAX_EXPONENT: i64 = 16;

const JUMPING: [&str; 5] = ["sign", "round", "floor", "mod", "where"];

#[derive(Clone, Debug)]
pub(super) enum Value {
    /// It is the same at every agent and in every iteration.
    Number(Rational),
    Signal(Signal),
}

/// A value, or the reason why it is not linear.
pub(super) type Linear<T> = Result<T, String>;

impl Value {
    pub(super) fn signal(self) -> Linear<Signal> {
        match self {
            Self::Signal(signal) => Ok(signal),
            Self::Number(number) if number.is_zero() => Ok(Signal::default()),
            Self::Number(_) => {
                Err("a constant stands among values that change, so this is not linear".into())
            }
        }
    }

    pub(super) fn negated(self) -> Linear<Self> {
        Self::binary(Binary::Multiply, Self::Number(whole(-1)), self)
    }

    pub(super) fn binary(operation: Binary, left: Self, right: Self) -> Linear<Self> {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        use Value::Number;
        Ok(match (operation, left, right) {
            (Divide, _, Number(b)) if b.is_zero() => return Err("this divides by zero".into()),
            (Add, Number(a), Number(b)) => Number(a + b),
            (Subtract, Number(a), Number(b)) => Number(a - b),
            (Multiply, Number(a), Number(b)) => Number(a * b),
            (Divide, Number(a), Number(b)) => Number(a / b),
            (Power, Number(a), Number(b)) if is_small_and_whole(&b) && !a.is_zero() => {
                Number(a.pow(b.to_i32().expect("it is small")))
            }
            (Add, a, b) => Self::Signal(a.signal()? + b.signal()?),
            (Subtract, a, b) => Self::Signal(a.signal()? - b.signal()?),
            (Multiply, Number(factor), Self::Signal(signal))
            | (Multiply, Self::Signal(signal), Number(factor)) => {
                Self::Signal(signal.times(&factor))
            }
            (Divide, Self::Signal(signal), Number(b)) => Self::Signal(signal.times(&b.recip())),
            (Multiply, ..) => {
                return Err("a product of two values that change is not linear".into());
            }
            (Divide, ..) => return Err("a division by a value that changes is not linear".into()),
            (_, a, b) => Self::other(operation.into(), &[a, b])?,
        })
    }

    /// A function of the parameters alone is rounded to a float. One that jumps is refused, since a run
    /// rounds its operands too, and could land on the other side.
    pub(super) fn other(function: OtherFunction, operands: &[Self]) -> Linear<Self> {
        let name = match function.name() {
            Some(name) => format!("`{name}`"),
            None => "a comparison, an index or a matrix".to_owned(),
        };
        let float = |operand: &Self| match operand {
            Self::Number(number) => number.to_f64(),
            Self::Signal(_) => None,
        };
        let Some(numbers) = operands.iter().map(float).collect::<Option<Vec<f64>>>() else {
            return Err(format!(
                "a proof covers sums and multiples of the values that change, but not {name}"
            ));
        };
        if function.name().is_none_or(|name| JUMPING.contains(&name)) {
            return Err(format!(
                "a proof covers continuous functions of the parameters, but not {name}"
            ));
        }
        match function.of_numbers(&numbers) {
            Some(value) => Ok(Self::Number(decimal(value))),
            None => Err(format!("{name} does not give one finite number here")),
        }
    }

    /// Fails if exact arithmetic on it could take long.
    pub(super) fn checked(self) -> Linear<Self> {
        let is_long =
            |number: &Rational| number.numer().bits().max(number.denom().bits()) > MAX_BITS;
        let has_long_number = match &self {
            Self::Number(number) => is_long(number),
            Self::Signal(signal) if signal.degree() > MAX_DEGREE => {
                return Err(format!(
                    "a value is mixed more than {MAX_DEGREE} times; `gossip` has no such limit"
                ));
            }
            Self::Signal(signal) => signal.terms().any(|(_, factor)| is_long(factor)),
        };
        match has_long_number {
            true => Err(
                "a coefficient has over 150 digits, which is too many for exact arithmetic".into(),
            ),
            false => Ok(self),
        }
    }
}

fn is_small_and_whole(number: &Rational) -> bool {
    number.is_integer() && number.abs() <= whole(MAX_EXPONENT)
}
