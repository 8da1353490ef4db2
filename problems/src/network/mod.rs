//! Who talks to whom, and with what weight.

mod cholesky;
mod components;
mod entries;
mod graph;
mod matrix;
mod mixing_rate;
mod random_graphs;
mod scheme;
mod topology;
mod weights;

pub use entries::{MatrixEntries, MatrixEntry};
pub use graph::{Graph, MAX_LINKS};
pub use scheme::{Reweighted, Scheme};
pub use topology::Topology;
pub use weights::Weights;
