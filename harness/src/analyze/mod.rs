//! What the theory says of each run of a spec.

mod analysis;
mod json;
mod plots;
mod stability;
mod words;

pub(crate) use analysis::Analysis;
pub(crate) use plots::StabilityPlots;
pub(crate) use stability::{certified_edge, largest_stable_step, region};
