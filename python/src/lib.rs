//! The compiled part of the Python package: a thin layer over [`dagt::Experiment`].
//!
//! The package makes every argument plain before it comes here. Arrays cross as bytes, in the
//! machine's own order, so that this crate depends on no version of NumPy. `native.pyi` gives the
//! types as Python sees them.

mod arrays;
mod error;
mod experiment;
mod input;
mod results;
mod sample;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::arrays::Packed;
    #[pymodule_export]
    use crate::error::InputError;
    #[pymodule_export]
    use crate::experiment::Experiment;
    #[pymodule_export]
    use crate::input::Input;
    #[pymodule_export]
    use crate::results::Results;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Work that Ctrl-C has left to end by itself dies with the interpreter, but its lock must not stay.
    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        let remove_leftovers = wrap_pyfunction!(crate::work::remove_leftovers, module)?;
        let atexit = module.py().import("atexit")?;
        atexit.call_method1("register", (remove_leftovers,))?;
        Ok(())
    }

    /// Runs the `dagt` command, and returns its exit code.
    #[pyfunction]
    fn command(py: Python, words: Vec<OsString>) -> u8 {
        py.detach(|| dagt::bindings::command(words))
    }
}
