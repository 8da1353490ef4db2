//! Proofs, against closed forms, reference values and methods that must have none.

mod derived;
mod rates;
mod scope;
mod solver;
mod support;
