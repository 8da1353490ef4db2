//! The back end for x86-64 with AVX2 and FMA.
//!
//! A function follows the System V calling convention on every system. It uses only registers that
//! its caller saves, and touches the stack only to call out.
//!
//! | register | argument | holds |
//! |---|---|---|
//! | `rdi` | first | The block: [`Base::Fixed`]. |
//! | `rsi` | second | The number of vectors to work on in each plane. |
//! | `rdx` | third | [`Base::Constants`] |
//! | `rcx` | | [`Base::Coordinate`] |
//! | `rax` | | [`Base::Agent`] |
//! | `r8` | | [`Base::CoordinateAndAgent`] |
//! | `r9` | | The value of `r8` at the first agent. |
//! | `r10` | | The number of vectors that are left in this coordinate. |
//! | `r11` | | The number of coordinates that are left. |
//! | `ymm0` to `ymm15` | | What the register allocator puts there. |

mod encode;
mod instructions;

use super::assembler::{Assembler, Base, Function, Loop, Target};
use encode::{Condition, Encoder, General};

const BLOCK: General = General::Rdi;
const LENGTH: General = General::Rsi;
const FIRST_AGENT: General = General::R9;
const VECTORS_LEFT: General = General::R10;
const COORDINATES_LEFT: General = General::R11;

/// The back end for x86-64.
pub(super) struct X86_64;

impl Assembler for X86_64 {
    const TARGET: Target = Target {
        lanes: instructions::LANES,
        registers: 16,
        has_memory_operands: true,
        can_overwrite_factor: true,
    };

    fn is_supported() -> bool {
        #[cfg(target_arch = "x86_64")]
        return is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
        #[cfg(not(target_arch = "x86_64"))]
        false
    }

    fn assemble(function: &Function, code: &mut Vec<u8>) {
        let mut code = Encoder(code);
        code.instructions(&function.prologue);
        if function.coordinates == 1 {
            code.copy(Base::Coordinate.into(), BLOCK);
            code.one_coordinate(function, BLOCK);
        } else {
            code.loop_over_coordinates(function);
        }
        code.instructions(&function.epilogue);
        code.vzeroupper();
        code.ret();
    }
}

impl Encoder<'_> {
    fn loop_over_coordinates(&mut self, function: &Function) {
        self.copy(Base::Coordinate.into(), BLOCK);
        self.copy(FIRST_AGENT, BLOCK);
        self.set(COORDINATES_LEFT, function.coordinates as u64);
        let top = self.position();
        self.one_coordinate(function, FIRST_AGENT);
        self.add(Base::Coordinate.into(), function.uniform_stride);
        self.add(FIRST_AGENT, function.plane_stride);
        self.subtract(COORDINATES_LEFT, 1);
        let again = self.jump(Condition::NotZero);
        self.aim(again, top);
    }

    fn one_coordinate(&mut self, function: &Function, first_agent: General) {
        self.instructions(&function.preheader);
        let mut moving = Vec::new();
        for (base, start) in [
            (Base::Agent, BLOCK),
            (Base::CoordinateAndAgent, first_agent),
        ] {
            if function.uses(base) {
                self.copy(base.into(), start);
                moving.push(base.into());
            }
        }
        self.copy(VECTORS_LEFT, LENGTH);
        // A loop stops when it has counted one pass too many, which the next loop takes back.
        let mut overcounted = 0;
        for inner in &function.loops {
            if overcounted > 0 {
                self.add(VECTORS_LEFT, overcounted);
            }
            self.loop_over_agents(inner, &moving);
            overcounted = inner.vectors.into();
        }
    }

    fn loop_over_agents(&mut self, inner: &Loop, moving: &[General]) {
        self.subtract(VECTORS_LEFT, inner.vectors.into());
        let skip = self.jump(Condition::Borrow);
        let top = self.position();
        self.instructions(&inner.body);
        for &base in moving {
            self.add(base, inner.stride);
        }
        self.subtract(VECTORS_LEFT, inner.vectors.into());
        let again = self.jump(Condition::NoBorrow);
        self.aim(again, top);
        self.aim(skip, self.position());
    }
}
