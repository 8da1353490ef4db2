//! Work on stored results: repeating them, comparing two, and joining shards.

mod diff;
mod merge;
mod origin;
mod verify;

pub(crate) use diff::Diff;
pub(crate) use merge::merge;
pub(crate) use verify::verify;
