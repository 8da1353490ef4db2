//! Work on stored results: checking, exporting and repeating them, comparing two, and joining shards.

mod checked;
mod diff;
mod export;
mod instances;
mod merge;
mod origin;
mod repeat;
mod rounding;
mod verify;

pub(crate) use diff::Diff;
pub(crate) use export::csv_pieces;
pub(crate) use merge::merge;
pub(crate) use origin::spec_of;
pub(crate) use verify::{Verification, verify};
