//! The bytes of the few x86-64 instructions that loops are made of. Intel's manual has the tables.

/// The bytes in an AVX2 vector.
pub(super) const VECTOR_BYTES: usize = 32;

/// One of the sixteen vector registers.
pub(super) type Register = u8;

/// The registers that hold values. The last one holds a running sum.
pub(super) const REGISTERS: usize = 15;
pub(super) const RUNNING_SUM: Register = 15;

/// What an address counts from. Each is held in one of the loop's arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Base {
    /// The block's memory, which moves on with the agents. It is in `rdi`.
    Moving = 7,
    /// The block's memory. It is in `rdx`.
    Fixed = 2,
    /// The table of constants. It is in `rcx`.
    Constants = 1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Address {
    pub base: Base,
    pub offset: i32,
}

/// The operand that may lie in memory.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(Register),
    Memory(Address),
}

/// An instruction on four doubles, without its operands.
#[derive(Clone, Copy)]
pub(super) struct Opcode {
    /// 1, 2 or 3, for the tables `0F`, `0F38` and `0F3A`.
    table: u8,
    byte: u8,
    /// The constant that follows it, if it takes one.
    immediate: Option<u8>,
}

const fn plain(byte: u8) -> Opcode {
    Opcode {
        table: 1,
        byte,
        immediate: None,
    }
}

const fn with_immediate(table: u8, byte: u8, immediate: u8) -> Opcode {
    Opcode {
        table,
        byte,
        immediate: Some(immediate),
    }
}

pub(super) const LOAD: Opcode = plain(0x10);
pub(super) const STORE: Opcode = plain(0x11);
pub(super) const SQRT: Opcode = plain(0x51);
pub(super) const AND: Opcode = plain(0x54);
/// The third operand, where the second has no bits.
pub(super) const AND_NOT: Opcode = plain(0x55);
pub(super) const OR: Opcode = plain(0x56);
pub(super) const XOR: Opcode = plain(0x57);
pub(super) const ADD: Opcode = plain(0x58);
pub(super) const MULTIPLY: Opcode = plain(0x59);
pub(super) const SUBTRACT: Opcode = plain(0x5c);
pub(super) const DIVIDE: Opcode = plain(0x5e);

/// These give their second operand if either is NaN.
pub(super) const MIN: Opcode = plain(0x5d);
pub(super) const MAX: Opcode = plain(0x5f);

/// These give all ones where they hold, and zero elsewhere and for NaN.
pub(super) const LESS: Opcode = with_immediate(1, 0xc2, 0x11);
pub(super) const LESS_OR_EQUAL: Opcode = with_immediate(1, 0xc2, 0x12);
pub(super) const GREATER: Opcode = with_immediate(1, 0xc2, 0x1e);

pub(super) const ROUND: Opcode = with_immediate(3, 0x09, 0x08);
pub(super) const FLOOR: Opcode = with_immediate(3, 0x09, 0x09);

/// Shifts the bits of each double by 52. The direction takes the place of the first register.
pub(super) const SHIFT: Opcode = with_immediate(1, 0x73, 52);
pub(super) const UP: Register = 6;
pub(super) const DOWN: Register = 2;

/// The second operand, or the third where `mask` is set.
pub(super) const fn blend(mask: Register) -> Opcode {
    with_immediate(3, 0x4b, mask << 4)
}

/// The signs of a fused multiply-add.
#[derive(Clone, Copy)]
pub(super) enum Signs {
    Sum = 0x08,
    ProductMinusOther = 0x0a,
    OtherMinusProduct = 0x0c,
}

/// Which of its three operands a fused multiply-add adds. The result replaces the first.
#[derive(Clone, Copy)]
pub(super) enum Added {
    Second = 0x90,
    Third = 0xa0,
    First = 0xb0,
}

pub(super) const fn fused(signs: Signs, added: Added) -> Opcode {
    Opcode {
        table: 2,
        byte: signs as u8 + added as u8,
        immediate: None,
    }
}

#[derive(Default)]
pub(super) struct Bytes(pub Vec<u8>);

impl Bytes {
    /// An instruction with a three-byte VEX prefix. Where it has no `second` operand, that is 0.
    pub(super) fn put(
        &mut self,
        opcode: Opcode,
        first: Register,
        second: Register,
        third: Operand,
    ) {
        let (mode, last) = match third {
            Operand::Register(register) => (0b11, register),
            Operand::Memory(address) => (0b10, address.base as u8),
        };
        // The prefix holds the registers' high bits, and the whole of the second, inverted.
        let high_bits = (!first & 8) << 4 | 0x40 | (!last & 8) << 2;
        // Only the fused instructions need to be told that they work on doubles.
        let is_wide = u8::from(opcode.table == 2);
        self.0.extend([
            0xc4,
            high_bits | opcode.table,
            is_wide << 7 | (!second & 15) << 3 | 0b101,
            opcode.byte,
            mode << 6 | (first & 7) << 3 | last & 7,
        ]);
        if let Operand::Memory(address) = third {
            self.0.extend(address.offset.to_le_bytes());
        }
        self.0.extend(opcode.immediate);
    }

    /// Repeats `body` while `rsi` counts at least `vectors` more, and moves `rdi` on by `stride`.
    pub(super) fn repeat(&mut self, body: &[u8], vectors: u8, stride: i32) {
        let enough = [0x48, 0x83, 0xfe, vectors]; // cmp rsi, vectors
        let mut pass = body.to_vec();
        pass.extend([0x48, 0x81, 0xc7]); // add rdi, stride
        pass.extend(stride.to_le_bytes());
        pass.extend([0x48, 0x83, 0xee, vectors]); // sub rsi, vectors
        pass.extend(enough);
        pass.extend([0x0f, 0x83]); // jae back to the start
        let length = i32::try_from(pass.len() + 4).expect("programs are far shorter");
        pass.extend((-length).to_le_bytes());

        self.0.extend(enough);
        self.0.extend([0x0f, 0x82]); // jb past the loop
        self.0.extend(length.to_le_bytes());
        self.0.extend(pass);
    }

    pub(super) fn finish_function(&mut self) {
        self.0.extend([0xc5, 0xf8, 0x77, 0xc3]); // vzeroupper; ret
    }
}
