//! The sets, other than boxes, that an agent's variable may have to stay in.
//!
//! `one` has the nearest point of each, and its point furthest against a gradient. `level` is the search
//! that the projections onto a budget and an ℓ₁ ball have in common. `scaled` serves the reference solver.

mod coordinates;
mod level;
mod one;
mod scaled;

pub use coordinates::Coordinates;
pub use one::{Set, SetKind};
