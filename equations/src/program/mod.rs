//! Part of a graph as passes over many agents: loops of instructions, and kernels between them.
//!
//! | file | job |
//! |---|---|
//! | `interpret`, `kernels` | Run a loop without the JIT, and a kernel. |
//! | `compile` | Makes a program. |
//! | `schedule` | Finds the pass of each node. |
//! | `pass` | What a program is made of. |
//! | `fusion` | Two products with one matrix, as one pass. |
//! | `emit`, `order`, `instruction` | The instructions of one loop. |
//! | `layout`, `place` | The memory that it works on. |

mod compile;
mod emit;
mod fusion;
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
pub use fusion::{FusedProducts, Input};
pub use instruction::{Instruction, Loop, Operation};
pub(crate) use kernels::Block;
pub use layout::Layout;
pub use pass::{Pass, Program};
pub use place::{Place, Plane, Planes, Uniform, Uniforms};
