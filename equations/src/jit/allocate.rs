//! Register allocation: gives the values of a loop's body their registers, for any target.
//!
//! A value is loaded when it is first needed, and stays for as long as it will be read again. When
//! the registers run out, the one that is read furthest ahead gives way (Belady 1966).

use super::assembler::{
    Address, BinaryOpcode, Call, Callee, Guard, Instruction, Operand, Register, Target, UnaryOpcode,
};
use super::select::{Action, Body, Value};
use crate::graph::Combination;

/// The vectors of an unrolled body read an invariant one after the other. With this many more to
/// come it is loaded once for them all, since loads limit the speed of a polynomial.
const MIN_READS_IN_A_ROW: usize = 2;

/// A body with registers.
#[derive(Default)]
pub(super) struct Allocation {
    pub instructions: Vec<Instruction>,
    /// The most registers that were in use at once, without the reserved ones.
    pub pressure: usize,
    /// How many values were spilled to memory.
    pub spills: usize,
}

/// The last registers, which keep their jobs throughout a function.
pub(super) struct Reserved {
    /// How many registers come before them.
    pub free: usize,
    /// From there on, each holds the value at one of these addresses.
    pub pinned: Vec<Address>,
    /// The one that holds the running sum, if there is one.
    pub sum: Option<Register>,
}

/// `spill_slot` gives the addresses where values can be spilled.
pub(super) fn allocate(
    body: &Body,
    target: Target,
    reserved: &Reserved,
    spill_slot: &dyn Fn(usize) -> Address,
) -> Allocation {
    let mut reads = vec![Vec::new(); body.homes.len()];
    for (time, (action, _)) in body.actions.iter().enumerate().rev() {
        for operand in action.operands() {
            reads[operand].push(time);
        }
    }
    let mut held = vec![None; target.registers];
    for (slot, &address) in held[reserved.free..].iter_mut().zip(&reserved.pinned) {
        *slot = body.homes.iter().position(|&home| home == Some(address));
    }
    // Such a value gives its register up after each run of reads, which leaves the registers to the others.
    let stays_in_memory = |home: &Option<Address>| {
        target.has_memory_operands && home.is_some_and(|home| !home.base.moves_with_agent())
    };
    let mut allocator = Allocator {
        allocation: Allocation::default(),
        target,
        reserved,
        spill_slot,
        stays_in_memory: body.homes.iter().map(stays_in_memory).collect(),
        homes: body.homes.clone(),
        reads,
        held,
        time: 0,
        in_use: Vec::new(),
    };
    for &(action, result) in &body.actions {
        allocator.emit(action, result);
        allocator.time += 1;
    }
    allocator.allocation
}

struct Allocator<'a> {
    allocation: Allocation,
    target: Target,
    reserved: &'a Reserved,
    spill_slot: &'a dyn Fn(usize) -> Address,
    /// For each value: whether it is an invariant that is read from memory, and where it is in memory.
    stays_in_memory: Vec<bool>,
    homes: Vec<Option<Address>>,
    /// The times at which it will still be read, the next one last.
    reads: Vec<Vec<usize>>,
    /// The value in each register.
    held: Vec<Option<Value>>,
    /// The number of the present action.
    time: usize,
    /// The operands of the present instruction, which may not give way.
    in_use: Vec<Value>,
}

impl Allocator<'_> {
    fn push(&mut self, instruction: Instruction) {
        self.allocation.instructions.push(instruction);
    }

    fn register_of(&self, value: Value) -> Option<Register> {
        let place = self.held.iter().position(|&held| held == Some(value));
        place.map(|register| register as Register)
    }

    fn in_memory(&self, value: Value) -> Operand {
        Operand::Memory(self.homes[value].expect("a value is in a register or in memory"))
    }

    /// Where a value is now.
    fn operand(&self, value: Value) -> Operand {
        match self.register_of(value) {
            Some(register) => Operand::Register(register),
            None => self.in_memory(value),
        }
    }

    /// A register for `value`, which another may have to give up.
    fn claim(&mut self, value: Value) -> Register {
        let next_read = |register: &usize| match self.held[*register] {
            None => usize::MAX,
            Some(held) if self.in_use.contains(&held) => 0,
            Some(held) => self.reads[held].last().map_or(usize::MAX, |time| time + 1),
        };
        let register = (0..self.reserved.free).rev().max_by_key(next_read);
        let register = register.expect("some registers are never pinned");
        if let Some(evicted) = self.held[register].filter(|&held| self.homes[held].is_none()) {
            let slot = (self.spill_slot)(self.allocation.spills);
            self.allocation.spills += 1;
            self.homes[evicted] = Some(slot);
            self.push(Instruction::Store(slot, register as Register));
        }
        self.held[register] = Some(value);
        self.allocation.pressure = self.allocation.pressure.max(register + 1);
        register as Register
    }

    fn load(&mut self, value: Value) -> Register {
        self.register_of(value).unwrap_or_else(|| {
            let register = self.claim(value);
            let home = self.in_memory(value);
            self.push(Instruction::Unary(UnaryOpcode::Move, register, home));
            register
        })
    }

    /// The operand that may stay in memory. It is loaded if that saves loads.
    fn fetch(&mut self, value: Value) -> Operand {
        let is_worth_keeping = match self.stays_in_memory[value] {
            true => self.reads_in_a_row(value) >= MIN_READS_IN_A_ROW,
            false => !self.reads[value].is_empty(),
        };
        if is_worth_keeping || !self.target.has_memory_operands {
            self.load(value);
        }
        self.operand(value)
    }

    /// How many of the instructions that follow read `value`, without a gap.
    fn reads_in_a_row(&self, value: Value) -> usize {
        let times = self.reads[value].iter().rev().zip(self.time + 1..);
        times.take_while(|&(&read, time)| read == time).count()
    }

    /// Whether it is better that `b` be in a register, and `a` may stay in memory, than the reverse.
    fn loads_less_if_exchanged(&self, a: Value, b: Value) -> bool {
        self.register_of(a).is_none() && (self.stays_in_memory[a] || self.register_of(b).is_some())
    }

    /// Frees the registers of the values that will not be read again, or not from there.
    fn release(&mut self) {
        for register in 0..self.reserved.free {
            let is_done = |value: Value| match self.stays_in_memory[value] {
                true => self.reads_in_a_row(value) == 0,
                false => self.reads[value].is_empty(),
            };
            if self.held[register].is_some_and(is_done) {
                self.held[register] = None;
            }
        }
    }

    /// The register for a result. It may be that of an operand, which is read before it is written.
    fn result(&mut self, value: Value) -> Register {
        self.release();
        self.claim(value)
    }

    fn running_sum(&self) -> Register {
        self.reserved
            .sum
            .expect("a body with a sum has a register for it")
    }

    fn emit(&mut self, action: Action, result: Value) {
        self.in_use = action.operands().collect();
        for &operand in &self.in_use {
            self.reads[operand].pop();
        }
        let instruction = match action {
            Action::Unary(opcode, a) => {
                let a = self.fetch(a);
                Instruction::Unary(opcode, self.result(result), a)
            }
            Action::Binary(opcode, mut a, mut b) => {
                if opcode.is_commutative() && self.loads_less_if_exchanged(a, b) {
                    (a, b) = (b, a);
                }
                let (a, b) = (self.load(a), self.fetch(b));
                Instruction::Binary(opcode, self.result(result), a, b)
            }
            Action::Blend(mask, then, otherwise) => Instruction::Blend {
                mask: self.load(mask),
                otherwise: self.load(otherwise),
                then: self.fetch(then),
                result: self.result(result),
            },
            Action::Store(address, value) => {
                let register = self.load(value);
                self.homes[value].get_or_insert(address);
                self.release();
                Instruction::Store(address, register)
            }
            Action::Accumulate(a) => {
                let (sum, a) = (self.running_sum(), self.fetch(a));
                self.release();
                Instruction::Binary(BinaryOpcode::Add, sum, sum, a)
            }
            Action::AccumulateSquare(a) => {
                let (sum, a) = (self.running_sum(), self.load(a));
                self.release();
                Instruction::Fused(Combination::Sum, sum, [a, a, sum].map(Operand::Register))
            }
            Action::Fused(how, a, b, c) => self.fused(how, [a, b, c], result),
            Action::Call(callee, a, b, guard) => self.call(callee, [a, b], guard, result),
        };
        self.push(instruction);
    }

    /// `a b ± c` replaces one of its operands. That is one which is not needed again, or else a copy.
    fn fused(&mut self, how: Combination, values: [Value; 3], result: Value) -> Instruction {
        const ADDEND: usize = 2;
        for value in values {
            self.fetch(value);
        }
        let mut replaceable = if self.target.can_overwrite_factor {
            0
        } else {
            ADDEND
        }..=ADDEND;
        let is_spare = |&index: &usize| {
            let register = self.register_of(values[index]);
            let is_free = register.is_some_and(|number| usize::from(number) < self.reserved.free);
            is_free && self.reads[values[index]].is_empty()
        };
        let spare = replaceable.clone().find(is_spare);
        let in_memory = |&index: &usize| self.register_of(values[index]).is_none();
        let replaced = spare.or(replaceable.find(in_memory)).unwrap_or(ADDEND);

        let others = [[1, 2], [0, 2], [0, 1]][replaced];
        if others.iter().all(in_memory) {
            self.load(values[others[1]]);
        }
        let mut operands = values.map(|value| self.operand(value));
        let register = match (spare, operands[replaced]) {
            (Some(_), Operand::Register(register)) => register,
            (_, source) => {
                let register = self.claim(result);
                self.push(Instruction::Unary(UnaryOpcode::Move, register, source));
                register
            }
        };
        operands[replaced] = Operand::Register(register);
        self.held[usize::from(register)] = Some(result);
        self.release();
        Instruction::Fused(how, register, operands)
    }

    fn call(
        &mut self,
        callee: Callee,
        values: [Value; 2],
        guard: Option<Guard<Value>>,
        result: Value,
    ) -> Instruction {
        let operands = values.map(|value| self.load(value));
        let guard = guard.map(|guard| Guard {
            needed: self.load(guard.needed),
            otherwise: self.load(guard.otherwise),
        });
        let result = self.result(result);
        let is_live =
            |&register: &usize| register >= self.reserved.free || self.held[register].is_some();
        let live = (0..self.target.registers).filter(is_live);
        let live = live.map(|register| register as Register);
        Instruction::Call(Call {
            callee,
            result,
            operands,
            guard,
            live: live.filter(|&register| register != result).collect(),
        })
    }
}
