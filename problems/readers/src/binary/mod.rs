//! The binary files of NumPy, SciPy and MATLAB.
//!
//! | file | job |
//! |---|---|
//! | `table`, `single` | What is made of a file's arrays: the agents' data, a graph, or a shared array. |
//! | `formats` | Tells the formats apart. |
//! | `npz`, `scipy`, `npy`, `mat` | Each lists the arrays of one format. |
//! | `variable` | One array, dense or sparse. |
//! | `stream` | Numbers from bytes, within limits. |

mod formats;
mod mat;
mod npy;
mod npz;
mod scipy;
mod single;
mod stream;
mod table;
mod variable;

pub(crate) use formats::is_binary;
pub use formats::unpacked_size;
pub use npz::write_npz;
pub(crate) use single::{read_array, read_graph};
pub(crate) use table::read_table;
