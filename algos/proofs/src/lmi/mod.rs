//! The linear matrix inequalities of a model, in interval arithmetic. Nothing here depends on the solver.

mod assemble;
mod block;
mod interval;
mod unknowns;
mod window;

pub(crate) use assemble::Inequalities;
pub(crate) use unknowns::Matrices;
