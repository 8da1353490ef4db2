//! The only module that knows the HDF5 library.

mod read;
mod write;

pub(super) use read::Archive;
pub(super) use write::save;
