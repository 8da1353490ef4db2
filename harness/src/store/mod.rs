//! Results on disk: the journal that a sweep appends to, and the HDF5 file that it ends in.

mod cell;
pub(crate) mod column;
mod hdf5;
mod journal;
mod results;
mod row;
mod table;
mod writer;

pub(crate) use cell::{Cell, Heading, Kind};
pub(crate) use journal::Journal;
pub use results::Trace;
pub(crate) use results::{Results, StoredGraph};
pub(crate) use row::Row;
pub(crate) use table::Table;
pub(crate) use writer::write_results;

/// The layout of the HDF5 file, which docs/results.md describes. A change to it needs a new number,
/// a way to read the old one, and a fixture of each.
const FORMAT_VERSION: u64 = 1;

/// The `format` attribute, which tells our files from other HDF5 files.
const FORMAT: &str = "dagt-results";
