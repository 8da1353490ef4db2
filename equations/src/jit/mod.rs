//! The JIT compiler: programs as machine code, for x86-64 with AVX2 and FMA.
//!
//! The interpreter passes over memory once for each instruction. Here a whole program is one loop,
//! whose values stay in the processor's registers. It gives the same bits.
//!
//! | file | job |
//! |---|---|
//! | `code` | The loops of some programs, in memory that can be executed. |
//! | `allocate` | Register allocation. |
//! | `select` | Instruction selection. |
//! | `encode` | The bytes of each instruction. |
//!
//! Each uses only those below it.

mod allocate;
mod code;
mod encode;
mod select;

pub use code::{Code, Widths};
pub use select::can_jit;
