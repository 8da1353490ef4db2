//! A program as loops, unrolled as far as the registers allow.

use super::allocate::{Allocation, Reserved, allocate};
use super::assembler::{Address, Base, Instruction, Operand, Register, Target, UnaryOpcode};
use super::select::Body;

/// A loop is unrolled over at most this many vectors.
const MAX_VECTORS: usize = 5;

/// The processor overlaps the passes of a program up to this long by itself. Two vectors are
/// then enough, and leave registers for the uniforms.
const SHORT_PROGRAM: usize = 48;

/// An unrolled body has at most this many instructions, which the processor can keep decoded.
const MAX_BODY: usize = 600;

/// Unrolling further is worth one spill for this many instructions.
const INSTRUCTIONS_PER_SPILL: usize = 3;

/// An instruction may need this many registers at once: three operands and a result.
const MIN_FREE: usize = 4;

/// What is to be unrolled.
pub(super) struct Unroller<'a> {
    pub target: Target,
    /// The number of instructions in the program.
    pub instructions: usize,
    /// The number of vectors in a plane.
    pub length: usize,
    /// The program for so many vectors at once.
    pub body: &'a dyn Fn(usize) -> Body,
    pub spill_slot: &'a dyn Fn(usize) -> Address,
}

/// The loops over the agents. They share their reserved registers, so that a value which is the
/// same for all coordinates is loaded once.
pub(super) struct Unrolled {
    pub reserved: Reserved,
    /// Each with the number of vectors that it handles. The last handles one.
    pub bodies: Vec<(usize, Allocation)>,
}

impl Unroller<'_> {
    /// A loop over as many vectors at a time as fit the registers, and one for the rest.
    pub(super) fn unroll(&self) -> Unrolled {
        let spills_little = |unrolled: &Unrolled| {
            let (vectors, allocation) = &unrolled.bodies[0];
            allocation.spills * INSTRUCTIONS_PER_SPILL <= vectors * self.instructions
        };
        let factors = self.factors().into_iter();
        let mut choices = factors.map(|vectors| self.main_loop(vectors));
        let Some(mut unrolled) = choices.find(spills_little) else {
            return self.main_loop(1);
        };
        let rest = self.allocate(&(self.body)(1), &unrolled.reserved);
        unrolled.bodies.push((1, rest));
        unrolled
    }

    /// The numbers of vectors that are worth trying, the best first.
    fn factors(&self) -> Vec<usize> {
        let is_short = self.instructions <= SHORT_PROGRAM;
        // A short plane is best done in one pass, since the loop begins anew for each coordinate.
        let most = match is_short && self.length > MAX_VECTORS {
            true => 2,
            false => (MAX_BODY / self.instructions.max(1)).min(MAX_VECTORS),
        };
        let mut factors: Vec<usize> = (2..=most.min(self.length)).collect();
        // A long program takes about as long for one vector as for several, so few passes are best.
        factors.sort_by_key(|vectors| self.length / vectors + self.length % vectors);
        factors
    }

    /// The registers that this loop leaves over hold its invariants.
    fn main_loop(&self, vectors: usize) -> Unrolled {
        let body = (self.body)(vectors);
        let available = self.target.registers - usize::from(body.has_sum());
        let mut reserved = Reserved {
            free: available,
            pinned: Vec::new(),
            sum: body.has_sum().then_some(available as Register),
        };
        // The pressure is that of the other values, which shows where invariants stay in memory.
        let with_memory_operands = Target {
            has_memory_operands: true,
            ..self.target
        };
        let trial = allocate(&body, with_memory_operands, &reserved, self.spill_slot);
        reserved.pinned = body.invariants();
        reserved
            .pinned
            .truncate(available - trial.pressure.max(MIN_FREE));
        reserved.free -= reserved.pinned.len();
        Unrolled {
            bodies: vec![(vectors, self.allocate(&body, &reserved))],
            reserved,
        }
    }

    fn allocate(&self, body: &Body, reserved: &Reserved) -> Allocation {
        allocate(body, self.target, reserved, self.spill_slot)
    }
}

impl Unrolled {
    /// The loads of the pinned values whose base is `wanted`.
    pub(super) fn loads(&self, wanted: impl Fn(Base) -> bool) -> Vec<Instruction> {
        let pinned = self
            .reserved
            .pinned
            .iter()
            .zip(self.reserved.free as Register..);
        let load = |(&address, register)| {
            Instruction::Unary(UnaryOpcode::Move, register, Operand::Memory(address))
        };
        pinned
            .filter(|(address, _)| wanted(address.base))
            .map(load)
            .collect()
    }
}
