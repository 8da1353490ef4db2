//! Tests of problems and graphs against references that are independent of them.

mod built_in;
mod formulas;
mod networks;
mod sets;
mod slopes;
mod support;
