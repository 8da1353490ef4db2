//! Work on stored results: repeating them, comparing two, and joining shards.

mod diff;
mod instances;
mod merge;
mod origin;
mod repeat;
mod rounding;
mod verify;

pub(crate) use diff::Diff;
pub(crate) use merge::merge;
pub(crate) use origin::spec_of;
pub(crate) use verify::{Verification, verify};
