//! The library's errors as Python's.

use dagt::bindings::NAMELESS;
use dagt::{Error, ErrorKind};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::{PyErr, create_exception};

create_exception!(
    dagt,
    InputError,
    PyValueError,
    "Something that was given is wrong. The message says where, why, and what to do."
);

pub(crate) fn raised(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => InputError::new_err(message(&error)),
        _ => PyOSError::new_err(message(&error)),
    }
}

/// A spec that came as arguments has no file to name.
pub(crate) fn message(error: &Error) -> String {
    let text = error.to_string();
    match text.strip_prefix(&format!("{NAMELESS}: ")) {
        Some(rest) => rest.to_owned(),
        None => text,
    }
}
