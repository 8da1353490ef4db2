//! Gives the values of a loop's body their registers, and writes its instructions.
//!
//! A value is loaded when it is first needed, and stays for as long as it will be read again. When
//! the registers run out, the one that is read furthest ahead gives way (Belady 1966).

use super::encode::{
    self, Added, Address, Base, Bytes, Operand, REGISTERS, RUNNING_SUM, Register, Signs,
};
use super::select::{Action, Body, Value};

/// The machine code of a loop's unrolled body.
pub(super) struct UnrolledBody {
    /// Those that come before the loop, and load the values that keep a register throughout.
    pub setup: Bytes,
    pub bytes: Bytes,
    /// The most registers that were in use at once.
    pub pressure: usize,
    /// How many values were spilled to memory.
    pub spills: usize,
}

/// `pins` registers are kept for values that are the same in every pass of the loop. `spill_slot`
/// gives the addresses where values can be spilled.
pub(super) fn allocate(
    body: &Body,
    pins: usize,
    spill_slot: &dyn Fn(usize) -> Address,
) -> UnrolledBody {
    let mut reads = vec![Vec::new(); body.homes.len()];
    for (time, (action, _)) in body.actions.iter().enumerate().rev() {
        for operand in action.operands() {
            reads[operand].push(time);
        }
    }
    let is_shared = |home: &Option<Address>| home.is_some_and(|home| home.base != Base::Moving);
    let mut allocator = Allocator {
        unrolled: UnrolledBody {
            setup: Bytes::default(),
            bytes: Bytes::default(),
            pressure: 0,
            spills: 0,
        },
        spill_slot,
        is_shared: body.homes.iter().map(is_shared).collect(),
        homes: body.homes.clone(),
        reads,
        held: [None; REGISTERS],
        unpinned: REGISTERS,
        in_use: Vec::new(),
    };
    allocator.pin(pins);
    for &(action, result) in &body.actions {
        allocator.emit(action, result);
    }
    allocator.unrolled
}

struct Allocator<'a> {
    unrolled: UnrolledBody,
    spill_slot: &'a dyn Fn(usize) -> Address,
    /// For each value: whether it is loop-invariant, and where it is in memory.
    is_shared: Vec<bool>,
    homes: Vec<Option<Address>>,
    /// The times at which it will still be read, the next one last.
    reads: Vec<Vec<usize>>,
    /// The value in each register.
    held: [Option<Value>; REGISTERS],
    /// The registers from this one on are pinned.
    unpinned: usize,
    /// The operands of the present instruction, which may not give way.
    in_use: Vec<Value>,
}

impl Allocator<'_> {
    /// Loads the shared values that are read most often.
    fn pin(&mut self, count: usize) {
        let mut shared: Vec<Value> = (0..self.homes.len())
            .filter(|&v| self.is_shared[v])
            .collect();
        shared.sort_by_key(|&value| std::cmp::Reverse(self.reads[value].len()));
        for value in shared.into_iter().take(count) {
            self.unpinned -= 1;
            self.held[self.unpinned] = Some(value);
            let home = self.in_memory(value);
            self.unrolled
                .setup
                .put(encode::LOAD, self.unpinned as Register, 0, home);
        }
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
        let register = (0..self.unpinned).rev().max_by_key(next_read);
        let register = register.expect("some registers are never pinned");
        if let Some(evicted) = self.held[register].filter(|&held| self.homes[held].is_none()) {
            let slot = (self.spill_slot)(self.unrolled.spills);
            self.unrolled.spills += 1;
            self.homes[evicted] = Some(slot);
            self.unrolled.bytes.put(
                encode::STORE,
                register as Register,
                0,
                Operand::Memory(slot),
            );
        }
        self.held[register] = Some(value);
        self.unrolled.pressure = self.unrolled.pressure.max(register + 1);
        register as Register
    }

    fn load(&mut self, value: Value) -> Register {
        self.register_of(value).unwrap_or_else(|| {
            let register = self.claim(value);
            self.unrolled
                .bytes
                .put(encode::LOAD, register, 0, self.in_memory(value));
            register
        })
    }

    /// The operand that may stay in memory. It is loaded if it is an agent's own, and is read again.
    fn fetch(&mut self, value: Value) -> Operand {
        if !self.is_shared[value] && !self.reads[value].is_empty() {
            self.load(value);
        }
        self.operand(value)
    }

    /// Whether it is better that `b` be in a register, and `a` may stay in memory, than the reverse.
    fn loads_less_if_exchanged(&self, a: Value, b: Value) -> bool {
        self.register_of(a).is_none() && (self.is_shared[a] || self.register_of(b).is_some())
    }

    /// Frees the registers of the operands that will not be read again. A shared value that is not
    /// pinned is read from memory each time, which leaves the registers to the others.
    fn release(&mut self) {
        for slot in &mut self.held[..self.unpinned] {
            let is_done = |value: Value| self.reads[value].is_empty() || self.is_shared[value];
            if slot.is_some_and(is_done) {
                *slot = None;
            }
        }
    }

    /// The register for a result. It may be that of an operand, which is read before it is written.
    fn result(&mut self, value: Value) -> Register {
        self.release();
        self.claim(value)
    }

    fn emit(&mut self, action: Action, result: Value) {
        self.in_use = action.operands().collect();
        for &operand in &self.in_use {
            self.reads[operand].pop();
        }
        let (opcode, first, second, third) = match action {
            Action::One(opcode, a) => {
                let a = self.fetch(a);
                (opcode, self.result(result), 0, a)
            }
            Action::Symmetric(opcode, a, b) if self.loads_less_if_exchanged(a, b) => {
                let (b, a) = (self.load(b), self.fetch(a));
                (opcode, self.result(result), b, a)
            }
            Action::Two(opcode, a, b) | Action::Symmetric(opcode, a, b) => {
                let (a, b) = (self.load(a), self.fetch(b));
                (opcode, self.result(result), a, b)
            }
            Action::Shift(direction, a) => {
                let a = Operand::Register(self.load(a));
                (encode::SHIFT, direction, self.result(result), a)
            }
            Action::Blend(mask, then, otherwise) => {
                let (mask, otherwise, then) =
                    (self.load(mask), self.load(otherwise), self.fetch(then));
                (encode::blend(mask), self.result(result), otherwise, then)
            }
            Action::Store(address, value) => {
                let register = self.load(value);
                self.homes[value].get_or_insert(address);
                self.release();
                (encode::STORE, register, 0, Operand::Memory(address))
            }
            Action::Accumulate(a) => {
                let a = self.fetch(a);
                self.release();
                (encode::ADD, RUNNING_SUM, RUNNING_SUM, a)
            }
            Action::AccumulateSquare(a) => {
                let a = self.load(a);
                self.release();
                (
                    encode::fused(Signs::Sum, Added::First),
                    RUNNING_SUM,
                    a,
                    Operand::Register(a),
                )
            }
            Action::Fused(signs, a, b, c) => return self.emit_fused(signs, [a, b, c], result),
        };
        self.unrolled.bytes.put(opcode, first, second, third);
    }

    /// `a b ± c` replaces one of its operands. That is one which is not needed again, or else a copy.
    fn emit_fused(&mut self, signs: Signs, operands: [Value; 3], result: Value) {
        for value in operands {
            self.fetch(value);
        }
        let is_spare = |&index: &usize| {
            let register = self.register_of(operands[index]);
            let is_unpinned =
                register.is_some_and(|register| usize::from(register) < self.unpinned);
            is_unpinned && self.reads[operands[index]].is_empty()
        };
        let spare = (0..3).find(is_spare);
        let in_memory = |&index: &usize| self.register_of(operands[index]).is_none();
        let replaced = spare.or((0..3).find(in_memory)).unwrap_or(2);

        // Of the other two, the second must be in a register.
        let [mut second, mut third] = [[1, 2], [0, 2], [0, 1]][replaced];
        if in_memory(&second) {
            (second, third) = (third, second);
        }
        let added = match 2 {
            index if index == second => Added::Second,
            index if index == third => Added::Third,
            _ => Added::First,
        };
        let second = self.load(operands[second]);
        let third = self.operand(operands[third]);
        let source = self.operand(operands[replaced]);
        let first = match (spare, source) {
            (Some(_), Operand::Register(register)) => register,
            _ => {
                let register = self.claim(result);
                self.unrolled.bytes.put(encode::LOAD, register, 0, source);
                register
            }
        };
        self.held[usize::from(first)] = Some(result);
        self.release();
        self.unrolled
            .bytes
            .put(encode::fused(signs, added), first, second, third);
    }
}
