//! Edge lists and adjacency lists.
//!
//! Nearly any text has two words on each line, so being readable proves nothing here. A file is
//! accepted only if all its lines fit one explanation: `columns` finds the explanation, `doubts`
//! looks for a rival one, and `list` reads the edges.

pub(super) mod adjacency;
pub(super) mod columns;
mod count_line;
mod doubts;
pub(super) mod index;
mod labels;
pub(super) mod lines;
pub(super) mod list;
pub(super) mod preamble;
pub(crate) mod titles;

pub(crate) use labels::Numbering;
