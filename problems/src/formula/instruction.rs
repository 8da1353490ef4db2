//! The instructions of a tape, each a loop over a stretch of agents.

use super::expression::Variable;
use super::function::{Binary, Unary};
use crate::Lane;
use crate::problem::Block;

/// The agents that one register holds.
pub(super) const STRETCH: usize = 64;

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
    /// A sum or difference, one of whose terms is the product of the first two operands: the left
    /// term if the flag is set. It saves a pass over memory, and still rounds twice.
    WithProduct(Binary, bool, [Operand; 3]),
}

/// Everything that an instruction may read: all but its own register.
pub(super) struct Inputs<'a, L> {
    pub fixed: &'a [Vec<f64>],
    /// The lengths of `x_i` and of `u`.
    pub dims: [usize; 2],
    pub block: &'a Block<'a, L>,
    pub from: usize,
    pub count: usize,
    pub register: usize,
    pub below: &'a [L],
    pub above: &'a [L],
}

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
                out.iter_mut()
                    .zip(values)
                    .for_each(|(out, &value)| *out = value);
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
            Instruction::WithProduct(operation, first, [a, b, c]) => {
                let operands = [self.values(a), self.values(b), self.values(c)];
                match (operation, first) {
                    (Binary::Add, _) => with_product(
                        operands,
                        out,
                        #[inline(always)]
                        |product, c| product + c,
                    ),
                    (_, true) => with_product(
                        operands,
                        out,
                        #[inline(always)]
                        |product, c| product - c,
                    ),
                    (_, false) => with_product(
                        operands,
                        out,
                        #[inline(always)]
                        |product, c| c - product,
                    ),
                }
            }
            Instruction::Binary(operation, a, b) => {
                let (a, b) = (self.values(a), self.values(b));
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

/// Settles the kinds of the operands outside the loop.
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

/// Settles the kinds of the operands outside the loop. One factor at least varies, and it is put first.
#[inline(always)]
fn with_product<L: Lane>([a, b, c]: [Values<L>; 3], out: &mut [L], combine: impl Fn(L, L) -> L) {
    use Values::{Lanes, PerAgent, Shared};
    macro_rules! each_kind {
        ($values:ident, $body:expr) => {
            match $values {
                Lanes(values) => {
                    let $values = Lanes(&values[..out.len()]);
                    $body
                }
                PerAgent(values) => {
                    let $values = PerAgent::<L>(&values[..out.len()]);
                    $body
                }
                Shared(value) => {
                    let $values = Shared::<L>(value);
                    $body
                }
            }
        };
    }
    let ((Lanes(a), b) | (b, Lanes(a))) = (a, b) else {
        unreachable!("constants are multiplied beforehand")
    };
    each_kind!(
        b,
        each_kind!(
            c,
            for (k, (out, &a)) in out.iter_mut().zip(a).enumerate() {
                *out = combine(a * b.at(k), c.at(k));
            }
        )
    );
}
