//! Tests of problems and graphs against references that are independent of them.

mod built_in;
mod drawn_costs;
mod formulas;
mod long_vectors;
mod networks;
mod polytopes;
mod reference;
mod sets;
mod slopes;
mod support;
mod tracing;
