//! Random methods, and a plain evaluator of them that shares no code with the engine.

mod evaluate;
mod network;
mod program;

pub use evaluate::{ADMM_PENALTY, ADMM_RELAXATION, BOUND, Field, World};
pub use network::Network;
pub use program::Program;
