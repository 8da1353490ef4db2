//! The only module that knows the HDF5 library.

mod index;
mod read;
mod write;

pub(super) use read::Archive;
pub(super) use write::save;
