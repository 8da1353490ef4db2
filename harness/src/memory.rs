//! How much memory this process may take.

use std::io;

use bytemuck::Zeroable;

/// So many zeros, whose pages cost nothing until they are touched. A refusal is an error and no abort.
pub(crate) fn zeros<T: Zeroable>(count: usize) -> io::Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(count).map_err(|()| io::ErrorKind::OutOfMemory.into())
}
