//! Expressions compiled to instructions, each of which runs over a stretch of agents.
//!
//! Running one instruction for many agents spreads the cost of interpreting it, which is what
//! keeps a formula within a small factor of compiled code.

use super::expression::Dims;
use super::instruction::{Inputs, Instruction, STRETCH};
use crate::Lane;
use crate::problem::Block;

/// The instructions for one term of a problem.
pub(super) struct Tape {
    pub steps: Vec<Step>,
    /// The numbers that `Operand::Fixed` indexes.
    pub fixed: Vec<Vec<f64>>,
    pub registers: usize,
    /// How many numbers it gives for each agent.
    outputs: usize,
    pub dims: Dims,
}

/// An instruction, and where its result goes.
pub(super) struct Step {
    pub instruction: Instruction,
    pub register: usize,
    /// The outputs of the tape that equal the result.
    pub outputs: Vec<usize>,
}

impl Tape {
    /// A tape with no steps yet.
    pub(super) fn empty(outputs: usize, dims: Dims) -> Self {
        Self {
            steps: Vec::new(),
            fixed: Vec::new(),
            registers: 0,
            outputs,
            dims,
        }
    }

    /// The length of the scratch memory that `run` needs.
    pub(super) fn scratch(&self) -> usize {
        self.registers * STRETCH
    }

    /// Writes the outputs of every agent of `block`, agent by agent.
    #[inline(always)]
    pub(super) fn run<L: Lane>(&self, block: &Block<L>, out: &mut [L], scratch: &mut [L]) {
        for from in (0..block.agents.len()).step_by(STRETCH) {
            let count = STRETCH.min(block.agents.len() - from);
            let out = &mut out[from * self.outputs..][..count * self.outputs];
            for (index, step) in self.steps.iter().enumerate() {
                let register = step.register;
                let (below, rest) = scratch.split_at_mut(register * STRETCH);
                let (own, above) = rest.split_at_mut(STRETCH);
                let inputs = Inputs {
                    fixed: &self.fixed,
                    dims: self.dims,
                    block,
                    from,
                    count,
                    register,
                    below,
                    above,
                };
                // The last instruction of a tape with one output writes it in place.
                if self.outputs == 1 && index + 1 == self.steps.len() {
                    inputs.execute(step.instruction, out);
                    continue;
                }
                inputs.execute(step.instruction, &mut own[..count]);
                for &output in &step.outputs {
                    let slots = out[output..].iter_mut().step_by(self.outputs);
                    for (slot, &value) in slots.zip(&*own) {
                        *slot = value;
                    }
                }
            }
        }
    }
}
