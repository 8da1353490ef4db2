//! Tables and graphs from Python's memory.

use std::sync::Arc;

use dagt::Error;
use dagt::bindings::{self, Field};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::work::quietly;

/// A table or a graph that has been read.
#[pyclass(frozen, module = "_dagt.native")]
pub(crate) struct Input(pub bindings::Input);

/// A number, a vector or a matrix for each agent.
#[derive(FromPyObject)]
struct Usable {
    title: String,
    /// The shape of one agent's entry.
    lengths: Vec<usize>,
    /// The numbers, agent by agent.
    values: PyBackedBytes,
}

/// A column that is an error only if a problem asks for it.
#[derive(FromPyObject)]
struct Unusable {
    title: String,
    cause: String,
    remedy: String,
}

impl Usable {
    fn field(&self) -> Field {
        let (words, _) = self.values.as_chunks();
        let numbers: Arc<[f64]> = words.iter().copied().map(f64::from_ne_bytes).collect();
        Field::new(&self.title, self.lengths.clone(), numbers)
    }
}

#[pymethods]
impl Input {
    #[staticmethod]
    fn table(
        py: Python,
        name: String,
        usable: Vec<Usable>,
        unusable: Vec<Unusable>,
    ) -> PyResult<Self> {
        let with_error = |bad: Unusable| (bad.title, Error::new(bad.cause).remedy(bad.remedy));
        let unusable = unusable.into_iter().map(with_error).collect();
        let fields: Vec<Field> = usable.iter().map(Usable::field).collect();
        quietly(py, move || bindings::Input::table(&name, &fields, unusable)).map(Self)
    }

    #[staticmethod]
    fn graph(py: Python, name: String, text: String) -> PyResult<Self> {
        quietly(py, move || bindings::Input::graph(&name, text)).map(Self)
    }

    #[staticmethod]
    fn matrix(
        py: Python,
        name: String,
        size: usize,
        rows: &[u8],
        columns: &[u8],
        values: &[u8],
    ) -> PyResult<Self> {
        let index = |bytes| u64::from_ne_bytes(bytes) as usize;
        let places = unpack(rows, index).into_iter().zip(unpack(columns, index));
        let entries: Vec<_> = places
            .zip(unpack(values, f64::from_ne_bytes))
            .map(|((row, column), value)| (row, column, value))
            .collect();
        quietly(py, move || bindings::Input::matrix(&name, size, &entries)).map(Self)
    }
}

fn unpack<T>(bytes: &[u8], from_bytes: impl Fn([u8; 8]) -> T) -> Vec<T> {
    let (words, _) = bytes.as_chunks();
    words.iter().copied().map(from_bytes).collect()
}
