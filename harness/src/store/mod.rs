//! Results on disk: the journal that a sweep appends to, and the HDF5 file that it ends in.

mod hdf5;
mod journal;
mod results;
mod row;
mod table;
mod writer;

pub(crate) use journal::Journal;
pub(crate) use results::Results;
pub(crate) use row::Row;
pub(crate) use table::Table;
pub(crate) use writer::write_results;

/// The layout of the HDF5 file, which docs/results.md describes. A change to it needs a new number,
/// a way to read the old one, and a fixture of each.
const FORMAT_VERSION: u64 = 1;

/// The `format` attribute, which tells our files from other HDF5 files.
const FORMAT: &str = "dagt-results";

/// The directory that a file is in.
pub(crate) fn directory_of(path: &std::path::Path) -> &std::path::Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(".".as_ref())
}
