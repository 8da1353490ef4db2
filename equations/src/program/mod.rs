//! Part of a graph as passes over many agents: loops of instructions, and kernels between them.
//!
//! | file | job |
//! |---|---|
//! | `interpret`, `kernels` | Run a loop without the JIT, and a kernel. |
//! | `compile` | Makes a program. |
//! | `schedule` | Finds the pass of each node. |
//! | `emit`, `order` | The instructions of one loop. |
//! | `pass`, `instruction` | What a program is made of. |
//! | `layout`, `place` | The memory that it works on. |

mod compile;
mod emit;
mod instruction;
mod interpret;
mod kernels;
mod layout;
mod order;
mod pass;
mod place;
mod schedule;

pub use compile::{Given, compile};
pub use emit::Store;
pub use instruction::{Instruction, Loop, Operation};
pub(crate) use kernels::Block;
pub use layout::Layout;
pub use pass::{Pass, Program};
pub use place::{Place, Plane, Planes, Uniform, Uniforms};
