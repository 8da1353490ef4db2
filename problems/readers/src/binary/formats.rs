//! Tells the binary formats apart.

use dagt_problems::Result;

use super::stream::MAX_NUMBERS;
use super::variable::Variables;
use super::{mat, npy, npz};

/// Whether these are the bytes of a file of NumPy, SciPy or MATLAB.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(&npy::MAGIC) || npz::is_npz(bytes) || mat::is_mat(bytes)
}

/// The arrays of such a file. Only their headers are read.
pub(super) fn open(bytes: &[u8]) -> Result<Variables<'_>> {
    if bytes.starts_with(&npy::MAGIC) {
        npy::open(bytes)
    } else if npz::is_npz(bytes) {
        npz::open(bytes)
    } else {
        mat::open(bytes)
    }
}

/// The bytes that the dense arrays of a file of NumPy or MATLAB take once they are read. `None` for
/// any other file.
pub fn unpacked_size(bytes: &[u8]) -> Option<f64> {
    if !is_binary(bytes) {
        return None;
    }
    let variables = open(bytes).map_or(Vec::new(), |variables| variables.all);
    let dense = variables
        .iter()
        .filter(|variable| variable.read.is_ok() && !variable.is_sparse);
    // One that is past the limit is refused for that, and takes nothing.
    let sizes = dense.map(|variable| variable.size());
    let count: usize = sizes.filter(|&size| size <= MAX_NUMBERS).sum();
    Some(count as f64 * size_of::<f64>() as f64)
}
