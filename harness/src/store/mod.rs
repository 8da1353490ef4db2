//! Results: the journal that a sweep appends to, and the datasets that it ends in, which are kept in
//! memory or in an HDF5 file.
//!
//! Nothing here knows how runs are specified or computed.

mod access;
mod cell;
mod checksums;
pub(crate) mod column;
mod datasets;
mod disk;
mod draft;
mod entry;
mod hdf5;
mod header;
mod image;
mod instances;
mod journal;
mod layout;
mod lists;
mod lock;
mod numerics;
mod replace;
mod results;
mod row;
mod save;
mod shard;
mod spool;
mod sums;
mod table;
mod writer;

pub use access::{Pieces, Trace};
pub use cell::Column;
pub(crate) use cell::{Cell, Heading, Kind};
pub(crate) use instances::{InstanceReader, StoredInstance};
pub(crate) use journal::{Journal, Recovered};
pub(crate) use layout::{SAMPLES_NAME, is_stored_whole};
pub(crate) use numerics::Numerics;
pub use results::Results;
pub(crate) use results::{Guard, StoredGraph, StoredRun};
pub(crate) use row::Row;
pub(crate) use shard::Shard;
pub(crate) use table::Table;
pub(crate) use writer::{Destination, Header, InstanceData, Writer};
