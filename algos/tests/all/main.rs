//! The kernel, the networks, the tuner and the theory, against references of their own.

mod allocation;
mod argmin;
mod arrays;
mod catalogue;
mod costs;
mod equations;
mod guests;
mod kernel;
mod links;
mod momentum;
mod naive;
mod networks;
mod split;
mod stability;
mod support;
mod theory;
mod tuning;
