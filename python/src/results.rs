//! The results of an experiment, and what is done with them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dagt::bindings::{self, Convergence, Selection, Stored};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::arrays::{Packed, pack_cell, pack_column, pack_counts, pack_pieces, pack_reals};
use crate::error::raised;
use crate::work::{quietly, watched};

/// They are shared with the threads that work on them.
#[pyclass(frozen, module = "_dagt.native")]
pub(crate) struct Results(pub Arc<dagt::Results>);

/// The library's struct of this name, as a dict.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Provenance {
    name: String,
    notes: Vec<String>,
    sources: Vec<PathBuf>,
}

/// The dict that says which curves are wanted.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Curves {
    name: String,
    against: String,
    rows: Option<Vec<usize>>,
    by: Vec<String>,
    band: String,
    limit: usize,
}

#[pymethods]
impl Results {
    #[new]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        let results = quietly(py, move || dagt::Results::open(path))?;
        Ok(Self(Arc::new(results)))
    }

    /// From what `to_bytes` gave, or else from a file.
    #[staticmethod]
    fn restore(py: Python, stored: &Bound<PyAny>, provenance: Provenance) -> PyResult<Self> {
        let stored = match stored.cast::<PyBytes>() {
            Ok(bytes) => Stored::Bytes(bytes.as_bytes().to_vec()),
            Err(_) => Stored::File(stored.extract()?),
        };
        let Provenance {
            name,
            notes,
            sources,
        } = provenance;
        let provenance = bindings::Provenance {
            name,
            notes,
            sources,
        };
        let results = py.detach(|| bindings::restore(stored, provenance));
        Ok(Self(Arc::new(results.map_err(raised)?)))
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        let results = Arc::clone(&self.0);
        quietly(py, move || bindings::to_bytes(&results))
    }

    fn provenance(&self) -> Provenance {
        let bindings::Provenance {
            name,
            notes,
            sources,
        } = bindings::Provenance::of(&self.0);
        Provenance {
            name,
            notes,
            sources,
        }
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn spec(&self) -> &str {
        self.0.spec()
    }

    fn notes(&self) -> &[String] {
        self.0.notes()
    }

    fn column_names(&self) -> Vec<&str> {
        self.0.column_names().collect()
    }

    fn has_state(&self) -> bool {
        bindings::has_state(&self.0)
    }

    fn traces(&self) -> &[String] {
        bindings::traces(&self.0)
    }

    fn is_one_number(&self, name: &str) -> PyResult<bool> {
        bindings::is_one_number(&self.0, name).map_err(raised)
    }

    fn holders(&self, py: Python, row: usize, name: &str) -> PyResult<Option<u64>> {
        py.detach(|| bindings::holders(&self.0, row, name))
            .map_err(raised)
    }

    fn column(&self, py: Python, name: &str) -> PyResult<Packed> {
        pack_column(py, &self.0, name)
    }

    fn cell(&self, py: Python, name: &str, row: u64) -> PyResult<Packed> {
        let cell = py.detach(|| bindings::cell(&self.0, name, row));
        pack_cell(py, &cell.map_err(raised)?)
    }

    fn state(&self, py: Python, row: usize) -> PyResult<Packed> {
        pack_reals(py, &py.detach(|| self.0.state(row)).map_err(raised)?)
    }

    fn solution(&self, py: Python, row: usize) -> PyResult<Packed> {
        pack_reals(py, &py.detach(|| self.0.solution(row)).map_err(raised)?)
    }

    /// The iterations, and the values.
    fn trace(&self, py: Python, row: usize, name: &str) -> PyResult<[Packed; 2]> {
        let samples = py.detach(|| bindings::samples(&self.0, row, name));
        let iterations = pack_counts(py, &samples.map_err(raised)?)?;
        let values = bindings::trace_pieces(&self.0, row, name).map_err(raised)?;
        Ok([iterations, pack_pieces(py, values)?])
    }

    fn check(&self, py: Python) -> PyResult<()> {
        let results = Arc::clone(&self.0);
        watched(
            py,
            None,
            || Ok(()),
            move |token| bindings::check(&results, token),
        )
    }

    fn summary(&self, py: Python) -> PyResult<String> {
        let results = Arc::clone(&self.0);
        quietly(py, move || bindings::summary(&results))
    }

    fn save(&self, py: Python, path: PathBuf, force: bool) -> PyResult<()> {
        self.write(py, path, move |results, path| results.save(path, force))
    }

    fn export(&self, py: Python, path: PathBuf, force: bool) -> PyResult<()> {
        self.write(py, path, move |results, path| {
            bindings::export(results, path, force)
        })
    }

    fn report(
        &self,
        py: Python,
        directory: PathBuf,
        force: bool,
        width: Option<String>,
        band: String,
    ) -> PyResult<PathBuf> {
        self.write(py, directory, move |results, path| {
            let layout = bindings::Layout {
                width: bindings::width(width.as_deref())?,
                spread: bindings::spread(&band)?,
            };
            bindings::report(results, path, force, layout)
        })
    }

    fn convergence<'py>(&self, py: Python<'py>, curves: Curves) -> PyResult<Bound<'py, PyDict>> {
        let results = Arc::clone(&self.0);
        let convergence = quietly(py, move || {
            let selection = Selection {
                name: curves.name,
                against: curves.against,
                rows: curves.rows,
                by: curves.by,
                spread: bindings::spread(&curves.band)?,
                limit: curves.limit,
            };
            Convergence::of(&results, &selection)
        })?;
        as_dict(py, convergence)
    }
}

impl Results {
    /// Does `work`, which writes at `path`, once any earlier work there has ended.
    fn write<T: Send + 'static>(
        &self,
        py: Python,
        path: PathBuf,
        work: impl FnOnce(&dagt::Results, &Path) -> dagt::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let results = Arc::clone(&self.0);
        let output = path.clone();
        watched(py, Some(&output), || Ok(()), move |_| work(&results, &path))
    }
}

fn as_dict(py: Python, convergence: Convergence) -> PyResult<Bound<PyDict>> {
    let mut lines = Vec::new();
    for line in convergence.lines {
        let fields = PyDict::new(py);
        fields.set_item("label", line.label)?;
        fields.set_item("x", line.x)?;
        fields.set_item("y", line.y)?;
        fields.set_item("low", line.low)?;
        fields.set_item("high", line.high)?;
        fields.set_item("has_failed", line.has_failed)?;
        lines.push(fields);
    }
    let fields = PyDict::new(py);
    fields.set_item("x_label", convergence.x_label)?;
    fields.set_item("y_label", convergence.y_label)?;
    fields.set_item("is_log", convergence.is_log)?;
    fields.set_item("left_out", convergence.left_out)?;
    fields.set_item("lines", lines)?;
    Ok(fields)
}
