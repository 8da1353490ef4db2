//! Who talks to whom, and with what weight.

mod graph;
mod mixing_rate;
mod topology;
mod weights;

pub use graph::{Graph, MAX_LINKS};
pub use topology::Topology;
pub use weights::{Scheme, Weights};
