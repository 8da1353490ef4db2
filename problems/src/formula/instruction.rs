//! The instructions of a tape, each a loop over a stretch of agents.

use super::expression::{Dims, Variable};
use super::function::{Binary, Unary};
use crate::Lane;
use crate::problem::Block;

/// The agents that one register holds.
pub(super) const STRETCH: usize = 64;

/// Where an instruction finds a value.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(usize),
    /// A number per agent that does not change during a run.
    Fixed(usize),
    /// An argument that has one coordinate, read in place.
    Scalar(Variable),
}

#[derive(Clone, Copy)]
pub(super) enum Instruction {
    /// One coordinate of an argument that has several.
    Gather(Variable),
    Copy(Operand),
    Unary(Unary, Operand),
    Binary(Binary, Operand, Operand),
    /// A sum or difference, one of whose terms is a product. It saves a pass over memory, and
    /// still rounds twice.
    WithProduct {
        combination: Combination,
        left_factor: Operand,
        right_factor: Operand,
        other: Operand,
    },
}

/// How a product and one other term are combined.
#[derive(Clone, Copy)]
pub(super) enum Combination {
    Sum,
    ProductMinusOther,
    OtherMinusProduct,
}

impl Combination {
    #[inline(always)]
    fn apply<L: Lane>(self, product: L, other: L) -> L {
        match self {
            Self::Sum => product + other,
            Self::ProductMinusOther => product - other,
            Self::OtherMinusProduct => other - product,
        }
    }
}

/// Everything that an instruction may read: all but its own register.
pub(super) struct Inputs<'a, L> {
    pub fixed: &'a [Vec<f64>],
    pub dims: Dims,
    pub block: &'a Block<'a, L>,
    /// The first agent of the stretch, counted within the block.
    pub from: usize,
    /// The number of agents in the stretch.
    pub count: usize,
    /// The register that is being written.
    pub register: usize,
    /// The registers before it.
    pub below: &'a [L],
    /// The registers after it.
    pub above: &'a [L],
}

/// The value of an operand for each agent of a stretch.
#[derive(Clone, Copy)]
enum Values<'a, L> {
    Lanes(&'a [L]),
    PerAgent(&'a [f64]),
    Shared(f64),
}

impl<L: Lane> Values<'_, L> {
    #[inline(always)]
    fn at(self, k: usize) -> L {
        match self {
            Self::Lanes(values) => values[k],
            Self::PerAgent(values) => L::splat(values[k]),
            Self::Shared(value) => L::splat(value),
        }
    }
}

impl<'a, L: Lane> Inputs<'a, L> {
    /// The block's `x`, `u` or `s`, from the first agent's value of `variable` on.
    #[inline(always)]
    fn argument(&self, variable: Variable) -> &'a [L] {
        let (all, coordinate) = match variable {
            Variable::X(c) => (self.block.x, c),
            Variable::U(c) => (self.block.u, c),
            Variable::S(c) => (self.block.s, c),
        };
        &all[self.from * variable.stride(self.dims) + coordinate..]
    }

    #[inline(always)]
    fn values(&self, operand: Operand) -> Values<'a, L> {
        match operand {
            Operand::Scalar(variable) => Values::Lanes(&self.argument(variable)[..self.count]),
            Operand::Register(r) if r < self.register => {
                Values::Lanes(&self.below[r * STRETCH..][..self.count])
            }
            Operand::Register(r) => {
                Values::Lanes(&self.above[(r - self.register - 1) * STRETCH..][..self.count])
            }
            Operand::Fixed(index) => match &self.fixed[index][..] {
                &[value] => Values::Shared(value),
                values => {
                    Values::PerAgent(&values[self.block.agents.start + self.from..][..self.count])
                }
            },
        }
    }

    /// The commonest operations are named one by one, so that each gets a loop of its own.
    #[inline(always)]
    pub(super) fn execute(&self, instruction: Instruction, out: &mut [L]) {
        match instruction {
            Instruction::Gather(variable) => {
                let values = self
                    .argument(variable)
                    .iter()
                    .step_by(variable.stride(self.dims));
                for (out, &value) in out.iter_mut().zip(values) {
                    *out = value;
                }
            }
            Instruction::Copy(a) => {
                let a = self.values(a);
                for (k, out) in out.iter_mut().enumerate() {
                    *out = a.at(k);
                }
            }
            Instruction::Unary(function, a) => match function {
                Unary::Negate => unary(Unary::Negate, self.values(a), out),
                Unary::Square => unary(Unary::Square, self.values(a), out),
                _ => unary(function, self.values(a), out),
            },
            Instruction::WithProduct {
                combination,
                left_factor,
                right_factor,
                other,
            } => {
                use Combination::{OtherMinusProduct, ProductMinusOther, Sum};
                let a = self.values(left_factor);
                let b = self.values(right_factor);
                let other = self.values(other);
                match combination {
                    Sum => with_product(Sum, a, b, other, out),
                    ProductMinusOther => with_product(ProductMinusOther, a, b, other, out),
                    OtherMinusProduct => with_product(OtherMinusProduct, a, b, other, out),
                }
            }
            Instruction::Binary(operation, a, b) => {
                let a = self.values(a);
                let b = self.values(b);
                match operation {
                    Binary::Add => binary(Binary::Add, a, b, out),
                    Binary::Subtract => binary(Binary::Subtract, a, b, out),
                    Binary::Multiply => binary(Binary::Multiply, a, b, out),
                    _ => binary_loop(operation, a, b, out),
                }
            }
        }
    }
}

#[inline(always)]
fn unary<L: Lane>(function: Unary, a: Values<L>, out: &mut [L]) {
    for (k, out) in out.iter_mut().enumerate() {
        *out = function.apply(a.at(k));
    }
}

/// Settles the kinds of the operands outside the loop. The arms look alike, but each inlines its
/// own copy of the loop, in which the kinds are known and nothing is left to branch on.
#[inline(always)]
fn binary<L: Lane>(operation: Binary, a: Values<L>, b: Values<L>, out: &mut [L]) {
    use Values::{Lanes, PerAgent, Shared};
    match (a, b) {
        (Lanes(a), Lanes(b)) => binary_loop(operation, Lanes(a), Lanes(b), out),
        (Lanes(a), PerAgent(b)) => binary_loop(operation, Lanes(a), PerAgent(b), out),
        (Lanes(a), Shared(b)) => binary_loop(operation, Lanes(a), Shared(b), out),
        (PerAgent(a), Lanes(b)) => binary_loop(operation, PerAgent(a), Lanes(b), out),
        (Shared(a), Lanes(b)) => binary_loop(operation, Shared(a), Lanes(b), out),
        _ => binary_loop(operation, a, b, out),
    }
}

#[inline(always)]
fn binary_loop<L: Lane>(operation: Binary, a: Values<L>, b: Values<L>, out: &mut [L]) {
    for (k, out) in out.iter_mut().enumerate() {
        *out = operation.apply(a.at(k), b.at(k));
    }
}

/// Combines `a · b` with `other`. As in `binary`, the kinds are settled outside the loop: here
/// those of the factors, of which one at least varies and is put first.
#[inline(always)]
fn with_product<L: Lane>(
    combination: Combination,
    a: Values<L>,
    b: Values<L>,
    other: Values<L>,
    out: &mut [L],
) {
    use Values::{Lanes, PerAgent, Shared};
    let (a, b) = match (a, b) {
        (Lanes(varying), factor) | (factor, Lanes(varying)) => (varying, factor),
        _ => unreachable!("constants are multiplied beforehand"),
    };
    // Slices as long as `out` let the compiler drop the loop's bounds checks.
    let count = out.len();
    match b {
        Lanes(b) => with_factors(combination, a, Lanes(&b[..count]), other, out),
        PerAgent(b) => with_factors(combination, a, PerAgent(&b[..count]), other, out),
        Shared(b) => with_factors(combination, a, Shared(b), other, out),
    }
}

/// Settles the kind of `other`.
#[inline(always)]
fn with_factors<L: Lane>(
    combination: Combination,
    a: &[L],
    b: Values<L>,
    other: Values<L>,
    out: &mut [L],
) {
    use Values::{Lanes, PerAgent, Shared};
    let count = out.len();
    match other {
        Lanes(other) => product_loop(combination, a, b, Lanes(&other[..count]), out),
        PerAgent(other) => product_loop(combination, a, b, PerAgent(&other[..count]), out),
        Shared(other) => product_loop(combination, a, b, Shared(other), out),
    }
}

#[inline(always)]
fn product_loop<L: Lane>(
    combination: Combination,
    a: &[L],
    b: Values<L>,
    other: Values<L>,
    out: &mut [L],
) {
    for (k, (out, &a)) in out.iter_mut().zip(a).enumerate() {
        *out = combination.apply(a * b.at(k), other.at(k));
    }
}
