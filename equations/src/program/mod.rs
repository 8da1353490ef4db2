//! Part of a graph as a list of instructions, each of which runs over many agents.
//!
//! `compile` makes the `instruction`s, and `interpret` runs them. Running one instruction for many
//! agents spreads the cost of decoding it.

mod compile;
mod instruction;
mod interpret;
mod order;

pub use compile::{Store, compile};
pub use instruction::{Instruction, Layout, Operation, Place, Program};
