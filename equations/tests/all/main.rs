//! The language by itself: what it refuses, and that nothing breaks it.

mod arrays;
mod case;
mod elementary;
mod fuzz;
mod jit;
mod mistakes;
mod programs;
mod support;
