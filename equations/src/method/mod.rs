//! A method as its equations.
//!
//! `equations` parses the text and checks all that needs no problem. `build` then applies it
//! to one problem, as a `system` of states whose next values are nodes of a graph.

mod build;
mod equations;
mod host;
mod system;

pub use equations::Equations;
pub use host::{Built, Counts, Host, Sizes, Watched};
pub use system::{State, System};
