//! The kernel, the networks, the tuner and the theory, against references of their own.

mod allocation;
mod kernel;
mod luck;
mod momentum;
mod networks;
mod split;
mod support;
mod theory;
mod tuning;
