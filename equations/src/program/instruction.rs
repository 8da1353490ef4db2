//! Loops of instructions, which act on each coordinate and each agent alone.

use super::place::Place;
use crate::graph::{Binary, Combination, Unary};

/// What an instruction computes from its operands, which are nodes or places.
#[derive(Clone, Copy, Debug)]
pub enum Operation<T> {
    /// The operand itself.
    Copy(T),
    /// A function of it.
    Unary(Unary, T),
    /// An operation on two.
    Binary(Binary, T, T),
    /// The second where the first is above zero, and otherwise the third.
    Select(T, T, T),
    /// The product of the first two, combined with the third.
    Fused(Combination, T, T, T),
}

impl<T: Copy> Operation<T> {
    /// The same operation on other operands.
    #[inline(always)]
    pub fn map<U>(self, mut new: impl FnMut(T) -> U) -> Operation<U> {
        match self {
            Self::Copy(a) => Operation::Copy(new(a)),
            Self::Unary(function, a) => Operation::Unary(function, new(a)),
            Self::Binary(operation, a, b) => Operation::Binary(operation, new(a), new(b)),
            Self::Select(a, b, c) => Operation::Select(new(a), new(b), new(c)),
            Self::Fused(how, a, b, c) => Operation::Fused(how, new(a), new(b), new(c)),
        }
    }

    /// Its operands, in order.
    pub fn operands(self) -> Vec<T> {
        let mut operands = Vec::new();
        self.map(|operand| operands.push(operand));
        operands
    }
}

/// An operation, and where its result goes. That may be the place of one of its operands.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    /// What is computed.
    pub operation: Operation<Place>,
    /// Where it goes.
    pub result: Place,
}

/// Instructions that run for each coordinate in turn, and within that for every agent.
#[derive(Clone, Debug)]
pub struct Loop {
    /// They run in this order.
    pub instructions: Vec<Instruction>,
    /// How many registers they use.
    pub registers: usize,
    /// Each of their places has so many coordinates, or else one.
    pub coordinates: usize,
}
